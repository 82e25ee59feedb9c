/* Eberly's equation on a nearly round spheroid, such as Earth or Mars, with the fewest divisions.

   The unknown is i = 1 / (t + b^2). With s = a^2 - b^2 and w = 1 + s i, the equation is the
   polynomial (a r i)^2 + ((b z i)^2 - 1) w^2 = 0. A series in s starts within 3e-6 of its root, and
   one step of Halley's ends there. The normal's length, sqrt(1 + s (z i)^2) / a, is a series too.
 */
#include "heights.h"
#include "trig.h"

#define ROUND 1.0125 /* the largest (a / b)^2 that the series serve */

/* The normal (r, up) and the height, which is NaN for a point that is left to the general way.
   Returns nonzero if there is such a point. */
INLINE uint64_t on_round(const Setting *s, int n, const double *const in[3], const double *r2,
                         double *up, double *h)
{
    const double *x = in[0], *y = in[1], *z = in[2], shrink = s->inverse_scale, spread = s->c_max;
    const double a2 = s->max * s->max, b2 = s->min * s->min;
    const double c0 = 1 / a2, c1 = s->weight[2] - b2 / a2;
    const double k = s->scale / s->max, product = k * s->max;
    const double k_lo = ((s->scale - product) - product_error(k, s->max, product)) / s->max;
    double root[BLOCK], step[BLOCK], level[BLOCK], t[BLOCK], bulge[BLOCK];
    uint64_t declined = 0;
    EACH(j, n) {
        double zs = z[j] * shrink, across = a2 * r2[j];
        float all = (float)smaller(mad(b2 * zs, zs, across), 1e30), inverse = 1 / sqrtf(all);
        float share = (float)smaller(across, 1e30) * (inverse * inverse);
        float by = (float)spread * inverse;
        root[j] = inverse + inverse * by * share * (1 + by * (2.5f * share - 1.5f));
    }
    fetch_ahead(y, n), fetch_ahead(h, n);
    EACH(j, n) {
        double i = root[j], i2 = i * i, zs = z[j] * shrink, by = spread * i, w = 1 + by;
        double across = a2 * i2, along = b2 * zs * zs * i2, rest = along - 1, rw = rest * w;
        double excess = mad(across, r2[j], mad(rest, mad(by, by, by + by), rest));
        double sum = mad(w, w, excess), slope = mad(rw, by, sum); /* half of the true one */
        double bend = mad(by, mad(along, w, 0.25 * (rest * by)), 0.25 * sum);
        step[j] = (0.5 * excess) * slope / mad(-excess, bend, slope * slope);
        level[j] = level_of(s, 1, x[j] * shrink, y[j] * shrink, zs);
    }
    fetch_ahead(z, n);
    EACH(j, n) {
        double i = mad(-root[j], step[j], root[j]), zs = z[j] * shrink, normal = zs * i;
        double n2 = normal * normal, ti = mad(-b2, i, 1.0);
        up[j] = mad(spread, normal, zs), bulge[j] = spread * n2;
        /* As in methods/heights.py, t is the level over its factor. From a radius up it does not
           cancel, and comes more exactly from i itself. */
        double factor = mad(ti, mad(c1, n2, c0), mad(bulge[j], i + i, i + i));
        double whole = mad(-b2, root[j], mad(step[j], step[j], step[j])) + 1;
        int far = ti > 0.5;
        t[j] = (far ? whole : level[j] * i) / (far ? root[j] : factor);
    }
    EACH(j, n) {
        double longer = mad(bulge[j], k * (33.0 / 2048), k * (-21.0 / 1024));
        longer = mad(mad(longer, bulge[j], k * (7.0 / 256)), bulge[j], k * (-5.0 / 128));
        longer = mad(mad(longer, bulge[j], k / 16), bulge[j], k / -8);
        longer = mad(mad(longer, bulge[j], k / 2), bulge[j], k_lo);
        int sound = (fabs(step[j]) < 5e-6) & (fabs(level[j]) >= UNSURE) &
                    (root[j] > 0) & (root[j] < 2.5 / b2);
        h[j] = sound ? mad(t[j], k, t[j] * longer) : NAN;
        declined |= FLAG(!sound);
    }
    return declined;
}
