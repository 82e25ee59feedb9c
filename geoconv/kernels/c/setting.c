#include <math.h>

#include "kernel.h"

static const Angles DEGREES = {
    57.29577951308232, -1.9878495670576283e-15, 45, 0, {90, 0, 0},
    0.017453292519943295, 2.9486522708701687e-19, 90.00000000000006};
static const Angles RADIANS = {
    1, 0, 0.7853981633974483, 3.061616997868383e-17,
    {1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21},
    1, 0, 1.5707963705062866}; /* the pole in single precision */

void geoconv_setting(Setting *s, const double axes[3], int degrees)
{
    int exponent;
    frexp(fmax(axes[0], fmax(axes[1], axes[2])), &exponent);
    s->scale = ldexp(1, exponent);
    s->inverse_scale = 1 / s->scale;
    for (int k = 0; k < 3; k++) s->e[k] = axes[k] / s->scale;
    s->min = fmin(s->e[0], fmin(s->e[1], s->e[2]));
    s->max = fmax(s->e[0], fmax(s->e[1], s->e[2]));
    for (int k = 0; k < 3; k++) s->c[k] = (s->e[k] - s->min) * (s->e[k] + s->min);
    s->c_max = (s->max - s->min) * (s->max + s->min);
    for (int k = 0; k < 3; k++) {
        double ratio = s->max / s->e[k], lost = fma(-ratio, s->e[k], s->max) / s->e[k];
        s->weight[k] = ratio * ratio;
        s->weight_lo[k] = fma(ratio, ratio, -s->weight[k]) + 2 * ratio * lost;
    }
    s->top = fma(s->max, s->max, 1), s->top_lo = fma(s->max, s->max, 1 - s->top);
    double flatness = s->max / s->min;
    s->skin = s->max * fmin(0x1p-45 * flatness * flatness, 0.125 / (flatness * flatness));
    s->angles = degrees ? DEGREES : RADIANS;
}
