/* The twin of trig.py. libm's functions would block vectorisation, so these are polynomials:
   Chebyshev fits (mpmath.chebyfit) whose error is far below the rounding of the result. */
#ifndef GEOCONV_TRIG_H
#define GEOCONV_TRIG_H

#include "lanes.h"

/* Below this, multiples of a quarter turn are exact. */
#define MAX_ANGLE 1e6

/* An angle is measured from the nearest axis or diagonal: then its tangent q is at most 1/2, and
   low - high is exact. Unless `anywhere`, x is not negative and the point is not the origin. */
INLINE double tangent_of(double y, double x, const int anywhere, double *eighths)
{
    double ax = anywhere ? fabs(x) : x, ay = fabs(y), low = smaller(ax, ay), high = larger(ax, ay);
    double diagonal = low + low > high ? 1 : 0, below = mad(diagonal, low, high);
    double above = mad(-diagonal, high, low);
    diagonal = ay > ax ? 2 - diagonal : diagonal, above = ay > ax ? -above : above;
    if (anywhere) diagonal = x < 0 ? 4 - diagonal : diagonal, above = x < 0 ? -above : above;
    *eighths = diagonal;
    return above / (anywhere ? larger(below, 5e-324) : below);
}

INLINE double arctangent(const Angles *unit, double q, double eighths, double y)
{
    double s = q * q, s2 = s * s;
    double odd = 0.011152908092096216, even = -0.02895352123252625;
    odd = mad(odd, s2, 0.04283578705573422), even = mad(even, s2, -0.05157516225552972);
    odd = mad(odd, s2, 0.058664967492257074), even = mad(even, s2, -0.06665052856794013);
    odd = mad(odd, s2, 0.07692198451257941), even = mad(even, s2, -0.09090904370311348);
    odd = mad(odd, s2, 0.11111110990139533), even = mad(even, s2, -0.14285714284106285);
    odd = mad(odd, s2, 0.199999999999916), even = mad(even, s2, -0.33333333333333326);
    double tail = mad(mad(odd, s, even), s * unit->per_radian, unit->per_radian_lo);
    double rest = mad(q, unit->per_radian, q * tail);
    return copysign(mad(eighths, unit->eighth, mad(eighths, unit->eighth_lo, rest)), y) + 0.0;
}

/* atan2, and 0 at the origin. |x| + |y| must not overflow. */
INLINE double angle_of(const Angles *unit, double y, double x)
{
    double eighths, q = tangent_of(y, x, 1, &eighths);
    return arctangent(unit, q, eighths, y);
}

/* The same for a block. In two loops, fewer steps wait for each other, and it is done sooner. */
INLINE void angles_of(const Angles *unit, int n, const double *y, const double *x,
                      const int anywhere, double *angle)
{
    double q[BLOCK], eighths[BLOCK];
    EACH(i, n) q[i] = tangent_of(y[i], x[i], anywhere, &eighths[i]);
    EACH(i, n) angle[i] = arctangent(unit, q[i], eighths[i], y[i]);
}

/* atan2 of any finite pair. */
INLINE double angle_of_any(const Angles *unit, double y, double x)
{
    double shrink = larger(fabs(x), fabs(y)) > 1e300 ? 0.25 : 1;
    return angle_of(unit, y * shrink, x * shrink);
}

INLINE void sine_cosine(const Angles *unit, double angle, double *sine, double *cosine)
{
    /* Adding 1.5 * 2^52 rounds to a whole number and leaves it in the low bits. A cast would
       stop vectorisation on AVX2. */
    const double round = 6755399441055744.0;
    double shifted = mad(angle, 0.5 / unit->eighth, round), k = round - shifted;
    double x = mad(k, unit->quarter[2], mad(k, unit->quarter[1], mad(k, unit->quarter[0], angle)));
    x = mad(x, unit->radians, x * unit->radians_lo);
    double s = x * x, sn = 1.5917412836707387e-10, cs = -1.138218421447753e-11;
    sn = mad(sn, s, -2.5051121875169608e-08), cs = mad(cs, s, 2.0876140031390975e-09);
    sn = mad(sn, s, 2.755731605459391e-06), cs = mad(cs, s, -2.755731724172776e-07);
    sn = mad(sn, s, -0.0001984126983666588), cs = mad(cs, s, 2.48015872987077e-05);
    sn = mad(sn, s, 0.008333333333330887), cs = mad(cs, s, -0.0013888888888887359);
    sn = mad(sn, s, -0.16666666666666666), cs = mad(cs, s, 0.041666666666666664);
    uint64_t first = bits(mad(sn, s * x, x)), second = bits(mad(mad(cs, s, -0.5), s, 1.0));
    uint64_t quadrant = bits(shifted), swap = (first ^ second) & (0 - (quadrant & 1));
    *sine = from_bits(first ^ swap ^ ((quadrant & 2) << 62));
    *cosine = from_bits(second ^ swap ^ (((quadrant + 1) & 2) << 62));
}

/* An angle of any size, brought within a turn. */
INLINE double within_a_turn(const Angles *unit, double angle)
{
    return unit->per_radian == 1 ? atan2(sin(angle), cos(angle)) : fmod(angle, 360);
}

#endif
