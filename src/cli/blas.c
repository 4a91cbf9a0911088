/* MUMPS solves one or two right-hand sides with matrix-matrix BLAS calls, and OpenBLAS repacks the factors
   for each, which takes several times as long as reading them. The command, never the library, overrides
   those calls and sends such thin products to the matrix-vector routines. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): RTLD_NEXT */
#include <complex.h>
#include <dlfcn.h>
#include <stddef.h>
#include <string.h>

typedef const int *Int;
typedef const char *Flag;
typedef void Gemm(Flag, Flag, Int, Int, Int, const void *, const void *, Int, const void *, Int, const void *,
                  void *, Int, size_t, size_t);
typedef void Gemv(Flag, Int, Int, const void *, const void *, Int, const void *, Int, const void *, void *,
                  Int, size_t);
typedef void Trsm(Flag, Flag, Flag, Flag, Int, Int, const void *, const void *, Int, void *, Int, size_t,
                  size_t, size_t, size_t);
typedef void Trsv(Flag, Flag, Flag, Int, const void *, Int, void *, Int, size_t, size_t, size_t);

static const int ONE[] = {1, 0}; /* also 1 to a BLAS with 64-bit integers */

static int is(Flag flag, char letter)
{
  return (*flag | ' ') == letter;
}

static void find_next(const char *name, void *function)
{
  void *symbol = dlsym(RTLD_NEXT, name);
  memcpy(function, &symbol, sizeof symbol);
}

/* Those routines read several short columns at once, in an order that the processor does not foresee. So a
   block that fits its cache is asked for beforehand. `height` and `stride` are in bytes. */
static void fetch(const void *block, size_t height, size_t columns, size_t stride)
{
  for (size_t j = 0; j < columns && height * columns < 600000; j++)
    for (size_t i = 0; i < height; i += 64) __builtin_prefetch((const char *)block + j * stride + i, 0, 2);
}

#define OVERRIDE(x, Number)                                                                                  \
  __attribute__((visibility("default"))) Gemm x##gemm_;                                                      \
  __attribute__((visibility("default"))) Trsm x##trsm_;                                                      \
  void x##gemm_(Flag ta, Flag tb, Int m, Int n, Int k, const void *alpha, const void *a, Int lda,            \
                const void *b, Int ldb, const void *beta, void *c, Int ldc, size_t la, size_t lb)            \
  {                                                                                                          \
    static Gemm *next;                                                                                       \
    static Gemv *gemv;                                                                                       \
    if (!next) find_next(#x "gemv_", &gemv), find_next(#x "gemm_", &next);                                   \
    if (*n > 2 || *k < 1 || *m < 1 || !is(tb, 'n')) {                                                        \
      next(ta, tb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc, la, lb);                                    \
      return;                                                                                                \
    }                                                                                                        \
    Int rows = is(ta, 'n') ? m : k, columns = is(ta, 'n') ? k : m;                                           \
    fetch(a, *rows * sizeof(Number), *columns, *lda * sizeof(Number));                                       \
    for (size_t j = 0; (int)j < *n; j++)                                                                     \
      gemv(ta, rows, columns, alpha, a, lda, (const char *)b + j * *ldb * sizeof(Number), ONE, beta,         \
           (char *)c + j * *ldc * sizeof(Number), ONE, 1);                                                   \
  }                                                                                                          \
  void x##trsm_(Flag side, Flag uplo, Flag ta, Flag diag, Int m, Int n, const void *alpha, const void *a,    \
                Int lda, void *b, Int ldb, size_t l1, size_t l2, size_t l3, size_t l4)                       \
  {                                                                                                          \
    static Trsm *next;                                                                                       \
    static Trsv *trsv;                                                                                       \
    if (!next) find_next(#x "trsv_", &trsv), find_next(#x "trsm_", &next);                                   \
    if (*n > 2 || !is(side, 'l') || *(const Number *)alpha != 1) {                                           \
      next(side, uplo, ta, diag, m, n, alpha, a, lda, b, ldb, l1, l2, l3, l4);                               \
      return;                                                                                                \
    }                                                                                                        \
    fetch(a, *m * sizeof(Number), *m, *lda * sizeof(Number));                                                \
    for (size_t j = 0; (int)j < *n; j++)                                                                     \
      trsv(uplo, ta, diag, m, a, lda, (char *)b + j * *ldb * sizeof(Number), ONE, 1, 1, 1);                  \
  }

OVERRIDE(s, float)
OVERRIDE(d, double)
OVERRIDE(c, float complex)
OVERRIDE(z, double complex)
