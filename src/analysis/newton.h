/* Pseudo-time steps on one mesh: (M / dt - J) dx = R, which becomes Newton's method as dt grows. */
#ifndef HOPF_ANALYSIS_NEWTON_H
#define HOPF_ANALYSIS_NEWTON_H

#include "analysis/steady.h"

typedef struct {
  double cfl; /* of the first step: dt over the time that sound and flow take to cross a cell */
  double tolerance;
  double first_order;  /* as in Scheme */
  PetscInt steps_left; /* counted down */
} NewtonPlan;

typedef enum {
  NEWTON_CONVERGED, /* the residual is within the tolerance, and the change to come within its square root */
  NEWTON_UNFINISHED,
  NEWTON_STALLED,    /* the steps go round in circles, or run away */
  NEWTON_DRIFTED,    /* they go one way without end */
  NEWTON_BROKE_DOWN, /* no step is short enough */
  NEWTON_AT_ROUND_OFF
} NewtonEnd;

PetscErrorCode newton_run(Steady *steady, NewtonPlan *plan, NewtonEnd *end);

PetscErrorCode newton_residual_norm(const Flow *flow, Vec residual, double *norm);

/* Adds -rate M to the Jacobian; `rate` has one value for each cell. */
PetscErrorCode newton_shift_jacobian(const Flow *flow, const double *rate, Mat jacobian);

/* Solves with Steady.jacobian, by the factors at hand if they serve, and by new ones if not. */
PetscErrorCode newton_linear_solve(Steady *steady, Series *series, Side side, double tolerance,
                                   PetscInt patience, Vec rhs, Vec x, Iteration *outcome);

#endif
