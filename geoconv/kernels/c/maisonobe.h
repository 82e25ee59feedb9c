/* The twin of methods/maisonobe.py, which explains each formula. */
#include "robust.h"

#define MAX_ITERATIONS 100
#define NEGLIGIBLE 1e-17

typedef struct {
    double r[BLOCK], z[BLOCK], cosine[BLOCK], sine[BLOCK];
    double last[BLOCK]; /* the last step; 0 once the point is done */
} Guesses;

/* To a relative 1e-7, which the polishing makes up for. */
INLINE double rough_cbrt(double x)
{
    /* The bits of a double are nearly its logarithm: scale their upper half by -1/3. */
    const double two52 = 4503599627370496.0;
    double size = fabs(x), high = from_bits(bits(size) >> 32 | bits(two52)) - two52;
    double y = from_bits(bits(mad(high, -1.0 / 3, 1430188264.0) + two52) << 32);
    for (int k = 0; k < 3; k++) y = y * mad(size * y, y * y * (-1.0 / 3), 4.0 / 3);
    return x * y * y;
}

INLINE void next_roots(int n, const double *b, const double *c, const double *d,
                       const double *sense, double *root)
{
    double q[BLOCK], p[BLOCK], s[BLOCK];
    uint64_t three = 0;
    EACH(i, n) {
        q[i] = (3 * c[i] - b[i] * b[i]) * (1.0 / 9);
        p[i] = (b[i] * (9 * c[i] - 2 * b[i] * b[i]) - 27 * d[i]) * (1.0 / 54);
        double discriminant = mad(q[i] * q[i], q[i], p[i] * p[i]);
        s[i] = p[i] + copysign(sqrt(discriminant), p[i]);
        three |= FLAG(discriminant < 0);
    }
    EACH(i, n) s[i] = rough_cbrt(s[i]), root[i] = s[i] - q[i] / s[i];
    for (int i = 0; three && i < n; i++) {
        if (root[i] == root[i]) continue;
        double theta = acos(smaller(fabs(p[i]) / sqrt(-q[i] * q[i] * q[i]), 1));
        root[i] = copysign(2 * sqrt(-q[i]) * cos(theta / 3), p[i]);
    }
    EACH(i, n) root[i] = mad(b[i], -1.0 / 3, root[i]);
    for (int polish = 0; polish < 2; polish++) {
        EACH(i, n) {
            double x = root[i]; /* Newton's step as one fraction, so that a tiny root survives */
            root[i] = mad(mad(2.0, x, b[i]), x * x, -d[i]) / mad(mad(3.0, x, 2 * b[i]), x, c[i]);
        }
    }
    uint64_t others = 0;
    EACH(i, n) {
        double sum = b[i] + root[i], product = mad(root[i], sum, c[i]);
        s[i] = ((root[i] * root[i] > fabs(product)) | (sum * sum >= 4 * product)) ? 1 : 0;
        others |= bits(s[i]);
    }
    for (int i = 0; others && i < n; i++) {
        if (s[i] == 0) continue;
        double x = root[i], product = mad(x, b[i] + x, c[i]), half = -(b[i] + x) / 2;
        if (x * x > fabs(product)) product = -d[i] / x, half = (c[i] - product) / x / 2;
        double second = half + copysign(sqrt(half * half - product), half);
        double third = product / second;
        if (sense[i] / second > sense[i] / x) x = second;
        root[i] = sense[i] / third > sense[i] / x ? third : x;
    }
}

/* One iteration for each point. Returns nonzero if any needs another. */
INLINE uint64_t improve(int n, double g, Guesses *w)
{
    double dr[BLOCK], dz[BLOCK], length[BLOCK], b[BLOCK], c[BLOCK], d[BLOCK], sense[BLOCK];
    double tau[BLOCK], far_r[BLOCK], far_z[BLOCK];
    uint64_t any = 0;
    EACH(i, n) {
        double cosine = w->cosine[i], sine = w->sine[i];
        double inverse = 1 / sqrt(mad(cosine, cosine, g * sine * sine));
        length[i] = g * inverse; /* of half the gradient */
        dr[i] = mad(-cosine, inverse, w->r[i]), dz[i] = mad(-sine, length[i], w->z[i]);
    }
    EACH(i, n) {
        double along = length[i] * mad(w->cosine[i], dr[i], w->sine[i] * dz[i]);
        double across = length[i] * (w->cosine[i] * dz[i] - w->sine[i] * dr[i]);
        double lead = along + mad(g * dr[i], dr[i], dz[i] * dz[i]);
        double inverse = 1 / (lead == 0 ? NEGLIGIBLE * along : lead);
        b[i] = mad(2 * (g - 1) * dr[i], dz[i], across) * inverse;
        c[i] = (along + mad(g * dz[i], dz[i], dr[i] * dr[i])) * inverse;
        d[i] = across * inverse, sense[i] = copysign(1, across);
    }
    next_roots(n, b, c, d, sense, tau);
    EACH(i, n) {
        double t = tau[i], keep = length[i] * mad(t, t, 1.0);
        double nr = mad(keep, w->cosine[i], 2 * g * t * mad(t, dr[i], dz[i]));
        double nz = mad(keep, w->sine[i], 2 * t * mad(t, dz[i], -dr[i]));
        far_r[i] = nr, far_z[i] = nz, length[i] = sqrt(mad(nr, nr, nz * nz));
    }
    EACH(i, n) {
        double cosine = w->cosine[i], sine = w->sine[i], last = w->last[i];
        int opposed = mad(cosine, far_r[i], sine * far_z[i]) < 0;
        double own_r = cosine * length[i], own_z = sine * length[i];
        double mr = fabs(opposed ? far_z[i] - own_z : far_r[i] + own_r);
        double mz = fabs(opposed ? far_r[i] - own_r : far_z[i] + own_z);
        double inverse = 1 / sqrt(mad(mr, mr, mz * mz));
        mr *= inverse, mz *= inverse;
        double step = fabs(mr - cosine) + fabs(mz - sine);
        int live = (last > 0) & ((step < last) | (step > 1e-7));
        w->cosine[i] = live ? mr : cosine, w->sine[i] = live ? mz : sine;
        w->last[i] = last = (live & (step >= 1e-14)) ? step : 0;
        any |= bits(last);
    }
    return any;
}

