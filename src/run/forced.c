#include "run/forced.h"

const Field receptivity_maps[N_RECEPTIVITY_MAPS] = {
    {"force", "Amplitude excited by a unit impulse here; the root sum of squares over its directions"},
    {"heat", "Amplitude excited by unit heat here"},
    {"mass", "Amplitude excited by unit mass here"}};

PetscErrorCode count_cells_in(const Mesh *mesh, const Box *box, PetscInt *count)
{
  PetscInt cells = 0;
  for (PetscInt c = 0; c < mesh->n_cells; c++) cells += box_contains(box, mesh->centre[c]);
  if (count) *count = cells;
  CASE_REQUIRE(cells, &box->at, NULL, "no cell of the mesh has its centre in this box. Move or enlarge it");
  return 0;
}

json_t *json_place(Point place, int dim)
{
  json_t *entry = json_pack("{sfsf}", "x", place.x, "y", place.y);
  if (dim == 3) (void)json_object_set_new(entry, "z", json_number(place.z));
  return entry;
}

PetscErrorCode receptivity_begin(const Run *run)
{
  return results_set(run->results, "receptivity",
                     json_pack("{sis[]s[]}", "mode", (int)run->spec->receptivity.mode, "sources", "initial"));
}

PetscErrorCode receptivity_add_peak(const Run *run, int map, double peak, PetscInt cell)
{
  const char *name = receptivity_maps[map].name, *path, *depth = "";
  const Point at = run->mesh->centre[cell];
  if (run->mesh->grid.dim == 3) PetscCall(arena_printf(run->arena, &depth, ", %.3g", at.z));
  PetscCall(arena_printf(run->arena, &path, "receptivity.%s", name));
  json_t *entry = json_pack("{sf}", "peak", peak);
  (void)json_object_update_new(entry, json_place(at, run->mesh->grid.dim));
  PetscCall(results_set(run->results, path, entry));
  return results_report(run->results, "Receptivity to %s: peak %.3g at (%.3g, %.3g%s)", name, peak, at.x,
                        at.y, depth);
}

PetscErrorCode receptivity_add_amplitude(const Run *run, PetscScalar lambda, PetscScalar amplitude,
                                         bool is_source)
{
  json_t *list = json_at(run->results->summary, is_source ? "receptivity.sources" : "receptivity.initial");
  json_t *entry = json_pack("{sfsf}", "amplitude", cabs(amplitude), "phase", carg(amplitude) * 180 / M_PI);
  /* Round-off leaves a lossless mode a decay rate of either sign. */
  if (is_source && -creal(lambda) > 1e-9 * cabs(lambda))
    (void)json_object_set_new(entry, "resonant", json_number(cabs(amplitude) / -creal(lambda)));
  (void)json_array_append_new(list, entry);
  return results_report(run->results, "  %s %zu excites the amplitude %.4g%s",
                        is_source ? "source" : "disturbance", json_array_size(list), cabs(amplitude),
                        is_source ? " in unit time" : "");
}
