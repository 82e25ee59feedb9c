#include <math.h>
#include <stdint.h>
#include <string.h>

#include "kernel.h"

#ifdef GEOCONV_X86
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx512vl,fma"))), \
                             apply_to = function)
#elif defined(__GNUC__) /* MSVC has no such pragma: setup.py gives this file /arch */
#pragma GCC target("avx512f,avx512dq,avx512vl,fma,prefer-vector-width=512")
#endif
#define FUSED
#define TABLE geoconv_avx512
#include "operations.h"
#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