static int maisonobe(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    const Angles unit = s->angles;
    const double *x = in[0], *y = in[1], *z = in[2], a = s->e[0], b = s->e[2], scale = s->scale;
    const double ratio = s->min / s->max, g = ratio * ratio, e2 = (1 - ratio) * (1 + ratio);
    const double longest = s->max * scale, shrink = s->inverse_scale;
    double r[BLOCK], *lat = out[0], *lon = out[1], *h = out[2];
    Guesses w;
    uint64_t unsafe = 0, plane = 0;
    EACH(i, n) {
        r[i] = sqrt(mad(x[i], x[i], y[i] * y[i]));
        unsafe |= FLAG(!((r[i] > 1e-140) & (r[i] < 1e140)));
    }
    for (int i = 0; unsafe && i < n; i++)
        if (!(r[i] > 1e-140 && r[i] < 1e140)) r[i] = length_of(x[i], y[i], 0);

    double *radial = a >= b ? w.r : w.z, *axial = a >= b ? w.z : w.r;
    EACH(i, n) {
        double size = larger(r[i], fabs(z[i]));
        double by = smaller(larger(longest, size * NEGLIGIBLE), size > 0 ? size * 1e100 : longest);
        radial[i] = r[i] / by, axial[i] = fabs(z[i]) / by;
    }
    EACH(i, n) {
        double inverse = 1 / sqrt(mad(g * w.r[i], g * w.r[i], w.z[i] * w.z[i]));
        w.cosine[i] = g * w.r[i] * inverse, w.sine[i] = w.z[i] * inverse;
        w.last[i] = ((w.z[i] <= NEGLIGIBLE) & (w.r[i] <= e2)) ? 0 : INFINITY;
        plane |= FLAG(w.last[i] == 0);
    }
    for (int i = 0; plane && i < n; i++) {
        if (w.last[i] != 0) continue;
        double foot = w.r[i] == 0 ? 0 : w.r[i] / e2, up = sqrt((1 - foot) * (1 + foot));
        double length = length_of(ratio * foot, up, 0);
        w.cosine[i] = ratio * foot / length, w.sine[i] = up / length;
    }
    for (int k = 0; e2 > 0 && k < MAX_ITERATIONS && improve(n, g, &w); k++) {}

    const double *cosine = a >= b ? w.cosine : w.sine, *sine = a >= b ? w.sine : w.cosine;
    double point[3][BLOCK], v[3][BLOCK];
    uint64_t far = 0;
    EACH(i, n) {
        int on_axis = r[i] == 0;
        double across = on_axis ? 1 : r[i];
        v[0][i] = on_axis ? cosine[i] : x[i] / across * cosine[i];
        v[1][i] = y[i] / across * cosine[i], v[2][i] = copysign(sine[i], z[i]);
        point[0][i] = x[i] * shrink, point[1][i] = y[i] * shrink, point[2][i] = z[i] * shrink;
        far |= FLAG(larger(r[i], fabs(z[i])) * shrink > FAR);
    }
    exact_heights(s, n, point, v, h);
    for (int i = 0; far && i < n; i++)
        if (larger(r[i], fabs(z[i])) * shrink > FAR) h[i] = length_of(x[i], y[i], z[i]);
    EACH(i, n) h[i] += poison(x[i], y[i], h[i]);
    EACH(i, n) lat[i] = angle_of(&unit, copysign(sine[i], z[i] + 0.0), cosine[i]) + h[i] * 0;
    EACH(i, n) lon[i] = angle_of_any(&unit, y[i], x[i]) + h[i] * 0;
    return 0;
}
