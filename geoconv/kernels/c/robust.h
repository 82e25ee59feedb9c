/* The twin of methods/secular.py, for one point in three dimensions. It takes every point that
   the vector loops in eberly.h decline. */
#ifndef GEOCONV_ROBUST_H
#define GEOCONV_ROBUST_H

#include "heights.h"
#include "trig.h"

#define FAR 1e30    /* from here, in semi-axes, the body is a point */
#define TINY 1e-150 /* a smaller component changes only the side on which the answer lies */

static double norm3(const double v[3]) { return length_of(v[0], v[1], v[2]); }

/* The closed form for u = 0. Returns 0 if it does not apply. */
static int degenerate(const Setting *s, const double p[3], const double y[3], double v[3])
{
    double rest = 0, top = 0, side[3] = {0, 0, 0};
    for (int k = 0; k < 3; k++) {
        if (s->c[k] > 0) {
            v[k] = y[k] / s->c[k];
            rest += (s->e[k] * v[k]) * (s->e[k] * v[k]);
        } else {
            if (fabs(y[k]) >= TINY) return 0;
            top = larger(top, fabs(side[k] = p[k]));
        }
    }
    if (rest >= 1) return 0;
    if (top == 0) top = side[s->c[2] == 0 ? 2 : s->c[0] == 0 ? 0 : 1] = 1;
    for (int k = 0; k < 3; k++) side[k] /= top;
    double length = sqrt(1 - rest) / (s->min * norm3(side));
    for (int k = 0; k < 3; k++)
        if (s->c[k] == 0) v[k] = side[k] * length;
    return 1;
}

static void newton(const Setting *s, const double y[3], double v[3])
{
    double u = 1e-200;
    for (int k = 0; k < 3; k++) u = larger(u, s->e[k] * fabs(y[k]) - s->c[k]);
    for (int steps = 0; steps < 200; steps++) {
        double g = 0, d = 0;
        for (int k = 0; k < 3; k++) {
            double ratio = s->e[k] * y[k] / (u + s->c[k]), p = ratio * ratio;
            g += p, d += p / (u + s->c[k]);
        }
        double next = u + (g - 1) * g / (d * (1 + sqrt(g)));
        if (!(next > u)) break;
        u = next;
    }
    for (int k = 0; k < 3; k++) v[k] = y[k] + y[k] * ((s->c_max - s->c[k]) / (u + s->c[k]));
}

/* The normal v, of any length, at the point closest to p. Returns the height. */
static double closest(const Setting *s, const double p[3], double v[3])
{
    double y[3], length = norm3(p);
    for (int k = 0; k < 3; k++) v[k] = p[k], y[k] = p[k] * s->inverse_scale;
    if (!(length * s->inverse_scale < FAR)) return length;
    if (!degenerate(s, p, y, v)) newton(s, y, v);
    double point[3][BLOCK], unit[3][BLOCK], h;
    length = norm3(v);
    for (int k = 0; k < 3; k++) point[k][0] = y[k], unit[k][0] = v[k] / length;
    exact_heights(s, 1, point, unit, &h);
    return h;
}

static void robust(const Setting *s, const double *const in[3], double *const out[3], int i)
{
    double p[3] = {in[0][i], in[1][i], in[2][i]}, v[3];
    out[2][i] = closest(s, p, v);
    const double *plan = s->e[0] == s->e[1] ? p : v;
    out[0][i] = angle_of_any(&s->angles, v[2], length_of(v[0], v[1], 0));
    out[1][i] = angle_of_any(&s->angles, plan[1], plan[0]);
    if (!isfinite(out[2][i])) blank(out, i);
}

#endif
