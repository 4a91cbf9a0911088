/* Devices at cell centres, placed by the sensitivity maps of several modes at several operating points. */
#ifndef HOPF_ANALYSIS_PLACEMENT_H
#define HOPF_ANALYSIS_PLACEMENT_H

#include "analysis/layout.h"
#include "analysis/sensitivity.h"

typedef struct {
  Flow *flow;
  Vec state;
  LIST_OF(Sensitivity *) modes; /* the least stable first */
  ForceGradient forces[N_FORCES];
} OperatingPoint;

typedef struct {
  Arena *arena;
  const PlacementSpec *spec;
  LIST_OF(OperatingPoint) points; /* the case's own first */
  double *clearance;              /* of each cell of the mesh; -1 outside the allowed regions */
  LayoutProblem problem;          /* the sites are the cells; on a half mesh a device stands for a pair */
  double *drift;
  bool *allowed;
} Placer;

/* Collective. Finds where the case's devices may stand, with no operating point yet. */
PetscErrorCode placer_create(Arena *arena, const Flow *flow, Placer *placer);

/* Adds the flow that `steady` holds, with those of its modes that carry no flag. */
PetscErrorCode placer_add_point(Placer *placer, Flow *flow, Steady *steady, const FlowModes *modes);

/* The case's device, `size` times as large in diameter or force. */
Placement placer_device(const Placer *placer, PetscInt cell, double size);

/* Collective. Sets Placer.problem for devices of this size. */
PetscErrorCode placer_set_size(Placer *placer, double size);

/* Collective. The least stable eigenvalue that the maps predict at one point, and the change of drag. */
PetscErrorCode placer_predict(const Placer *placer, const OperatingPoint *point, const Placement *devices,
                              PetscScalar *worst, double *d_cd);

/* Collective. Raises the size of a layout's devices until no predicted growth rate is above `goal`; to NaN if
   they would not fit, or be over four times the case's. */
PetscErrorCode placer_enlarge(const Placer *placer, const Layout *layout, double goal, double *size);

/* Collective. The least size, up to four times the case's, whose best layout is predicted to make every mode
   decay; NaN if there is none. It leaves Placer.problem at some other size. */
PetscErrorCode placer_smallest(Placer *placer, double *size, Layout *layout);

#endif
