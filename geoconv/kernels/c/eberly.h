/* The twin of methods/eberly.py. The equation is that of methods/secular.py, with `dims` terms:
   (r, z) on a spheroid, (x, y, z) otherwise. A close start and cleared denominators bring
   each step down to one division. */
#include "robust.h"
#include "round.h"

#define MAX_PASSES 10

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

INLINE void finish(const Setting *s, int n, const double *const in[3], double *const out[3],
                   const double *r, const double *up)
{
    const Angles unit = s->angles;
    double *lat = out[0], *h = out[2];
    uint64_t declined = 0;
    fetch_ahead(lat, n);
    angles_of(&unit, n, up, r, 0, lat);
    EACH(i, n) declined |= FLAG(h[i] != h[i]);
    for (int i = 0; declined && i < n; i++)
        if (h[i] != h[i]) robust(s, in, out, i);
}

/* The same for any spheroid, of the points that have no height yet. */
static void on_spheroid(const Setting *s, int n, const double *const in[3], const double *r2,
                        double *up, double *h)
{
    const double shrink = s->inverse_scale, cz = s->c[2], spread = s->c[0] - cz;
    double point[3][BLOCK], v[3][BLOCK], found[BLOCK];
    Lanes w;
    w.e2[0] = s->e[0] * s->e[0], w.e2[1] = w.e2[2] = s->e[2] * s->e[2];
    w.c[0] = s->c[0], w.c[1] = w.c[2] = cz;
    for (int k = 0; k < 3; k++) {
        EACH(i, n) v[k][i] = point[k][i] = in[k][i] * shrink;
    }
    EACH(i, n) w.square[0][i] = r2[i], w.square[1][i] = v[2][i] * v[2][i];
    solve(s, n, 2, &w);
    /* The normal is (r, z (t + a^2) / (t + b^2)), a rescaling that the prolate form shares. */
    EACH(i, n) {
        double u = w.u[i] + w.step[i], ratio = (spread < 0 ? u : spread) / (u + cz);
        v[2][i] = mad(v[2][i], ratio, spread < 0 ? 0 : v[2][i]);
    }
    exact_heights(s, n, point, v, found);
    EACH(i, n) up[i] = h[i] == h[i] ? up[i] : v[2][i], h[i] = h[i] == h[i] ? h[i] : found[i];
}

INLINE void spheroid(const Setting *setting, int n, const double *const in[3], double *const out[3])
{
    const Setting own = *setting, *s = &own; /* which no store can change */
    const double *x = in[0], *y = in[1], shrink = s->inverse_scale;
    double r[BLOCK], r2[BLOCK], up[BLOCK], *lat = out[0], *lon = out[1], *h = out[2];
    fetch_ahead(x, n), fetch_ahead(lon, n);
    double q[BLOCK], eighths[BLOCK];
    r2[0] = 0; /* for gcc, which fears that n is 0 */
    EACH(i, n) q[i] = tangent_of(y[i], x[i], 1, &eighths[i]);
    EACH(i, n) { /* the root keeps the divider busy beside the polynomial */
        double xs = x[i] * shrink, ys = y[i] * shrink;
        r2[i] = mad(xs, xs, ys * ys), r[i] = sqrt(r2[i]);
        lon[i] = arctangent(&s->angles, q[i], eighths[i], y[i]);
    }
    if (s->c[2] != 0 || s->weight[2] > ROUND) {
        EACH(i, n) up[i] = h[i] = NAN;
    } else if (!on_round(s, n, in, r2, up, h)) {
        fetch_ahead(lat, n);
        angles_of(&s->angles, n, up, r, 0, lat);
        return;
    }
    on_spheroid(setting, n, in, r2, up, h);
    finish(setting, n, in, out, r, up);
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
    EACH(i, n) r[i] = sqrt(mad(v[0][i], v[0][i], v[1][i] * v[1][i]));
    angles_of(&unit, n, v[1], v[0], 1, lon);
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
