/* The twin of the steps in frames/table.py from geodetic to ENU and AER, for an origin that stands
   still. Nothing is fused here, so that a moving origin, on numpy, gives the same bits. */
#include <float.h>

#include "forward.h"

static int geodetic_to_enu(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    const Site site = s->site;
    double *u = out[0], *v = out[1], *w = out[2];
    int beyond = to_ecef(s, n, in, out);
    EACH(i, n) {
        double dx = u[i] - site.x, dy = v[i] - site.y, dz = w[i] - site.z;
        double outward = site.cos_lon * dx + site.sin_lon * dy;
        u[i] = (site.cos_lon * dy - site.sin_lon * dx) + 0.0;
        v[i] = (site.cos_lat * dz - site.sin_lat * outward) + 0.0;
        w[i] = (site.cos_lat * outward + site.sin_lat * dz) + 0.0;
    }
    return beyond;
}

static int geodetic_to_aer(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    double east[BLOCK], north[BLOCK], up[BLOCK], *azimuth = out[0];
    const double turn = 8 * s->angles.eighth, distance = s->site.distance;
    int beyond = geodetic_to_enu(s, n, in, (double *const[]){east, north, up});
    for (int k = 0; k < 3; k++) fetch_ahead(out[k], n);
    EACH(i, n) {
        double noise = 4 * DBL_EPSILON * (distance + fabs(up[i]));
        int aligned = fabs(east[i]) <= noise;
        north[i] = (aligned & (fabs(north[i]) <= noise)) ? 0 : north[i];
        east[i] = aligned ? 0 : east[i];
    }
    to_polar(s, n, (const double *const[]){north, east, up},
             (double *const[]){out[1], azimuth, out[2]});
    EACH(i, n) {
        double angle = azimuth[i] < 0 ? azimuth[i] + turn : azimuth[i];
        azimuth[i] = angle == turn ? 0 : angle;
    }
    return beyond;
}
