#include "analysis/landau.h"
#include "analysis/threshold.h"
#include "run/flow_design.h"

static PetscErrorCode check_landau(FlowRun *job)
{
  const Case *spec = job->run->spec;
  const Origin *at = &spec->threshold.at;
  for (PetscInt k = 0; k < spec->modes.wavenumber.count; k++)
    CASE_REQUIRE(spec->modes.wavenumber.item[k] == 0, at, "landau",
                 "the expansion is made for modes of wavenumber 0 only. Remove this key");
  for (PetscInt k = 0; k < spec->boundaries.count; k++) {
    const BoundarySpec *boundary = &spec->boundaries.item[k];
    CASE_REQUIRE(acoustic_model(&boundary->acoustic) == ACOUSTIC_NONE, at, "landau",
                 "an acoustic boundary has no nonlinear form. Remove its reflection, or this key");
  }
  CASE_REQUIRE(spec->modes.turbulence == TURBULENCE_COUPLED, at, "landau",
               "the mean flow's change moves the eddy viscosity. Set modes.turbulence: coupled");
  return 0;
}

static PetscErrorCode check_threshold(FlowRun *job)
{
  const ThresholdSpec *spec = &job->run->spec->threshold;
  PetscCall(require_range(job->flow, &spec->at, spec->parameter, spec->between));
  return spec->landau ? check_landau(job) : 0;
}

/* The saturated state at the case's own value. It is unstable if the onset is abrupt. */
static PetscErrorCode add_saturation(const FlowRun *job, const Threshold *t, const Landau *landau,
                                     double square_slope, double omega_slope)
{
  const char *key = job->run->spec->threshold.parameter;
  const double own = case_number(job->run->spec, key), excess = own - t->value;
  if (!(square_slope * excess > 0)) return 0;
  const double amplitude = sqrt(square_slope * excess), swing = (landau->oscillates ? 2 : 1) * amplitude;
  const double omega = landau->oscillates ? t->omega + omega_slope * excess : 0;
  PetscCall(
      results_set(job->run->results, "threshold.landau.saturated",
                  json_pack("{sfsfsfsfsfsfsb}", "value", own, "amplitude", amplitude, "omega", omega,
                            "frequency", omega / (2 * M_PI), "cd_amplitude", swing * cabs(landau->drag),
                            "cl_amplitude", swing * cabs(landau->lift), "stable", creal(landau->nu) > 0)));
  return results_report(
      job->run->results, "  at %s = %g the %s%s has amplitude %.4g, omega %.5g and a lift amplitude of %.3g",
      key, own, creal(landau->nu) > 0 ? "" : "unstable ",
      landau->oscillates ? "limit cycle" : "new steady flow", amplitude, omega, swing * cabs(landau->lift));
}

static PetscErrorCode add_landau(const FlowRun *job, const Threshold *t)
{
  Results *results = job->run->results;
  Landau landau;
  PetscCall(warn_of_shock(job));
  PetscCall(landau_expand(job->run->monitor, &t->mode, &landau));
  const double damping = creal(landau.nu), square_slope = creal(t->last.slope) / damping;
  const double omega_slope = cimag(t->last.slope) - cimag(landau.nu) * square_slope;
  /* With a quadratic term, a second steady flow exists down to a growth rate of -quadratic^2 / (4 nu). */
  const bool transcritical = PetscSqr(landau.quadratic) > 4e-6 * fabs(damping) * t->mode.linear->split.rate;
  const char *onset = transcritical ? "transcritical" : damping > 0 ? "gentle" : "abrupt";
  PetscCall(results_set(
      results, "threshold.landau",
      json_pack("{ss so so so so so sf so so}", "onset", onset, "nu", json_complex(landau.nu), "nu_mean",
                json_complex(landau.mean), "nu_harmonic", json_complex(landau.harmonic), "nu_cubic",
                json_complex(landau.cubic), "ratio", json_number(cimag(landau.nu) / damping), "quadratic",
                landau.quadratic, "d_amplitude_squared", json_number(square_slope), "d_omega",
                json_number(omega_slope))));
  PetscCall(results_report(results, "  the onset is %s: Landau coefficient %.4g%+.4gi", onset, damping,
                           cimag(landau.nu)));
  return transcritical ? 0 : add_saturation(job, t, &landau, square_slope, omega_slope);
}

