/* What a run has found. Stages add to it; the store, the summary and the exports write it without knowing
   which stage did. */
#ifndef HOPF_IO_RESULTS_H
#define HOPF_IO_RESULTS_H

#include "mesh/mesh.h"

#include <jansson.h>

typedef enum { AT_CELLS, AT_NODES, AT_BOUNDARY /* face n_interior + id */ } Location;

/* This rank's rows of a field. Ranks hold different rows; a row that no rank holds is zero. */
typedef struct {
  const char *name; /* "base/velocity", "mode1/pressure"; exports write the slash as an underscore */
  const char *description;
  const char *unit; /* SI, or NULL when scaled */
  Location location;
  int components;  /* 3 is a vector */
  bool is_complex; /* exported as NAME_real, NAME_imag and NAME_magnitude */
  bool internal;   /* stored, but left out of exports */
  bool odd;        /* changes sign across the mirror, beyond the reflection that every vector gets */
  bool finished;   /* set by run_checkpoint */
  PetscInt n_rows;
  const PetscInt *id; /* each row's cell, node or boundary face; NULL counts from 0 */
  double *value;      /* [row][component], then [real, imaginary] if complex */
} Field;

/* The symmetry plane of a two-dimensional half domain. Exports add the mirror image. */
typedef struct {
  bool present;
  Point point, normal;
} Mirror;

static inline double mirror_height(const Mirror *mirror, Point point)
{
  return point_dot(point_sub(point, mirror->point), mirror->normal);
}

static inline Point mirror_direction(const Mirror *mirror, Point v)
{
  return point_sub(v, point_scale(2 * point_dot(v, mirror->normal), mirror->normal));
}

static inline Point mirror_point(const Mirror *mirror, Point point)
{
  return point_sub(point, point_scale(2 * mirror_height(mirror, point), mirror->normal));
}

typedef struct {
  Arena *arena;
  /* Becomes summary.json; the same on every rank. modes.csv is made from its "modes". */
  json_t *summary;
  /* {"history": {"step": [...], "residual": [...]}}: each is stored and written as NAME.csv. */
  json_t *tables;
  /* {"time": [0, 0.5, ...]}: the times of the frames of each series. */
  json_t *series;
  Mirror mirror;
  LIST_OF(Field) fields;
  Texts report; /* lines for the terminal, after the run */
} Results;

PetscErrorCode results_create(Arena *arena, Results **results);

/* Copies the field's description and ids, replacing any field of that name, and returns its zeroed values. */
PetscErrorCode results_add_field(Results *results, Field field, double **values);

/* NULL if there is none. */
Field *results_find_field(const Results *results, const char *name);

/* The number of doubles in a row. */
static inline size_t field_width(const Field *field)
{
  return (size_t)field->components * (field->is_complex ? 2 : 1);
}

/* Sets the summary's entry at a dotted path, taking over `value`. */
PetscErrorCode results_set(Results *results, const char *path, json_t *value);

/* Appends to a table, taking over `row`, an object of one value per column. */
PetscErrorCode results_add_row(Results *results, const char *table, json_t *row);

PetscErrorCode results_report(Results *results, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

/* A JSON number, or null if it is not finite. */
json_t *json_number(double value);

/* [real, imaginary] */
static inline json_t *json_complex(PetscScalar value)
{
  return json_pack("[oo]", json_number(creal(value)), json_number(cimag(value)));
}

/* The member at a dotted path, such as "modes.0.omega", or NULL. */
json_t *json_at(const json_t *json, const char *path);

/* The arena takes over the reference. A NULL `json` is an error. */
PetscErrorCode arena_own_json(Arena *arena, json_t *json);

/* Reals get `digits` significant digits; 17 keep them exactly. */
PetscErrorCode json_to_text(Arena *arena, const json_t *json, int indent, int digits, const char **text);

#endif
