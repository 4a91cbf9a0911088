#include "analysis/chamber.h"

#define POLE_RADIUS 1e-3 /* of the square about a pole, over the pole's distance from 0 */
#define ZERO_RADIUS 1e-4 /* of that about 0, over the window's farthest corner */
#define DETUNE 1e-5
#define LONGEST_LAG 16 /* the largest decay rate times a flame's tau that leaves enough digits */

/* A locally reacting wall has infinitely many eigenvalues beside each pole of its admittance: ever shorter
   waves that cling to it and hardly compress the gas. They belong to the wall model, not to the chamber. */
static bool is_surface_wave(const void *context, PetscScalar lambda, const PetscScalar *form)
{
  const Helmholtz *model = context;
  const double limit = model->spec->modes.chamber.surface_wave_limit;
  const double kinetic = creal(form[TERM_STIFFNESS]);
  const double potential = pow(cabs(lambda) / model->reference.sound_speed, 2) * creal(form[TERM_MASS]);
  double spring = 0, stored = 0; /* in the walls on which the pressure is a short wave */
  for (PetscInt w = 0; w < model->walls.count; w++) {
    const Wall *wall = &model->walls.item[w];
    PetscScalar coefficient, slope;
    if (wall->trace == NO_TERM) continue;
    /* The second bound keeps the one resonance of a small absorber, which is nearly uniform on it. */
    const double shortest = PetscMax(limit * cabs(lambda) / wall->gas.sound_speed, 2 / wall->extent);
    if (creal(form[wall->trace]) <= shortest * shortest * creal(form[wall->term])) continue;
    term_evaluate(&model->split.term[wall->term], lambda, &coefficient, &slope);
    spring += cabs(coefficient * form[wall->term]);
    stored += cabs(lambda * slope * form[wall->term]) / 2;
  }
  return (kinetic > limit * limit * potential && spring > 0.5 * (kinetic - potential)) ||
         stored > 5 * limit * limit * potential;
}

static PetscErrorCode list_poles(Arena *arena, const Helmholtz *model, Window window, Poles *poles)
{
  *poles = (Poles){0};
  for (PetscInt w = 0; w < model->walls.count; w++) {
    const Wall *wall = &model->walls.item[w];
    PetscCall(
        impedance_poles(arena, &wall->impedance, wall->gas, (Range){true, window.bottom, window.top}, poles));
  }
  PetscInt kept = 0;
  for (PetscInt i = 0; i < poles->count; i++)
    if (window_contains(window, poles->item[i]))
      poles->item[kept++] = poles->item[i] / (1 + model->walls.item[0].detune);
  poles->count = kept;
  return 0;
}

static PetscErrorCode solve_window(Arena *arena, Monitor *monitor, WindowSearch *search,
                                   const Helmholtz *model, ChamberSpectrum *spectrum)
{
  const Window window = spectrum->window;
  const double farthest = hypot(PetscMax(-window.left, window.right), PetscMax(-window.bottom, window.top));
  const double zero_radius = PetscMax(ZERO_RADIUS * farthest, model->zero_radius);
  Singularity *singularity;
  Poles poles;
  PetscInt count = 1;
  PetscCall(list_poles(arena, model, window_reach(window), &poles));
  PetscCall(ARENA_NEW(arena, poles.count + 1, &singularity));
  singularity[0] = (Singularity){0, zero_radius, false};
  for (PetscInt i = 0; i < poles.count; i++)
    if (cabs(poles.item[i]) > 0.5 * zero_radius)
      singularity[count++] = (Singularity){poles.item[i], POLE_RADIUS * cabs(poles.item[i]), true};
  const WindowRequest request = {.window = window,
                                 .tolerance = model->spec->modes.tolerance,
                                 .symmetric = model->symmetric,
                                 .n_singularities = count,
                                 .singularity = singularity,
                                 .set_aside = is_surface_wave,
                                 .context = model};
  PetscCall(window_solve(search, arena, monitor, &model->spec->solver, &model->split, &request,
                         &spectrum->modes, &spectrum->proof));
  return list_poles(arena, model, window_widen(window, 1e-8 * farthest), &spectrum->poles);
}

/* A lossless wall can put a pole exactly on a mode, which then has a node on it. Detuning parts the two. */
static PetscErrorCode search_window(Arena *arena, Monitor *monitor, WindowSearch *search, Helmholtz *model,
                                    ChamberSpectrum *spectrum)
{
  PetscCall(solve_window(arena, monitor, search, model, spectrum));
  if (!spectrum->proof.mode_on_pole) return 0;
  for (PetscInt w = 0; w < model->walls.count; w++) model->walls.item[w].detune += DETUNE;
  PetscCall(solve_window(arena, monitor, search, model, spectrum));
  if (spectrum->proof.mode_on_pole)
    NOT_CONVERGED("a mode lies on a resonance of a boundary and cannot be told from it. Give that boundary a "
                  "little loss, or change its length or delay by a part in a thousand");
  return monitor_warn(monitor, "a mode lies exactly on a resonance of a boundary. To part the two, the "
                               "boundaries were detuned by 0.001 %%");
}

/* exp(-lambda tau) swamps the rest of the operator at high decay rates. */
static double fastest_decay(const Helmholtz *model)
{
  double tau = 0;
  for (PetscInt i = 0; i < model->flames.count; i++) tau = PetscMax(tau, model->flames.item[i].spec->tau);
  return tau > 0 ? LONGEST_LAG / tau : INFINITY;
}

