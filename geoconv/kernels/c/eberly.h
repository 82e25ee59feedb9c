/* The twin of methods/eberly.py. The equation is that of methods/secular.py, with `dims` terms:
   (r, z) on a spheroid, (x, y, z) otherwise. A close start and cleared denominators bring an
   Earth-like body down to one step with one division. */
#include "robust.h"

#define MAX_PASSES 10
#define ROUND 1.3 /* (a / c)^2 of Saturn, with some to spare */

typedef struct {
    double square[3][BLOCK]; /* of the scaled coordinates */
    double u[BLOCK];         /* t + min^2 before the last step; NaN hands the point to robust() */
    double step[BLOCK];      /* kept apart from u, which would round it away near the surface */
    double live[BLOCK];      /* 1 until the point has converged, then 0 */
    double e2[3], c[3];
} Lanes;

/* Exact for a sphere, and within e^4 of the root on a spheroid, so single precision will do. */
INLINE void start(const Setting *s, int n, const int dims, Lanes *w)
{
    const double min2 = s->min * s->min;
    const double k0 = 1 / w->e2[0], k1 = 1 / w->e2[1], k2 = 1 / w->e2[2];
    EACH(i, n) {
        double p0 = w->square[0][i] * k0, p1 = w->square[1][i] * k1;
        double p2 = dims == 3 ? w->square[2][i] * k2 : 0;
        double m2 = p0 + p1 + p2, slope = mad(p0, k0, dims == 3 ? mad(p1, k1, p2 * k2) : p1 * k1);
        float m2f = (float)smaller(m2, 1e30), slopef = (float)smaller(slope, 1e30);
        double u = (double)((sqrtf(m2f) - 1) * (m2f / slopef)) + min2;
        /* Deeper, the start is poor; farther or flatter, pass() overflows. */
        w->u[i] = ((m2 > 0.2) & (m2 < 1e18) & (min2 > 1e-6)) ? larger(u, min2 / 64) : NAN;
    }
}

/* One Newton step on 1/sqrt(g) for each live point. Returns nonzero if any is still live. */
INLINE uint64_t pass(const Setting *s, int n, const int dims, const int first, Lanes *w)
{
    const double c0 = w->c[0], c1 = w->c[1], c2 = w->c[2], c_max = s->c_max;
    const double e0 = w->e2[0], e1 = w->e2[1], e2 = w->e2[2];
    uint64_t any = 0;
    EACH(i, n) {
        double u = first ? w->u[i] : w->u[i] + w->step[i];
        double b0 = u + c0, b1 = u + c1, b2 = u + c2;
        /* With B the product of the b, and s_k = B / b_k: g = top / B^2 and d = slope / B^3. */
        double s0 = dims == 3 ? b1 * b2 : b1, s1 = dims == 3 ? b0 * b2 : b0, s2 = b0 * b1;
        double all = s0 * b0, bottom = all * all;
        double q0 = e0 * w->square[0][i] * s0, q1 = e1 * w->square[1][i] * s1;
        double excess = mad(q1, s1, -bottom), slope = mad(q0 * s0, s0, q1 * s1 * s1);
        if (dims == 3) {
            double q2 = e2 * w->square[2][i] * s2;
            excess = mad(q2, s2, excess), slope = mad(q2 * s2, s2, slope);
        }
        excess = mad(q0, s0, excess);
        /* g / (1 + sqrt g) = g (3 + g) / (4 (1 + g)), to the third order in g - 1. */
        double top = smaller(excess + bottom, 4 * bottom);
        double step = (excess * all) * (top * mad(3.0, bottom, top)) /
                      ((4 * slope) * (bottom * (bottom + top)));
        step = larger(-0.75 * u, step); /* a start right of the root must not cross the pole */
        /* What remains is below (3/32) ((g - 1) c_max / u)^2 + |g - 1|^3 / 64, relatively. */
        double live = fabs(excess) * larger(c_max, 1.25e-3 * u) > 1.5e-8 * u * bottom ? 1 : 0;
        int frozen = !first && w->live[i] == 0;
        w->u[i] = frozen ? w->u[i] : u;
        w->step[i] = frozen ? w->step[i] : step;
        w->live[i] = live = frozen ? 0 : live;
        any |= bits(live);
    }
    return any;
}

INLINE void solve(const Setting *s, int n, const int dims, Lanes *w)
{
    start(s, n, dims, w);
    uint64_t any = pass(s, n, dims, 1, w);
    for (int k = 1; any && k < MAX_PASSES; k++) any = pass(s, n, dims, 0, w);
    if (any) {
        EACH(i, n) w->u[i] = w->live[i] == 0 ? w->u[i] : NAN;
    }
}

INLINE double reciprocal(double x) { return 1 / x; }

INLINE void finish(const Setting *s, int n, const double *const in[3], double *const out[3],
                   const double *r, const double *up)
{
    const Angles unit = s->angles;
    double *lat = out[0], *h = out[2];
    uint64_t declined = 0;
    fetch_ahead(lat, n);
    EACH(i, n) {
        lat[i] = angle_of(&unit, up[i], r[i]);
        declined |= FLAG(h[i] != h[i]);
    }
    for (int i = 0; declined && i < n; i++)
        if (h[i] != h[i]) robust(s, in, out, i);
}

