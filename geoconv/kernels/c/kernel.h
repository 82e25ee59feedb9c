/* What the arithmetic offers to its caller. Nothing here or below knows of Python. */
#ifndef GEOCONV_KERNEL_H
#define GEOCONV_KERNEL_H

#include <stddef.h>

/* Points go through each stage a block at a time. The block stays in the first-level cache, and
   short loops let the processor overlap the divisions of many vectors. */
#define BLOCK 64

/* The unit of angles. A `_lo` is what rounding took from the value before it. */
typedef struct {
    double per_radian, per_radian_lo;
    double eighth, eighth_lo; /* of a turn */
    double quarter[3];        /* in pieces whose small multiples are exact */
    double radians, radians_lo;
    double max_latitude;
} Angles;

/* The origin of a local frame, as in methods/local.py. */
typedef struct {
    double sin_lat, cos_lat, sin_lon, cos_lon, x, y, z, distance;
} Site;

/* The semi-axes, divided by a power of two so that their powers cannot overflow. */
typedef struct {
    double scale, inverse_scale;
    double e[3], min, max;
    double c[3]; /* e^2 - min^2 */
    double c_max;
    Angles angles;
    Site site;
} Setting;

/* Converts n <= BLOCK points. Returns nonzero if a latitude lies beyond a pole. */
typedef int (*Operation)(const Setting *s, int n, const double *const in[3], double *const out[3]);

/* The order of each instruction set's table. */
#define OPERATIONS 8
#define OPERATION_NAMES                                                                    \
    "eberly", "maisonobe", "normal", "to_ecef", "to_polar", "from_polar", "geodetic_to_enu", \
        "geodetic_to_aer"

extern const Operation geoconv_baseline[OPERATIONS];
#if defined(__x86_64__) && defined(__GNUC__)
#define GEOCONV_X86 1
extern const Operation geoconv_avx2[OPERATIONS], geoconv_avx512[OPERATIONS];
#endif

void geoconv_setting(Setting *s, const double axes[3], int degrees);

#endif
