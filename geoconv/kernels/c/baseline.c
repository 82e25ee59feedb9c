#include <math.h>

#include "kernel.h"

#if defined(FP_FAST_FMA) || defined(__aarch64__) || defined(_M_ARM64)
#define FUSED
#endif
#define TABLE geoconv_baseline
#include "operations.h"
