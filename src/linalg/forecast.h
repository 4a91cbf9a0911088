/* A start for a linear solve, from the solutions of the same solve in earlier, nearby problems. */
#ifndef HOPF_LINALG_FORECAST_H
#define HOPF_LINALG_FORECAST_H

#include "linalg/factor.h"

enum { FORECAST_DEPTH = 4 };

typedef struct {
  int count;
  Vec solution[FORECAST_DEPTH]; /* the latest first */
} Forecast;

/* Keeps a copy, and forgets the oldest if there is no room. */
PetscErrorCode forecast_add(Arena *arena, Forecast *forecast, Vec solution);

/* The combination of the kept solutions with the least residual. Zero if there are none. */
PetscErrorCode forecast_solve(Arena *arena, const Forecast *forecast, Mat matrix, Side side, Vec rhs, Vec x);

#endif
