/* What the processor and the system can run. Not __builtin_cpu_supports: MSVC lacks it, and where
   the compiler's runtime is not started, as under zig, it reports nothing. */
#include "kernel.h"

#ifdef GEOCONV_X86
#if defined(_MSC_VER) && !defined(__clang__)
#include <immintrin.h>
#include <intrin.h>

static void ask(unsigned leaf, unsigned found[4]) { __cpuidex((int *)found, (int)leaf, 0); }
static unsigned saved_registers(void) { return (unsigned)_xgetbv(0); }
#else
static void ask(unsigned leaf, unsigned found[4])
{
    __asm__("cpuid" : "=a"(found[0]), "=b"(found[1]), "=c"(found[2]), "=d"(found[3])
                    : "a"(leaf), "c"(0));
}

static unsigned saved_registers(void)
{
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}
#endif

static int has_all(unsigned flags, unsigned wanted) { return (flags & wanted) == wanted; }

int geoconv_widest(void)
{
    const unsigned fma = 1u << 12, xsave = 1u << 27, avx = 1u << 28, avx2 = 1u << 5;
    const unsigned f = 1u << 16, dq = 1u << 17, cd = 1u << 28, bw = 1u << 30, vl = 1u << 31;
    unsigned highest[4], basic[4], extended[4];
    ask(0, highest), ask(1, basic);
    if (highest[0] < 7 || !has_all(basic[2], fma | xsave | avx)) return 0;
    ask(7, extended);
    if (!has_all(extended[1], avx2) || !has_all(saved_registers(), 0x06)) return 0;
    /* MSVC's /arch:AVX512 may use all five. */
    return has_all(extended[1], f | dq | cd | bw | vl) && has_all(saved_registers(), 0xE6) ? 2 : 1;
}
#else
int geoconv_widest(void) { return 0; }
#endif
