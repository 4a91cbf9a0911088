/* The weakly nonlinear expansion about a neutral mode a, after Sipp and Lebedev (2007).

   An oscillation is A a + conjugate, with dA/dt = lambda A - nu |A|^2 A. A steady mode is A a, real, with
   dA/dt = lambda A + quadratic A^2 - nu A^3. */
#ifndef HOPF_ANALYSIS_LANDAU_H
#define HOPF_ANALYSIS_LANDAU_H

#include "analysis/modes.h"

typedef struct {
  bool oscillates;
  PetscScalar nu;
  PetscScalar mean, harmonic, cubic; /* its parts: the mean flow's change, the second harmonic, the rest */
  double quadratic;
  PetscScalar drag, lift; /* the change of their coefficients with the mode */
} Landau;

/* Makes a steady mode real, as it need not be if its eigenvalue is double. Leaves any other as it is. */
PetscErrorCode landau_prepare(Arena *arena, FlowMode *mode);

/* The mode is prepared, and has its base flow's variables. It may be odd in a symmetry plane. */
PetscErrorCode landau_expand(Monitor *monitor, const FlowMode *mode, Landau *landau);

#endif
