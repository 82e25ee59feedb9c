/* Branch-free pieces from which the compiler can build vector loops. */
#ifndef GEOCONV_LANES_H
#define GEOCONV_LANES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "kernel.h"

#ifdef __GNUC__
#define INLINE static inline __attribute__((always_inline))
#elif defined(_MSC_VER)
#define INLINE static __forceinline
#else
#define INLINE static inline
#endif

/* A loop over the points of a block, which are independent of one another. */
#if defined(__clang__)
#define EACH(i, n) _Pragma("clang loop vectorize(assume_safety)") for (int i = 0; i < (n); i++)
#pragma clang diagnostic ignored "-Wpass-failed" /* sanitizers keep loops scalar */
#elif defined(__GNUC__)
#define EACH(i, n) _Pragma("GCC ivdep") for (int i = 0; i < (n); i++)
#elif defined(_MSC_VER)
#define EACH(i, n) __pragma(loop(ivdep)) for (int i = 0; i < (n); i++)
#else
#define EACH(i, n) for (int i = 0; i < (n); i++)
#endif

/* A loop over the three axes, inside one over the points. */
#if defined(__clang__)
#define UNROLLED _Pragma("unroll")
#elif defined(__GNUC__)
#define UNROLLED _Pragma("GCC unroll 3")
#else
#define UNROLLED
#endif

#ifdef FUSED
#define mad(a, b, c) fma(a, b, c)
#else
#define mad(a, b, c) ((a) * (b) + (c))
#endif

INLINE uint64_t bits(double x)
{
    uint64_t b;
    memcpy(&b, &x, sizeof b);
    return b;
}

INLINE double from_bits(uint64_t b)
{
    double x;
    memcpy(&x, &b, sizeof x);
    return x;
}

/* A truth value as wide as a double, so that or-ing it over a block vectorises. */
#define FLAG(condition) bits((condition) ? 1.0 : 0.0)

INLINE double larger(double a, double b) { return a > b ? a : b; }
INLINE double smaller(double a, double b) { return a < b ? a : b; }

/* Zero for a finite point, else NaN. */
INLINE double poison(double u, double v, double w) { return mad(u, 0.0, mad(v, 0.0, w * 0.0)); }

/* Asks for a later block of an array. Spread between the stages, one array at a time, these
   requests let memory work while the arithmetic runs. */
INLINE void fetch_ahead(const double *block, int n)
{
#ifdef __GNUC__
    for (int i = 0; n == BLOCK && i < BLOCK; i += 8)
        __builtin_prefetch((const void *)((uintptr_t)(block + i) + 2 * BLOCK * sizeof *block));
#else
    (void)block, (void)n;
#endif
}

/* Calls an inlined function with its count as a constant in the two usual cases, a single point and
   a full block. That spares each of its many short loops a prologue and a tail. */
#define WITH_COUNT(function, s, n, in, out)          \
    ((n) == BLOCK ? function(s, BLOCK, in, out)      \
                  : (n) == 1 ? function(s, 1, in, out) : function(s, n, in, out))

/* Not libm's hypot, whose newest version would tie a wheel to glibc 2.35. */
static double length_of(double x, double y, double z)
{
    double size = larger(fabs(x), larger(fabs(y), fabs(z)));
    double by = size > 1e125 ? 0x1p-600 : size < 1e-125 ? 0x1p600 : 1;
    x *= by, y *= by, z *= by;
    return sqrt(mad(x, x, mad(y, y, z * z))) / by;
}

INLINE void blank(double *const out[3], int i) { out[0][i] = out[1][i] = out[2][i] = NAN; }

#endif