bool chamber_has_source(const Helmholtz *model)
{
  bool has_source = model->flames.count > 0;
  for (PetscInt w = 0; w < model->walls.count; w++) {
    const Wall *wall = &model->walls.item[w];
    /* Of the models, only a table can be passive at one frequency and not at another. */
    has_source |= wall->impedance.fit || impedance_absorption(&wall->impedance, wall->gas, 0) < -1e-14;
  }
  return has_source;
}

/* By the balance of energy, nothing grows without a source, and nothing decays without a wall to take it. */
static void narrow_by_energy(const Helmholtz *model, Window *window)
{
  const bool has_source = chamber_has_source(model);
  bool has_wall = false;
  for (PetscInt w = 0; w < model->walls.count; w++) has_wall |= !model->walls.item[w].is_open;
  if (!has_source) window->right = 0;
  if (!has_source && !has_wall) window->left = 0;
}

static PetscErrorCode limit_decay(Monitor *monitor, const Helmholtz *model, Window *window)
{
  const ModesSpec *spec = &model->spec->modes;
  const double least = -fastest_decay(model);
  if (window->left >= least) return 0;
  window->left = least;
  if (!spec->growth_rate.given) return 0;
  CASE_REQUIRE(least < window->right, &spec->at, "growth_rate",
               "with the flames' time lag, only growth rates above %.4g can be searched. Raise the range.",
               least);
  return monitor_warn(monitor,
                      "only growth rates above %.4g were searched: below that, a flame's exp(-lambda tau) "
                      "swamps the rest of the equation",
                      least);
}

static void sort_by_distance(Modes *modes, PetscScalar target)
{
  for (PetscInt i = 1; i < modes->count; i++) {
    const Mode mode = modes->item[i];
    PetscInt k = i;
    for (; k > 0 && cabs(modes->item[k - 1].lambda - target) > cabs(mode.lambda - target); k--)
      modes->item[k] = modes->item[k - 1];
    modes->item[k] = mode;
  }
}

/* Widens a square about the target until the circle inside it holds enough modes. */
static PetscErrorCode search_near(Arena *arena, Monitor *monitor, WindowSearch *search, Helmholtz *model,
                                  ChamberSpectrum *spectrum)
{
  const ModesSpec *spec = &model->spec->modes;
  const PetscScalar target = spec->near.at.present ? shift_value(&spec->near) : 0;
  const Bounds bounds = grid_bounds(&model->mesh->grid);
  const double lowest = PETSC_PI * model->reference.sound_speed / point_distance(bounds.low, bounds.high);
  CASE_REQUIRE(spec->count < model->n_unknowns, &spec->at, "count",
               "the mesh has only %d unknowns. Refine it.", (int)model->n_unknowns);
  for (int step = 0; step < 24; step++) {
    const double radius = lowest * (spec->near.at.present ? 0.2 : 1.1) * pow(1.4, step);
    Arena *trial;
    PetscCall(arena_create(arena, &trial));
    spectrum->window = window_around(target, radius);
    spectrum->window.left = PetscMax(spectrum->window.left, PetscMin(-fastest_decay(model), creal(target)));
    if (cimag(target) >= 0) spectrum->window.bottom = PetscMax(spectrum->window.bottom, 0);
    PetscCall(search_window(trial, monitor, search, model, spectrum));
    Modes *modes = &spectrum->modes;
    sort_by_distance(modes, target);
    if (modes->count >= spec->count && cabs(modes->item[spec->count - 1].lambda - target) <= radius) {
      spectrum->proof.outside += modes->count - spec->count;
      spectrum->proof.found = modes->count = spec->count;
      return 0;
    }
    PetscCall(arena_destroy(&trial));
  }
  NOT_CONVERGED("fewer than %d modes lie near modes.near. Give a window, modes.frequency, instead",
                (int)spec->count);
}

PetscErrorCode chamber_search(Arena *arena, Monitor *monitor, WindowSearch *search, Helmholtz *model,
                              ChamberSpectrum *spectrum)
{
  const ModesSpec *spec = &model->spec->modes;
  Window *window = &spectrum->window;
  if (spec->frequency.given) {
    *window = window_of_ranges(spec->frequency, spec->growth_rate);
    if (!spec->growth_rate.given) narrow_by_energy(model, window);
    PetscCall(limit_decay(monitor, model, window));
    PetscCall(search_window(arena, monitor, search, model, spectrum));
  } else {
    PetscCall(search_near(arena, monitor, search, model, spectrum));
  }
  PetscCall(chamber_align(arena, model, &spectrum->modes));
  Range used = {true, spec->frequency.given ? window->bottom : INFINITY,
                spec->frequency.given ? window->top : -INFINITY};
  for (PetscInt i = 0; i < spectrum->modes.count; i++) {
    PetscScalar *lambda = &spectrum->modes.item[i].lambda;
    if (fabs(cimag(*lambda)) < 1e-10 * cabs(*lambda)) *lambda = creal(*lambda);
    if (!spec->frequency.given)
      used = (Range){true, PetscMin(used.low, cimag(*lambda)), PetscMax(used.high, cimag(*lambda))};
  }
  for (PetscInt w = 0; w < model->walls.count; w++) {
    const Wall *wall = &model->walls.item[w];
    PetscCall(impedance_warn(monitor, wall->spec->at.name, &wall->impedance, wall->gas, used));
  }
  return 0;
}
