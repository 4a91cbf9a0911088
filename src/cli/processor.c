/* Makes the libraries under the command use the processor that they run on. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): RTLD_DEFAULT */
#include <complex.h>
#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* MUMPS's pivot search spends a tenth of a complex factorisation in the C library's guard against overflow,
   which squares taken in double precision do not need. */
__attribute__((visibility("default"))) float cabsf(float complex z)
{
  const double x = crealf(z), y = cimagf(z);
  return (float)sqrt(x * x + y * y);
}

#if defined(__x86_64__) && defined(__GNUC__)
static int find(const char *name, void *function)
{
  void *symbol = dlsym(RTLD_DEFAULT, name);
  memcpy(function, &symbol, sizeof symbol);
  return symbol != NULL;
}

/* OpenBLAS chooses its kernels by the processor's model number, and takes old ones for a model that is newer
   than itself. Then they are chosen again, by the instructions that the processor has. */
__attribute__((constructor)) static void choose_blas_kernels(void)
{
  const char *(*chosen)(void);
  void (*forget)(void), (*choose)(void);
  if (getenv("OPENBLAS_CORETYPE") || !find("openblas_get_corename", &chosen) ||
      !find("gotoblas_dynamic_quit", &forget) || !find("gotoblas_dynamic_init", &choose))
    return;
  __builtin_cpu_init();
  const int wide = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw") &&
                   __builtin_cpu_supports("avx512dq");
  const int fused = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (!(fused && strstr("Prescott Barcelona", chosen())) && !(wide && strstr("Haswell Zen", chosen())))
    return;
  if (setenv("OPENBLAS_CORETYPE", wide ? "SkylakeX" : "Haswell", 1)) return;
  forget();
  choose();
}
#endif
