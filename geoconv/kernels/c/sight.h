/* The twin of frames/sight.py, methods/ray.py and methods/surface.py, on the unit sphere. */
#include "route.h"

#define BLUR (4 * DBL_EPSILON)
#define DOT(a, b) mad(a[0][i], b[0][i], mad(a[1][i], b[1][i], a[2][i] * b[2][i]))

typedef struct {
    double start[3][BLOCK], unit[3][BLOCK], nearest[3][BLOCK];
    double slowness[BLOCK], level[BLOCK], ahead[BLOCK], square[BLOCK];
    double near[BLOCK]; /* 1 where the entry is best found from the level, else 0 */
} Rays;

INLINE int on_surface(double p[3][BLOCK], double start[3][BLOCK], int i)
{
    double least = 0, most = 0;
    UNROLLED for (int k = 0; k < 3; k++) {
        double blur = BLUR * fabs(start[k][i]), in = larger(fabs(p[k][i]) - blur, 0);
        double out = fabs(p[k][i]) + blur;
        least += in * in, most += out * out; /* not fused, so that it decides as numpy does */
    }
    return (least <= 1) & (most >= 1);
}

INLINE void aim(const Setting *s, int n, double way[3][BLOCK], Rays *r)
{
    const Site *site = s->site;
    EACH(i, n) {
        double heading[3];
        turn_to_ecef(site, i, way[1][i], way[0][i], way[2][i], heading);
        UNROLLED for (int k = 0; k < 3; k++) r->unit[k][i] = heading[k] * (1 / s->e[k]);
        r->slowness[i] = 1 / sqrt(DOT(r->unit, r->unit));
    }
    EACH(i, n) {
        double normal[3], wide = 0, narrow = 0, h = site->h[i] * s->inverse_scale;
        turn_to_ecef(site, i, 0, 0, 1, normal);
        UNROLLED for (int k = 0; k < 3; k++) {
            double square = normal[k] * normal[k], e2 = s->e[k] * s->e[k];
            r->start[k][i] = site->position[k][i] * s->inverse_scale / s->e[k];
            wide = mad(square, e2, wide), narrow = mad(square, 1 / e2, narrow);
        }
        double level = h * mad(h, narrow, 2 / sqrt(wide));
        r->level[i] = on_surface(r->start, r->start, i) ? 0 : level;
    }
}

/* A ray that passes within the blur of the surface touches it. */
static void graze(Rays *r, int i)
{
    double move[3][BLOCK];
    for (int k = 0; k < 3; k++) {
        double p = r->nearest[k][i];
        move[k][i] = copysign(smaller(fabs(p), BLUR * fabs(r->start[k][i])), p);
    }
    double level = DOT(r->nearest, r->nearest) - 1, slope = DOT(r->nearest, move);
    double share = level / (slope + sqrt(larger(slope * slope - level * DOT(move, move), 0)));
    for (int k = 0; k < 3; k++) r->nearest[k][i] -= move[k][i] * smaller(larger(share, 0), 1);
    r->square[i] = r->near[i] = 0;
}

INLINE void approach(int n, Rays *r)
{
    double grazing[BLOCK];
    uint64_t any = 0;
    EACH(i, n) {
        UNROLLED for (int k = 0; k < 3; k++)
            r->unit[k][i] *= r->slowness[i], r->nearest[k][i] = r->start[k][i];
        r->ahead[i] = -DOT(r->start, r->unit), r->near[i] = DOT(r->start, r->start) < 2.25 ? 1 : 0;
    }
    for (int pass = 0; pass < 3; pass++) {
        EACH(i, n) {
            double back = -DOT(r->nearest, r->unit);
            UNROLLED for (int k = 0; k < 3; k++)
                r->nearest[k][i] = mad(back, r->unit[k][i], r->nearest[k][i]);
        }
    }
    EACH(i, n) {
        double close = mad(r->ahead[i], r->ahead[i], -r->level[i]);
        double far = 1 - DOT(r->nearest, r->nearest);
        r->square[i] = r->near[i] != 0 ? close : far;
        grazing[i] = ((r->square[i] < 0) & on_surface(r->nearest, r->start, i)) ? 1 : 0;
        any |= bits(grazing[i]);
    }
    for (int i = 0; any && i < n; i++)
        if (grazing[i] != 0) graze(r, i);
}

/* From azimuths and elevations, to latitudes, longitudes and ranges. The third input is unused. */
static int sight(const Setting *setting, int n, const double *const in[3], double *const out[3])
{
    const Setting own = *setting, *s = &own; /* which no store can change */
    double v[3][BLOCK], across[BLOCK], *range = out[2];
    Rays rays, *r = &rays;
    int beyond = directions(s, n, IN(in[1], in[0], in[0]), out, v);
    aim(s, n, v, r);
    approach(n, r);
    EACH(i, n) {
        double level = r->level[i], ahead = r->ahead[i];
        double side = copysign(sqrt(r->square[i]), -level);
        /* Of the two forms of the root, the one that does not cancel. */
        double cancels = level < 0 ? -ahead : r->near[i] - 0.5, ratio = level / (ahead - side);
        double t = cancels < 0 ? ahead + side : ratio, entry = level == 0 ? 0 : t;
        entry = ahead > BLUR ? entry : NAN, t = level < 0 ? t : entry;
        UNROLLED for (int k = 0; k < 3; k++) {
            double start = r->start[k][i], hit = mad(side, r->unit[k][i], r->nearest[k][i]);
            v[k][i] = mad(t == 0 ? start : hit, 1 / s->e[k], t * 0);
        }
        range[i] = t * r->slowness[i] * s->scale + 0.0;
    }
    EACH(i, n) across[i] = sqrt(mad(v[0][i], v[0][i], v[1][i] * v[1][i]));
    angles_of(&s->angles, n, v[2], across, 0, out[0]);
    angles_of(&s->angles, n, v[1], v[0], 1, out[1]);
    return beyond;
}
