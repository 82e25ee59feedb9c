/* The twin of frames/steps.py: any route between the frames that need only a body and an origin. */
#ifndef GEOCONV_ROUTE_H
#define GEOCONV_ROUTE_H

#include <float.h>

#include "eberly.h"
#include "forward.h"
#include "maisonobe.h"

#define IN(a, b, c) ((const double *const[]){a, b, c})
#define OUT(a, b, c) ((double *const[]){a, b, c})

static int locate(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    const Angles unit = s->angles;
    const double pole = 2 * unit.eighth;
    Site *site = s->site;
    double *x = site->position[0], *y = site->position[1], *z = site->position[2], lon[BLOCK];
    int beyond = to_ecef(s, n, in, OUT(x, y, z));
    for (int i = 0; i < n; i++)
        lon[i] = fabs(in[1][i]) > MAX_ANGLE ? within_a_turn(&unit, in[1][i]) : in[1][i];
    EACH(i, n) {
        double lat = smaller(larger(in[0][i], -pole), pole) + x[i] * 0;
        sine_cosine(&unit, lat, &site->sin_lat[i], &site->cos_lat[i]);
        sine_cosine(&unit, lon[i], &site->sin_lon[i], &site->cos_lon[i]);
        site->distance[i] = sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]), site->h[i] = in[2][i];
    }
    (void)out;
    return beyond;
}

INLINE void turn_to_ecef(const Site *site, int i, double east, double north, double up, double v[3])
{
    double outward = site->cos_lat[i] * up - site->sin_lat[i] * north;
    v[0] = site->cos_lon[i] * outward - site->sin_lon[i] * east;
    v[1] = site->sin_lon[i] * outward + site->cos_lon[i] * east;
    v[2] = site->sin_lat[i] * up + site->cos_lat[i] * north;
}

INLINE int has_negative(int n, const double *distance)
{
    uint64_t any = 0;
    EACH(i, n) any |= FLAG(mad(distance[i], 0.0, distance[i]) < 0);
    return any != 0;
}

/* Brings the points to ECEF or ENU, in `room` if they change. Nonzero if one is impossible. */
INLINE int to_base(const Setting *s, int n, const double *p[3], double room[3][BLOCK])
{
    const double *a = p[0], *b = p[1], *c = p[2];
    double *u = room[0], *v = room[1], *w = room[2];
    if (s->source == ECEF || s->source == ENU) return 0;
    p[0] = u, p[1] = v, p[2] = w;
    if (s->source == GEODETIC) return to_ecef(s, n, IN(a, b, c), OUT(u, v, w));
    if (s->source == SPHERICAL)
        return from_polar(s, n, IN(a, b, c), OUT(u, v, w)) | has_negative(n, c);
    if (s->source == AER) return from_polar(s, n, IN(b, a, c), OUT(v, u, w)) | has_negative(n, c);
    p[0] = b, p[1] = a;
    EACH(i, n) w[i] = 0.0 - c[i];
    return 0;
}

INLINE void across(const Setting *s, int n, const double *p[3], double room[3][BLOCK])
{
    const Site *site = s->site;
    const double *a = p[0], *b = p[1], *c = p[2];
    const double *x = site->position[0], *y = site->position[1], *z = site->position[2];
    double *u = room[0], *v = room[1], *w = room[2];
    p[0] = u, p[1] = v, p[2] = w;
    if (s->source >= ENU) {
        EACH(i, n) {
            double move[3];
            turn_to_ecef(site, i, a[i], b[i], c[i], move);
            u[i] = x[i] + move[0], v[i] = y[i] + move[1], w[i] = z[i] + move[2];
        }
        return;
    }
    EACH(i, n) {
        double dx = a[i] - x[i], dy = b[i] - y[i], dz = c[i] - z[i];
        double outward = site->cos_lon[i] * dx + site->sin_lon[i] * dy;
        u[i] = site->cos_lon[i] * dy - site->sin_lon[i] * dx;
        v[i] = site->cos_lat[i] * dz - site->sin_lat[i] * outward;
        w[i] = site->cos_lat[i] * outward + site->sin_lat[i] * dz;
    }
    if (s->target != AER) return;
    EACH(i, n) {
        double noise = 4 * DBL_EPSILON * (site->distance[i] + fabs(w[i]));
        int aligned = fabs(u[i]) <= noise;
        v[i] = (aligned & (fabs(v[i]) <= noise)) ? 0 : v[i];
        u[i] = aligned ? 0 : u[i];
    }
}

INLINE void from_base(const Setting *s, int n, const double *const p[3], double *const out[3])
{
    const double *a = p[0], *b = p[1], *c = p[2], turn = 8 * s->angles.eighth;
    double *u = out[0], *v = out[1], *w = out[2];
    if (s->target == GEODETIC) {
        (s->by_maisonobe ? maisonobe : eberly)(s, n, p, out);
    } else if (s->target == SPHERICAL) {
        to_polar(s, n, p, out);
    } else if (s->target == AER) {
        to_polar(s, n, IN(b, a, c), OUT(v, u, w));
        EACH(i, n) {
            double angle = u[i] < 0 ? u[i] + turn : u[i];
            u[i] = angle == turn ? 0 : angle;
        }
    } else {
        const double sign = s->target == NED ? -1 : 1;
        if (s->target == NED) a = p[1], b = p[0];
        EACH(i, n) {
            double bad = poison(a[i], b[i], c[i]) + 0.0; /* which also makes -0 into 0 */
            u[i] = a[i] + bad, v[i] = b[i] + bad, w[i] = sign * c[i] + bad;
        }
    }
}

INLINE int travel(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    double first[3][BLOCK], second[3][BLOCK];
    const double *p[3] = {in[0], in[1], in[2]};
    for (int k = 0; k < 3; k++) fetch_ahead(in[k], n);
    int impossible = to_base(s, n, p, first);
    for (int k = 0; k < 3; k++) fetch_ahead(out[k], n);
    if ((s->source >= ENU) != (s->target >= ENU)) across(s, n, p, second);
    from_base(s, n, p, out);
    return impossible;
}

static int route(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    return WITH_COUNT(travel, s, n, in, out);
}

#endif
