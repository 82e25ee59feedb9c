/* The twin of methods/direct.py: the conversions that have a closed form. */
#include "trig.h"

/* The unit vector at each latitude and longitude; NaN where the point is not finite. */
INLINE int directions(const Setting *s, int n, const double *const in[3], double *const out[3],
                      double v[3][BLOCK])
{
    const Angles unit = s->angles;
    const double *lat = in[0], *lon = in[1], *length = in[2], pole = 2 * unit.eighth;
    double cos_lat[BLOCK], reduced[BLOCK];
    uint64_t beyond = 0, large = 0;
    fetch_ahead(lat, n), fetch_ahead(length, n);
    EACH(i, n) {
        double bad = poison(lat[i], lon[i], length[i]);
        beyond |= FLAG(fabs(mad(lat[i], 0.0, lat[i])) > unit.max_latitude);
        large |= FLAG(fabs(lon[i]) > MAX_ANGLE);
        sine_cosine(&unit, smaller(larger(lat[i], -pole), pole) + bad, &v[2][i], &cos_lat[i]);
    }
    if (large) {
        for (int i = 0; i < n; i++)
            reduced[i] = fabs(lon[i]) > MAX_ANGLE ? within_a_turn(&unit, lon[i]) : lon[i];
        lon = reduced;
    }
    fetch_ahead(in[1], n), fetch_ahead(out[0], n);
    EACH(i, n) {
        double sine, cosine;
        sine_cosine(&unit, lon[i], &sine, &cosine);
        v[0][i] = cos_lat[i] * cosine, v[1][i] = cos_lat[i] * sine;
    }
    fetch_ahead(out[1], n), fetch_ahead(out[2], n);
    return beyond != 0;
}

INLINE int place(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    double v[3][BLOCK], g[3];
    const double *h = in[2], longest = s->max * s->scale;
    double *x = out[0], *y = out[1], *z = out[2];
    int beyond = directions(s, n, in, out, v);
    for (int k = 0; k < 3; k++) g[k] = (s->e[k] / s->max) * (s->e[k] / s->max);
    EACH(i, n) {
        double vx = v[0][i], vy = v[1][i], vz = v[2][i];
        double radius = longest / sqrt(mad(g[0] * vx, vx, mad(g[1] * vy, vy, g[2] * vz * vz)));
        x[i] = mad(vx, mad(radius, g[0], h[i]), 0.0);
        y[i] = mad(vy, mad(radius, g[1], h[i]), 0.0);
        z[i] = mad(vz, mad(radius, g[2], h[i]), 0.0);
    }
    return beyond;
}

static int to_ecef(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    return WITH_COUNT(place, s, n, in, out);
}

static int from_polar(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    double v[3][BLOCK];
    int beyond = directions(s, n, in, out, v);
    for (int k = 0; k < 3; k++) {
        EACH(i, n) out[k][i] = mad(v[k][i], in[2][i], 0.0);
    }
    return beyond;
}

static int to_polar(const Setting *s, int n, const double *const in[3], double *const out[3])
{
    const Angles unit = s->angles;
    const double *x = in[0], *y = in[1], *z = in[2];
    double *lat = out[0], *lon = out[1], *radius = out[2], r[BLOCK];
    uint64_t unsafe = 0;
    EACH(i, n) {
        double r2 = mad(x[i], x[i], y[i] * y[i]), square = mad(z[i], z[i], r2);
        int safe = (square > 1e-250) & (square < 1e250);
        r[i] = sqrt(r2), radius[i] = safe ? sqrt(square) : -1;
        unsafe |= FLAG(!safe);
    }
    angles_of(&unit, n, z, r, 0, lat), angles_of(&unit, n, y, x, 1, lon);
    for (int i = 0; unsafe && i < n; i++) {
        if (radius[i] >= 0) continue;
        double across = length_of(x[i], y[i], 0);
        lat[i] = angle_of_any(&unit, z[i], across), lon[i] = angle_of_any(&unit, y[i], x[i]);
        radius[i] = length_of(across, z[i], 0);
        if (!isfinite(radius[i])) blank(out, i);
    }
    return 0;
}