INLINE void spheroid(const Setting *setting, int n, const double *const in[3], double *const out[3])
{
    const Setting own = *setting, *s = &own; /* which no store can change */
    const double *x = in[0], *y = in[1], *z = in[2];
    const double shrink = s->inverse_scale, scale = s->scale, cr = s->c[0], cz = s->c[2];
    const double max2 = s->max * s->max, spread = cr - cz;
    double r[BLOCK], v[3][BLOCK], *up = v[2], *lon = out[1], *h = out[2];
    Lanes w;
    w.e2[0] = s->e[0] * s->e[0], w.e2[1] = w.e2[2] = s->e[2] * s->e[2];
    w.c[0] = cr, w.c[1] = w.c[2] = cz;
    fetch_ahead(x, n), fetch_ahead(lon, n);
    EACH(i, n) {
        double xs = x[i] * shrink, ys = y[i] * shrink, zs = z[i] * shrink;
        w.square[0][i] = mad(xs, xs, ys * ys), w.square[1][i] = zs * zs;
        r[i] = sqrt(w.square[0][i]), lon[i] = angle_of(&s->angles, y[i], x[i]);
    }
    fetch_ahead(y, n), fetch_ahead(h, n);
    solve(s, n, 2, &w);
    fetch_ahead(z, n);
    /* The normal is (r, z (t + a^2) / (t + b^2)), a rescaling that the prolate form shares. */
    if (spread >= 0 && s->weight[2] < ROUND) {
        /* Here the height from the level serves far beyond the skin, and costs least. From a
           radius up, nothing cancels in h = |v| t / (t + a^2), which rounds less. */
        EACH(i, n) {
            double u = w.u[i] + w.step[i], br = u + cr, zs = z[i] * shrink, r2 = w.square[0][i];
            double level = level_of(s, 1, x[i] * shrink, y[i] * shrink, zs);
            up[i] = mad(zs, spread * reciprocal(u), zs);
            double up2 = up[i] * up[i];
            double factor = mad(r2, br + max2, up2 * mad(s->weight[2], u, max2));
            double length = sqrt(mad(up[i], up[i], r2));
            int far = br > 2 * max2;
            double found = length * (far ? max2 : level * br) / (far ? br : factor);
            found = far ? length - found : found;
            h[i] = fabs(level) < UNSURE ? NAN : scale * found;
        }
    } else {
        double point[3][BLOCK];
        EACH(i, n) {
            double u = w.u[i] + w.step[i], zs = z[i] * shrink;
            v[0][i] = point[0][i] = x[i] * shrink, v[1][i] = point[1][i] = y[i] * shrink;
            up[i] = spread < 0 ? zs * (u / (u + cz)) : mad(zs, spread / u, zs), point[2][i] = zs;
        }
        exact_heights(s, n, point, v, h);
    }
    finish(s, n, in, out, r, up);
}

/* The normals, scaled so that the longest axis keeps its coordinate unrounded. */
INLINE void solve_triaxial(const Setting *s, int n, const double *const in[3], Lanes *w,
                           double v[3][BLOCK])
{
    const double shrink = s->inverse_scale, c_max = s->c_max;
    for (int k = 0; k < 3; k++) {
        w->e2[k] = s->e[k] * s->e[k], w->c[k] = s->c[k];
        EACH(i, n) v[k][i] = in[k][i] * shrink, w->square[k][i] = v[k][i] * v[k][i];
    }
    solve(s, n, 3, w);
    for (int k = 0; k < 3; k++) {
        const double c = s->c[k];
        if (c == c_max) continue;
        EACH(i, n) v[k][i] = mad(v[k][i], (c_max - c) / (w->u[i] + w->step[i] + c), v[k][i]);
    }
}

static void triaxial(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    const double shrink = s->inverse_scale;
    double v[3][BLOCK], point[3][BLOCK], r[BLOCK], *lon = out[1];
    const Angles unit = s->angles;
    Lanes w;
    solve_triaxial(s, n, in, &w, v);
    for (int k = 0; k < 3; k++) {
        EACH(i, n) point[k][i] = in[k][i] * shrink;
    }
    exact_heights(s, n, point, v, out[2]);
    EACH(i, n) {
        r[i] = sqrt(mad(v[0][i], v[0][i], v[1][i] * v[1][i]));
        lon[i] = angle_of(&unit, v[1][i], v[0][i]);
    }
    finish(s, n, in, out, r, v[2]);
}

/* The unit normal at the closest point: what geometry needs, with no angles to round. */
static int normal(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    double v[3][BLOCK], *x = out[0], *y = out[1], *z = out[2];
    Lanes w;
    solve_triaxial(s, n, in, &w, v);
    EACH(i, n) {
        double length = sqrt(mad(v[0][i], v[0][i], mad(v[1][i], v[1][i], v[2][i] * v[2][i])));
        length += (w.u[i] + w.step[i]) * 0;
        x[i] = v[0][i] / length, y[i] = v[1][i] / length, z[i] = v[2][i] / length;
    }
    for (int i = 0; i < n; i++) {
        if (x[i] == x[i]) continue;
        double p[3] = {in[0][i], in[1][i], in[2][i]}, found[3];
        double length = closest(s, p, found) * 0 + norm3(found);
        for (int k = 0; k < 3; k++) out[k][i] = found[k] / length;
    }
    return 0;
}

static int eberly(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    if (s->e[0] == s->e[1])
        WITH_COUNT(spheroid, s, n, in, out);
    else
        triaxial(s, n, in, out);
    return 0;
}
