/* The parts of the Helmholtz pipeline that read files and write results. */
#ifndef HOPF_RUN_HELMHOLTZ_STAGES_H
#define HOPF_RUN_HELMHOLTZ_STAGES_H

#include "analysis/chamber.h"
#include "run/run.h"

#define COARSE_ERROR 0.005 /* the estimated error in frequency that earns a warning */
#define NEUTRAL 1e-7       /* a growth rate below this share of |lambda| is round-off */

/* The medium of the case, with its table or imported field. */
PetscErrorCode helmholtz_read_medium(Run *run, Medium *medium);

/* What was found at one wavenumber. */
typedef struct {
  Helmholtz model;
  ChamberSpectrum spectrum;
  ChamberMode *described;
} Family;
typedef LIST_OF(Family) Families;

/* A mode in the order of the summary. */
typedef struct {
  const Family *family;
  const ChamberMode *mode;
} Listed;
typedef LIST_OF(Listed) ListedModes;

typedef struct {
  const Medium *medium;
  const Quadratic *space;
  Families families; /* with no modes section they are not assembled, and hold no modes */
  ListedModes listed;
} Chamber;

/* A field whose values every rank has. */
PetscErrorCode helmholtz_add_field(Run *run, Field field, const void *values);

/* Adds the medium and the families' modes to the summary, the fields and the report, and lists the modes. */
PetscErrorCode helmholtz_record(Run *run, Chamber *chamber);

/* The sections `receptivity`, `response` and `resolvent`: the check, all that the case wants, and each. */
PetscErrorCode helmholtz_check_forced(const Run *run, const Helmholtz *model);
PetscErrorCode helmholtz_forced(Run *run, const Chamber *chamber);
PetscErrorCode helmholtz_receptivity(Run *run, const Chamber *chamber);
PetscErrorCode helmholtz_response(Run *run, const Chamber *chamber);
PetscErrorCode helmholtz_resolvent(Run *run, const Chamber *chamber);

#endif
