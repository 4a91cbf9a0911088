#include "run/run.h"

#include "base/collective.h"
#include "io/files.h"
#include "run/folder.h"
#include "run/origin.h"

typedef struct {
  const Store *store;
  Recall state;
} Candidate;

/* With no `origin`, any will do. */
static PetscErrorCode recall_from(Arena *arena, const char *path, const json_t *origin,
                                  const char *const *sections, const Field *field, Candidate *best)
{
  const Store *store;
  PetscCall(store_open(arena, path, &store));
  const Field *stored = results_find_field(store->results, field->name);
  if (!stored || (origin && !origin_matches(origin, store->origin, sections)) ||
      stored->location != field->location || field_width(stored) != field_width(field))
    return 0;
  const Recall state = stored->finished ? RECALL_FINISHED : RECALL_UNFINISHED;
  if (state <= best->state) return 0;
  const size_t width = field_width(field);
  Arena *scratch;
  double *values;
  PetscCall(arena_create(arena, &scratch));
  PetscCall(store_read_field(scratch, store, stored, &values));
  for (PetscInt i = 0; i < field->n_rows; i++)
    memcpy(&field->value[(size_t)i * width], &values[(size_t)(field->id ? field->id[i] : i) * width],
           width * sizeof(double));
  *best = (Candidate){store, state};
  return arena_destroy(&scratch);
}

/* The frames written before an interruption are still in the folder's work. The field "time/..." brings back
   the series "time". */
static void resume_series(Run *run, const Store *checkpoint, const char *field)
{
  const size_t length = strcspn(field, "/");
  json_t *times = json_object_getn(checkpoint->results->series, field, length);
  if (times) (void)json_object_setn(run->results->series, field, length, times);
}

PetscErrorCode run_recall(Run *run, const char *const *sections, const Field *field, Recall *found)
{
  RunFolder *folder = run->folder;
  *found = RECALL_NONE;
  if (!folder || folder->fresh) return 0;
  const char *const paths[] = {folder->checkpoint, folder->results};
  Candidate best = {0};
  json_t *origin = NULL;
  for (int i = 0; i < 2; i++) {
    ErrorTrap trap;
    if (!path_exists(paths[i])) continue;
    if (!origin && !folder->vouched) PetscCall(origin_describe(run->arena, run->spec, run->mesh, &origin));
    TRAP(&trap, recall_from(run->arena, paths[i], origin, sections, field, &best));
    if (trap.code) PetscCall(monitor_warn(run->monitor, "%s cannot be read, so it is not reused", paths[i]));
  }
  int states[2] = {(int)best.state, -(int)best.state};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, states, 2, MPI_INT, MPI_MAX, folder->comm));
  PetscCheck(states[0] == -states[1], PETSC_COMM_SELF, PETSC_ERR_FILE_READ,
             "the ranks see different files in %s. Choose a folder that all nodes share", folder->path);
  *found = best.state;
  folder->recalled = best.store;
  if (best.store && strcmp(best.store->path, folder->checkpoint) == 0)
    resume_series(run, best.store, field->name);
  return 0;
}

PetscErrorCode run_recall_json(Run *run, const char *path, json_t **value)
{
  const Store *store = run->folder ? run->folder->recalled : NULL;
  *value = NULL;
  if (!store) return 0;
  json_t *both = json_pack("{sO sO}", "summary", store->results->summary, "tables", store->results->tables);
  *value = json_deep_copy(json_at(both, path));
  json_decref(both);
  return 0;
}

static PetscErrorCode move_file(const char *from, const char *to)
{
  WRITE_CHECK(path_make_parents(to) && rename(from, to) == 0, to);
  return 0;
}

PetscErrorCode run_checkpoint(Run *run, Recall state)
{
  if (!run->folder) return 0;
  Arena *scratch;
  json_t *origin;
  const char *path;
  for (PetscInt i = 0; state == RECALL_FINISHED && i < run->results->fields.count; i++)
    run->results->fields.item[i].finished = true;
  PetscCall(arena_create(run->arena, &scratch));
  PetscCall(path_join(scratch, run->folder->staging, ".checkpoint.h5", &path));
  PetscCall(origin_describe(scratch, run->spec, run->mesh, &origin));
  PetscCall(store_write(scratch, run->folder->comm, path, run->mesh, origin, run->results));
  ON_FIRST_RANK(run->folder->comm, move_file(path, run->folder->checkpoint));
  return arena_destroy(&scratch);
}

PetscErrorCode run_file(Run *run, const char *name, const char **path)
{
  PetscCheck(run->folder, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "the run has no folder for %s", name);
  PetscCall(path_join(run->arena, run->folder->staging, name, path));
  WRITE_CHECK(path_make_parents(*path), *path);
  return 0;
}

PetscErrorCode run_time_stage(Run *run, const char *stage, double start)
{
  char path[128];
  (void)snprintf(path, sizeof path, "seconds.%s", stage);
  const double seconds = json_number_value(json_at(run->results->summary, path)) + MPI_Wtime() - start;
  return results_set(run->results, path, json_real(rint(1e4 * seconds) / 1e4));
}