/* Whether the critical mode is the one that the sensitivity section maps: the nearest of its wavenumber. */
static bool is_mapped(const FlowRun *job, const Threshold *t)
{
  const PetscScalar lambda = t->mode.mode.lambda;
  PetscInt nearest = -1;
  for (PetscInt k = 0; k < job->modes.count; k++) {
    const FlowMode *mode = &job->modes.item[k];
    if (mode->linear->scheme.wavenumber == t->mode.linear->scheme.wavenumber &&
        (nearest < 0 ||
         cabs(mode->mode.lambda - lambda) < cabs(job->modes.item[nearest].mode.lambda - lambda)))
      nearest = k;
  }
  const PetscInt chosen = job->run->spec->threshold.mode;
  return (chosen ? chosen : nearest + 1) == job->run->spec->sensitivity.mode;
}

static PetscErrorCode report_threshold(const FlowRun *job, const Threshold *t)
{
  const char *key = job->run->spec->threshold.parameter;
  const Linear *linear = t->mode.linear;
  Results *results = job->run->results;
  PetscCall(results_set(results, "threshold",
                        json_pack("{ss sf sf sf sf sf sf sf sf si sb}", "parameter", key, "value", t->value,
                                  "omega", t->omega, "frequency", t->omega / (2 * M_PI), "wavenumber",
                                  linear->scheme.wavenumber, "d_growth_rate", creal(t->last.slope), "d_omega",
                                  cimag(t->last.slope), "correction", t->value - t->last.value, "residual",
                                  t->mode.mode.residual, "solves", (int)t->solves, "first", t->is_first)));
  for (const ThresholdStep *step = t->history.item; step < t->history.item + t->history.count; step++)
    PetscCall(results_add_row(results, "threshold",
                              json_pack("{sfsfsf}", "value", step->value, "growth_rate", creal(step->lambda),
                                        "omega", cimag(step->lambda))));
  PetscCall(add_state_fields(results, t->flow, "threshold_base", t->steady->state));
  PetscCall(add_disturbance_fields(results, t->flow, "threshold_mode", &linear->scheme, linear->q,
                                   t->mode.mode.direct, true));
  return results_report(results,
                        "Threshold: %s = %.6g, omega %.5g, wavenumber %g, after %" PetscInt_FMT
                        " steady flows. The mode grows %s it.",
                        key, t->value, fabs(t->omega) < 1e-8 * linear->split.rate ? 0 : t->omega,
                        linear->scheme.wavenumber, t->solves, creal(t->last.slope) > 0 ? "above" : "below");
}

static PetscErrorCode solve_threshold(FlowRun *job)
{
  Run *run = job->run;
  const ThresholdSpec *spec = &run->spec->threshold;
  Arena *scratch;
  Threshold t;
  monitor_progress(run->monitor, "Threshold of %s", spec->parameter);
  PetscCall(arena_create(run->arena, &scratch));
  PetscCall(threshold_find(scratch, run->monitor, job->flow, job->steady->state, &job->modes, &t));
  if (spec->landau) PetscCall(landau_prepare(scratch, &t.mode));
  PetscCall(report_threshold(job, &t));
  if (spec->landau) PetscCall(add_landau(job, &t));
  if (strcmp(spec->parameter, "flow.reynolds") == 0 && creal(t.last.slope) > 0 && is_mapped(job, &t)) {
    job->critical_reynolds = t.value;
    job->slope = t.value * creal(t.last.slope) * t.flow->physics.length / t.flow->physics.speed;
  }
  return arena_destroy(&scratch);
}

static bool wants_threshold(const Case *spec)
{
  return spec->threshold.at.present;
}

const FlowStage threshold_stage = {"threshold", wants_threshold, check_threshold, solve_threshold};
