/* What the sections that force a flow or a chamber share: checks of their places, and receptivity's results.
 */
#ifndef HOPF_RUN_FORCED_H
#define HOPF_RUN_FORCED_H

#include "run/run.h"

/* Refuses a box that holds no cell's centre. `count` may be NULL. */
PetscErrorCode count_cells_in(const Mesh *mesh, const Box *box, PetscInt *count);

/* {x, y}, with z in three dimensions. */
json_t *json_place(Point place, int dim);

enum { MAP_FORCE, MAP_HEAT, MAP_MASS, N_RECEPTIVITY_MAPS };
extern const Field receptivity_maps[N_RECEPTIVITY_MAPS];

/* Starts the summary's entry. */
PetscErrorCode receptivity_begin(const Run *run);

PetscErrorCode receptivity_add_peak(const Run *run, int map, double peak, PetscInt cell);

/* Of the next source or initial disturbance, for the mode whose eigenvalue is `lambda`. */
PetscErrorCode receptivity_add_amplitude(const Run *run, PetscScalar lambda, PetscScalar amplitude,
                                         bool is_source);

#endif
