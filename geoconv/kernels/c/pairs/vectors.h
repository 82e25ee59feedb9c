/* Vectors and solids of N dimensions, where the including file defines N as 2 or 3. */
#ifndef GEOCONV_VECTORS_H
#define GEOCONV_VECTORS_H

#include <float.h>
#include <math.h>

#define EPS DBL_EPSILON
#define EACH(i) for (int i = 0; i < N; i++)

typedef struct {
    double at[N];
} Vector;

/* An ellipsoid about its own centre, in units of the pair's size. */
typedef struct {
    Vector axes, directions[N];
} Solid;

static inline double larger(double a, double b) { return a > b ? a : b; }
static inline double smaller(double a, double b) { return a < b ? a : b; }

static inline double dot(Vector a, Vector b)
{
    double sum = a.at[0] * b.at[0];
    for (int i = 1; i < N; i++) sum += a.at[i] * b.at[i];
    return sum;
}

static inline double length(Vector a) { return sqrt(dot(a, a)); }

static inline Vector times(double factor, Vector a)
{
    EACH(i) a.at[i] *= factor;
    return a;
}

/* Divided, not multiplied by a reciprocal: a vector along an axis must come out as exactly 1. */
static inline Vector over(Vector a, double divisor)
{
    EACH(i) a.at[i] /= divisor;
    return a;
}

/* a + factor · b */
static inline Vector plus(Vector a, double factor, Vector b)
{
    EACH(i) a.at[i] += factor * b.at[i];
    return a;
}

static inline Vector product(Vector a, Vector b)
{
    EACH(i) a.at[i] *= b.at[i];
    return a;
}

static inline Vector quotient(Vector a, Vector b)
{
    EACH(i) a.at[i] /= b.at[i];
    return a;
}

/* The largest size of an entry. */
static inline double greatest(Vector a)
{
    double found = fabs(a.at[0]);
    for (int i = 1; i < N; i++) found = larger(found, fabs(a.at[i]));
    return found;
}

static inline double least(Vector a)
{
    double found = a.at[0];
    for (int i = 1; i < N; i++) found = smaller(found, a.at[i]);
    return found;
}

/* The product of a with each of the rows. */
static inline Vector project(const Vector rows[N], Vector a)
{
    Vector found;
    EACH(i) found.at[i] = dot(rows[i], a);
    return found;
}

/* The sum of the rows, weighted by a. */
static inline Vector combine(const Vector rows[N], Vector a)
{
    Vector found = times(a.at[0], rows[0]);
    for (int i = 1; i < N; i++) found = plus(found, a.at[i], rows[i]);
    return found;
}

/* Its length is the support function; its direction, the support's place on the unit sphere. */
static inline Vector along(const Solid *solid, Vector normal)
{
    return product(solid->axes, project(solid->directions, normal));
}

static inline Vector from_sphere(const Solid *solid, Vector u)
{
    return combine(solid->directions, product(solid->axes, u));
}

static inline Vector to_sphere(const Solid *solid, Vector point)
{
    return quotient(project(solid->directions, point), solid->axes);
}

#endif
