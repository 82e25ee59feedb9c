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

/* The origin of each point's local frame, as in methods/local.py. */
typedef struct {
    double sin_lat[BLOCK], cos_lat[BLOCK], sin_lon[BLOCK], cos_lon[BLOCK];
    double position[3][BLOCK], distance[BLOCK], h[BLOCK];
} Site;

/* As in frames/table.py. The local ones come last. */
enum { ECEF, GEODETIC, SPHERICAL, ENU, NED, AER, FRAMES };
#define FRAME_NAMES "ecef", "geodetic", "spherical", "enu", "ned", "aer"

/* The semi-axes, divided by a power of two so that their powers cannot overflow. */
typedef struct {
    double scale, inverse_scale;
    double e[3], min, max;
    double c[3]; /* e^2 - min^2 */
    double c_max;
    double weight[3], weight_lo[3]; /* (max / e)^2 */
    double top, top_lo;             /* 1 + max^2 */
    double skin;                    /* as in methods/heights.py */
    Angles angles;
    int source, target, by_maisonobe; /* of a route */
    Site *site;
} Setting;

/* Converts n <= BLOCK points. Returns nonzero if one is impossible, such as beyond a pole. */
typedef int (*Operation)(const Setting *s, int n, const double *const in[3], double *const out[3]);

/* The order of each instruction set's table. "locate" fills the site, from origins. */
#define OPERATIONS 9
#define LOCATE 0
#define OPERATION_NAMES \
    "locate", "eberly", "maisonobe", "normal", "to_ecef", "to_polar", "from_polar", "route", "sight"

extern const Operation geoconv_baseline[OPERATIONS];
#if (defined(__x86_64__) || defined(_M_X64)) && !defined(_M_ARM64EC)
#define GEOCONV_X86 1
extern const Operation geoconv_avx2[OPERATIONS], geoconv_avx512[OPERATIONS];
#endif

/* The best kernel that can run here: 0 for baseline, 1 for AVX2, 2 for AVX-512. */
int geoconv_widest(void);

void geoconv_setting(Setting *s, const double axes[3], int degrees);

#endif
