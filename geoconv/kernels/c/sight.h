/* The twin of frames/sight.py, methods/ray.py and methods/surface.py, on the unit sphere. */
#include "route.h"

#define BLUR (4 * DBL_EPSILON)

INLINE double dot(const double a[3], const double b[3]) { return mad(a[0], b[0], mad(a[1], b[1], a[2] * b[2])); }

INLINE int on_surface(const double p[3], const double start[3])
{
    double least[3], most[3];
    UNROLLED for (int k = 0; k < 3; k++) {
        double blur = BLUR * fabs(start[k]);
        least[k] = larger(fabs(p[k]) - blur, 0), most[k] = fabs(p[k]) + blur;
    }
    return (dot(least, least) <= 1) & (dot(most, most) >= 1);
}

static void settle(double p[3], const double start[3])
{
    double move[3];
    for (int k = 0; k < 3; k++) move[k] = copysign(smaller(fabs(p[k]), BLUR * fabs(start[k])), p[k]);
    double level = dot(p, p) - 1, slope = dot(p, move);
    double share = level / (slope + sqrt(larger(slope * slope - level * dot(move, move), 0)));
    for (int k = 0; k < 3; k++) p[k] -= move[k] * smaller(larger(share, 0), 1);
}

/* The distance along one ray, and the normal where it hits. Unless it is `careful`, it gives -1
   for a ray that grazes. */
INLINE double first_hit(const Setting *s, int i, const int careful, double east, double north,
                        double up, double v[3])
{
    const Site *site = s->site;
    double unit[3], start[3], nearest[3], normal[3], wide[3], narrow[3];
    turn_to_ecef(site, i, east, north, up, unit), turn_to_ecef(site, i, 0, 0, 1, normal);
    UNROLLED for (int k = 0; k < 3; k++) {
        start[k] = site->position[k][i] * s->inverse_scale / s->e[k], unit[k] *= 1 / s->e[k];
        wide[k] = normal[k] * s->e[k], narrow[k] = normal[k] * (1 / s->e[k]);
    }
    double h = site->h[i] * s->inverse_scale, slowness = 1 / sqrt(dot(unit, unit));
    double level = h * mad(h, dot(narrow, narrow), 2 / sqrt(dot(wide, wide)));
    level = on_surface(start, start) ? 0 : level;
    UNROLLED for (int k = 0; k < 3; k++) unit[k] *= slowness;
    double ahead = -dot(start, unit), back = -ahead;
    UNROLLED for (int k = 0; k < 3; k++) nearest[k] = start[k];
    UNROLLED for (int pass = 0; pass < 3; pass++) {
        UNROLLED for (int k = 0; k < 3; k++) nearest[k] = mad(-back, unit[k], nearest[k]);
        back = dot(nearest, unit);
    }
    int near = dot(start, start) < 2.25;
    double square = near ? mad(ahead, ahead, -level) : 1 - dot(nearest, nearest);
    int grazing = (square < 0) & on_surface(nearest, start);
    if (careful && grazing) square = 0, settle(nearest, start);
    double half = sqrt(square), side = level < 0 ? half : -half;
    int direct = ((level < 0) & (ahead > 0)) | ((level > 0) & !(near & !grazing));
    double t = direct ? ahead + side : level / (ahead - side);
    t = ((level < 0) | (ahead > BLUR)) ? (level == 0 ? 0 : t) : NAN;
    UNROLLED for (int k = 0; k < 3; k++)
        v[k] = (t == 0 ? start[k] : mad(side, unit[k], nearest[k])) * (1 / s->e[k]) + t * 0;
    return !careful && grazing ? -1 : t * slowness * s->scale + 0.0;
}

/* From azimuths and elevations, to latitudes, longitudes and ranges. The third input is unused. */
static int sight(const Setting *setting, int n, const double *const in[3], double *const out[3])
{
    const Setting own = *setting, *s = &own;
    double way[3][BLOCK], v[3][BLOCK], range[BLOCK], r[BLOCK], hit[3];
    int beyond = directions(s, n, IN(in[1], in[0], in[0]), out, way);
    uint64_t grazing = 0;
    EACH(i, n) {
        double found[3];
        range[i] = first_hit(s, i, 0, way[1][i], way[0][i], way[2][i], found);
        v[0][i] = found[0], v[1][i] = found[1], v[2][i] = found[2];
        grazing |= FLAG(range[i] < 0);
    }
    for (int i = 0; grazing && i < n; i++) {
        if (!(range[i] < 0)) continue;
        range[i] = first_hit(s, i, 1, way[1][i], way[0][i], way[2][i], hit);
        for (int k = 0; k < 3; k++) v[k][i] = hit[k];
    }
    EACH(i, n) r[i] = sqrt(mad(v[0][i], v[0][i], v[1][i] * v[1][i])), out[2][i] = range[i];
    EACH(i, n) out[0][i] = angle_of(&s->angles, v[2][i], r[i]) + range[i] * 0;
    EACH(i, n) out[1][i] = angle_of(&s->angles, v[1][i], v[0][i]) + range[i] * 0;
    return beyond;
}
