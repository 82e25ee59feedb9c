#include <math.h>

#include "kernel.h"

#ifdef FP_FAST_FMA
#define FUSED
#endif
#define TABLE geoconv_baseline
#include "operations.h"
