/* A source s(t) drives the amplitude A of a mode by dA/dt = lambda A + b^H s, since b^H M a = 1. */
#include "run/flow_design.h"
#include "run/forced.h"

static const char GROUP[] = "receptivity";

static PetscErrorCode report_peak(const FlowRun *job, int map, const double *value)
{
  double peak;
  PetscInt cell;
  PetscCall(flow_peak(job->flow, value, &cell));
  PetscCall(flow_fetch(job->flow, cell, value, 1, &peak));
  return receptivity_add_peak(job->run, map, peak, cell);
}

static PetscErrorCode add_fluid_maps(Arena *scratch, const FlowRun *job, const FlowMode *mode)
{
  const Flow *flow = job->flow;
  PetscScalar(*weight)[N_VARS];
  double *map[N_RECEPTIVITY_MAPS];
  PetscCall(adjoint_weights(scratch, flow, mode->linear->scheme.space, mode->mode.adjoint, &weight));
  for (int k = 0; k < N_RECEPTIVITY_MAPS; k++)
    PetscCall(add_cell_field(job->run->results, flow, GROUP, receptivity_maps[k], &map[k]));
  for (PetscInt i = 0; i < flow->n_owned; i++) {
    const double *q = mode->linear->q[i];
    double carried[N_VARS];
    PetscScalar mass = 0;
    carried_by_mass(flow, q, carried);
    for (int e = 0; e < N_VARS; e++) mass += weight[i][e] * carried[e];
    for (int c = 0; c < 3; c++)
      map[MAP_FORCE][i] =
          hypot(map[MAP_FORCE][i], cabs(weight[i][EQ_MOMENTUM + c] + q[VAR_U + c] * weight[i][EQ_ENERGY]));
    map[MAP_HEAT][i] = cabs(weight[i][EQ_ENERGY]), map[MAP_MASS][i] = cabs(mass);
  }
  for (int k = 0; k < N_RECEPTIVITY_MAPS; k++) PetscCall(report_peak(job, k, map[k]));
  return 0;
}

static PetscErrorCode add_wall_maps(Arena *scratch, const FlowRun *job, const FlowMode *mode)
{
  const Flow *flow = job->flow;
  Scheme scheme;
  Derivative derivative = {0};
  PetscCall(ARENA_NEW(scratch, flow->n_boundary, &derivative.drive));
  PetscCall(linear_scheme_at(scratch, mode->linear, mode->mode.lambda, &scheme));
  PetscCall(flow_residual_derivative(flow, &scheme, mode->linear->state, mode->mode.adjoint, derivative));
  for (const WallDrive *drive = wall_drives; drive < wall_drives + wall_drive_count(flow); drive++) {
    Field field = {drive->name};
    double *value;
    PetscCall(arena_printf(scratch, &field.description, "Rate of excitation per %s", drive->per));
    PetscCall(add_boundary_field(job->run->results, flow, GROUP, field, &value));
    for (PetscInt b = 0; b < flow->n_boundary; b++)
      value[b] = cabs(derivative.drive[b][drive->index]) / boundary_area(flow, b);
  }
  return 0;
}

static PetscErrorCode add_amplitude(const FlowRun *job, const FlowMode *mode, Vec term, bool is_source)
{
  PetscScalar amplitude;
  PetscCall(VecDot(term, mode->mode.adjoint, &amplitude));
  PetscCall(VecZeroEntries(term));
  return receptivity_add_amplitude(job->run, mode->mode.lambda, amplitude, is_source);
}

static PetscErrorCode solve_receptivity(FlowRun *job)
{
  Run *run = job->run;
  const ReceptivitySpec *spec = &run->spec->receptivity;
  const FlowMode *mode;
  Arena *scratch;
  Vec term;
  PetscCall(chosen_mode(job, &spec->at, spec->mode, &mode));
  PetscCall(receptivity_begin(run));
  PetscCall(arena_create(run->arena, &scratch));
  PetscCall(add_fluid_maps(scratch, job, mode));
  PetscCall(add_wall_maps(scratch, job, mode));
  PetscCall(flow_create_vector(scratch, mode->linear->scheme.space, &term));
  for (PetscInt k = 0; k < spec->sources.count; k++) {
    PetscCall(forcing_add_sources(mode->linear, 1, &spec->sources.item[k], term));
    PetscCall(add_amplitude(job, mode, term, true));
  }
  for (PetscInt k = 0; k < spec->initial.count; k++) {
    PetscCall(forcing_add_disturbance(mode->linear, &spec->initial.item[k], term));
    PetscCall(add_amplitude(job, mode, term, false));
  }
  return arena_destroy(&scratch);
}

static PetscErrorCode check_receptivity(FlowRun *job)
{
  const ReceptivitySpec *spec = &job->run->spec->receptivity;
  for (PetscInt k = 0; k < spec->initial.count; k++)
    PetscCall(count_cells_in(job->flow->mesh, &spec->initial.item[k].where, NULL));
  return require_sources(job->flow, &spec->sources);
}

static bool wants_receptivity(const Case *spec)
{
  return spec->receptivity.at.present;
}

const FlowStage receptivity_stage = {"receptivity", wants_receptivity, check_receptivity, solve_receptivity};
