#include "analysis/search.h"
#include "base/dense.h"

const char *const flag_names[N_FLAGS] = {"sponge", "outer boundary", "grid scale", "conserved mass"};

/* Whether each cell is nearer to the far field than to any wall, or within three cells of an open end.
   The ends of a duct that carries sound are part of the problem, and do not count. */
static PetscErrorCode find_outskirts(Arena *arena, const Linear *linear, bool **outer)
{
  const Flow *flow = linear->flow;
  const FaceSet *walls, *far, *open;
  PetscCall(flow_faces_of(arena, flow, 1U << BOUNDARY_WALL, &walls));
  PetscCall(flow_faces_of(arena, flow, 1U << BOUNDARY_FARFIELD, &far));
  PetscCall(flow_faces_of(arena, flow, 1U << BOUNDARY_FARFIELD | 1U << BOUNDARY_INLET | 1U << BOUNDARY_OUTLET,
                          &open));
  PetscCall(ARENA_NEW(arena, flow->n_owned, outer));
  if (case_is_internal(flow->spec) && (!flow->physics.viscous || linear->acoustic.count > 0)) return 0;
  for (PetscInt i = 0; i < flow->n_owned; i++) {
    const Point centre = flow->mesh->centre[flow->owned[i]];
    const Neighbour nearest = face_set_nearest(open, centre);
    if (nearest.item < 0) continue;
    const Face *end = &flow->mesh->face[nearest.item];
    const double to_wall = face_set_nearest(walls, centre).distance;
    (*outer)[i] =
        nearest.distance < 3 * fmin(flow->mesh->volume[end->left] / end->area, flow->site[i].size) ||
        (isfinite(to_wall) && nearest.distance < to_wall && face_set_nearest(far, centre).distance < to_wall);
  }
  return 0;
}

/* The direct mode in every cell of the mesh. */
static PetscErrorCode share_mode(Arena *arena, const FlowMode *mode, PetscScalar **all)
{
  const Flow *flow = mode->linear->flow;
  const size_t n = (size_t)mode->linear->scheme.space->n;
  const PetscScalar *a;
  PetscCall(ARENA_NEW(arena, n * flow->mesh->n_cells, all));
  PetscCall(VecGetArrayRead(mode->mode.direct, &a));
  for (PetscInt i = 0; i < flow->n_owned; i++) memcpy(*all + n * flow->owned[i], a + n * i, n * sizeof *a);
  PetscCall(VecRestoreArrayRead(mode->mode.direct, &a));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, *all, (int)(2 * n * flow->mesh->n_cells), MPI_DOUBLE, MPI_SUM, flow->comm));
  return 0;
}

/* Whether the mode turns by over a quarter of a wave between the cell and two of its neighbours. */
static bool is_rough(const Mesh *mesh, int n, const PetscScalar *all, PetscInt cell)
{
  int reversals = 0;
  for (PetscInt k = mesh->cell_start[cell]; k < mesh->cell_start[cell + 1]; k++) {
    const Face *face = &mesh->face[mesh->cell_face[k]];
    if (face->right >= 0)
      reversals += creal(dense_dot(n, all + (size_t)n * face->left, all + (size_t)n * face->right)) < 0;
  }
  return reversals >= 2;
}

PetscErrorCode mode_flags(const FlowMode *mode, unsigned *flags)
{
  enum { ALL, SPONGE, OUTER, ROUGH, N_SUMS };
  const Flow *flow = mode->linear->flow;
  const int n = mode->linear->scheme.space->n;
  Arena *scratch;
  bool *outer;
  PetscScalar *all;
  const PetscScalar *b;
  double sum[N_SUMS] = {0};
  PetscCall(arena_create(flow->arena, &scratch));
  PetscCall(find_outskirts(scratch, mode->linear, &outer));
  PetscCall(share_mode(scratch, mode, &all));
  PetscCall(VecGetArrayRead(mode->mode.adjoint, &b));
  for (PetscInt i = 0; i < flow->n_owned; i++) {
    const PetscInt cell = flow->owned[i];
    double overlap = 0;
    for (int k = 0; k < n; k++) overlap += flow->volume[i] * cabs(b[i * n + k]) * cabs(all[cell * n + k]);
    sum[ALL] += overlap;
    sum[SPONGE] += overlap * (flow->site[i].at.sponge > 0);
    sum[OUTER] += overlap * outer[i];
    sum[ROUGH] += overlap * is_rough(flow->mesh, n, all, cell);
  }
  PetscCall(VecRestoreArrayRead(mode->mode.adjoint, &b));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, N_SUMS, MPI_DOUBLE, MPI_SUM, flow->comm));
  const bool conserved = flow->closed && cabs(mode->mode.lambda) < 1e-7 * mode->linear->split.rate;
  *flags = (sum[SPONGE] > 0.3 * sum[ALL] ? FLAG_SPONGE : 0) | (sum[OUTER] > 0.3 * sum[ALL] ? FLAG_OUTER : 0) |
           (sum[ROUGH] > 0.5 * sum[ALL] ? FLAG_GRID : 0) | (conserved ? FLAG_CONSERVED : 0);
  return arena_destroy(&scratch);
}

PetscErrorCode modes_leading(const FlowModes *modes, const FlowMode **leading)
{
  bool is_flagged = true;
  *leading = NULL;
  for (const FlowMode *mode = modes->item; mode < modes->item + modes->count; mode++) {
    unsigned flags;
    const bool less_stable = !*leading || creal(mode->mode.lambda) > creal((*leading)->mode.lambda);
    if (!less_stable && !is_flagged) continue;
    PetscCall(mode_flags(mode, &flags));
    if (flags ? is_flagged && less_stable : true) *leading = mode, is_flagged = flags != 0;
  }
  return 0;
}
