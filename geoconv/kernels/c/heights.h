/* The twin of methods/heights.py, which explains each formula. */
#ifndef GEOCONV_HEIGHTS_H
#define GEOCONV_HEIGHTS_H

#include "lanes.h"

#define UNSURE 0x1p-96 /* a smaller level may have the wrong sign */

typedef struct {
    double high, low;
} Pair;

/* What rounding took from the product p = a * b. */
INLINE double product_error(double a, double b, double p)
{
#ifdef FUSED
    return mad(a, b, -p);
#else
    double ca = 134217729.0 * a, a1 = ca - (ca - a), a2 = a - a1;
    double cb = 134217729.0 * b, b1 = cb - (cb - b), b2 = b - b1;
    return ((a1 * b1 - p) + a1 * b2 + a2 * b1) + a2 * b2;
#endif
}

INLINE Pair exact_sum(double a, double b)
{
    double sum = a + b, part = sum - a;
    return (Pair){sum, (a - (sum - part)) + (b - part)};
}

INLINE Pair plus_product(Pair sum, double a, double b)
{
    double p = a * b;
    Pair next = exact_sum(sum.high, p);
    return (Pair){next.high, sum.low + (next.low + product_error(a, b, p))};
}

/* The same, and sooner, for a sum that starts at 1: near the surface no term is larger. */
INLINE Pair plus_smaller_product(Pair sum, double a, double b)
{
#ifdef FUSED
    double next = mad(a, b, sum.high);
    return (Pair){next, sum.low + mad(a, b, sum.high - next)};
#else
    double p = a * b, next = sum.high + p;
    return (Pair){next, sum.low + ((p - (next - sum.high)) + product_error(a, b, p))};
#endif
}

INLINE Pair plus_weighted_square(Pair sum, double weight, double weight_lo, double y)
{
    double w = weight * y;
    sum.low = mad(mad(weight_lo, y, product_error(weight, y, w)), y, sum.low);
    return plus_smaller_product(sum, w, y);
}

/* max^2 (sum of (y / e)^2 - 1). If `oblate`, x and y have the weight 1. */
INLINE double level_of(const Setting *s, const int oblate, double x, double y, double z)
{
    Pair sum = {1, -s->top_lo};
    if (oblate) {
        sum = plus_smaller_product(plus_smaller_product(sum, x, x), y, y);
    } else {
        sum = plus_weighted_square(sum, s->weight[0], s->weight_lo[0], x);
        sum = plus_weighted_square(sum, s->weight[1], s->weight_lo[1], y);
    }
    sum = plus_weighted_square(sum, s->weight[2], s->weight_lo[2], z);
    return (sum.high - s->top) + sum.low;
}

/* Adds a number to a sum that is held exactly, as parts that do not overlap (Shewchuk, Adaptive
   Precision Floating-Point Arithmetic). Returns the new number of parts, at most one more. */
static int grow(double *parts, int count, double value)
{
    int kept = 0;
    for (int k = 0; k < count; k++) {
        Pair sum = exact_sum(value, parts[k]);
        value = sum.high;
        if (sum.low != 0) parts[kept++] = sum.low;
    }
    if (value != 0) parts[kept++] = value;
    return kept;
}

/* The level with no rounding until the end: each of its four terms has six factors. */
static double exact_level(const Setting *s, const double y[3])
{
    double sum[4 * 64], found = 0;
    const double *e = s->e;
    int count = 0;
    for (int term = 0; term < 4; term++) {
        double parts[64] = {term < 3 ? 1 : -1};
        int size = 1;
        for (int factor = 0; factor < 6; factor++) {
            double by = factor / 2 == term ? y[term] : e[factor / 2];
            for (int k = 0, before = size; k < before; k++) {
                double p = parts[k] * by, lost = product_error(parts[k], by, p);
                parts[k] = p;
                if (lost != 0) parts[size++] = lost;
            }
        }
        for (int k = 0; k < size; k++) count = grow(sum, count, parts[k]);
    }
    for (int k = 0; k < count; k++) found += sum[k];
    double others = e[0] * e[1] * e[2] / s->max;
    return found / (others * others);
}

INLINE double by_support(const Setting *s, double y0, double y1, double y2, double v0, double v1,
                         double v2, double *t)
{
    const double y[3] = {y0, y1, y2}, v[3] = {v0, v1, v2};
    Pair along = {0, 0}, square = {0, 0};
    UNROLLED for (int k = 0; k < 3; k++) {
        double w = s->e[k] * v[k];
        square.low = mad(w + w, product_error(s->e[k], v[k], w), square.low);
        along = plus_product(along, v[k], y[k]), square = plus_product(square, w, w);
    }
    double reach = sqrt(square.high), again = reach * reach;
    double rest = ((square.high - again) - product_error(reach, reach, again)) + square.low;
    double length = sqrt(mad(v0, v0, mad(v1, v1, v2 * v2)));
    double over = (along.high - reach) + (along.low - rest / (reach + reach));
    *t = over * reach / (length * length);
    return over / length;
}

/* The height for each unit of level, near the surface. */
INLINE double slope_of(const Setting *s, double y0, double y1, double y2, double t, double level)
{
    const double y[3] = {y0, y1, y2}, max2 = s->max * s->max;
    double square = 0, factor = 0;
    UNROLLED for (int pass = 0; pass < 2; pass++) {
        double slope = square = factor = 0;
        UNROLLED for (int k = 0; k < 3; k++) {
            double e2 = s->e[k] * s->e[k], inverse = 1 / (e2 + t);
            double normal = pass ? y[k] / (e2 + t) : y[k] * inverse, n2 = normal * normal;
            square += n2, slope = mad(n2, e2 * inverse, slope);
            factor = mad(n2, mad(s->weight[k], t, 2 * max2), factor);
        }
        t += mad(-t, factor, level) / (2 * max2 * slope);
    }
    return sqrt(square) / factor;
}

/* The heights of the scaled points y, whose closest points have the normals v. Neither the
   squares of v nor its products with y may overflow or vanish. */
INLINE void exact_heights(const Setting *setting, int n, double y[3][BLOCK], double v[3][BLOCK],
                          double *h)
{
    const Setting own = *setting, *s = &own; /* which no store can change */
    double t[BLOCK], level[BLOCK];
    uint64_t near = 0, unsure = 0;
    EACH(i, n) {
        h[i] = by_support(s, y[0][i], y[1][i], y[2][i], v[0][i], v[1][i], v[2][i], &t[i]);
        near |= FLAG(fabs(h[i]) < s->skin);
    }
    if (near) {
        EACH(i, n) {
            int is_near = fabs(h[i]) < s->skin;
            double found = level_of(s, 0, y[0][i], y[1][i], y[2][i]);
            t[i] = slope_of(s, y[0][i], y[1][i], y[2][i], t[i], found);
            h[i] = is_near ? found * t[i] : h[i], level[i] = is_near ? fabs(found) : 1;
            unsure |= FLAG(level[i] < UNSURE);
        }
    }
    for (int i = 0; unsure && i < n; i++)
        if (level[i] < UNSURE) h[i] = exact_level(s, (double[]){y[0][i], y[1][i], y[2][i]}) * t[i];
    EACH(i, n) h[i] *= s->scale;
}

#endif
