#include <math.h>
#include <stdint.h>
#include <string.h>

#include "kernel.h"

#ifdef GEOCONV_X86
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#elif defined(__GNUC__) /* MSVC has no such pragma: setup.py gives this file /arch */
#pragma GCC target("avx2,fma")
#endif
#define FUSED
#define TABLE geoconv_avx2
#include "operations.h"
#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
