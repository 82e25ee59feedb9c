/* The twin of tables/text/scan.py and quotes.py. It looks at 64 bytes at a time, a bit for each. */
#include <string.h>

#include "scan.h"

#define BLOCK 64

#if (defined(__SSE2__) || defined(_M_X64)) && !defined(GEOCONV_PORTABLE)
#include <emmintrin.h>

static inline uint64_t matches(const char *block, char byte)
{
    uint64_t bits = 0;
    for (int k = 0; k < BLOCK; k += 16) {
        __m128i part = _mm_loadu_si128((const __m128i *)(const void *)(block + k));
        bits |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(part, _mm_set1_epi8(byte))) << k;
    }
    return bits;
}
#else
static inline uint64_t matches(const char *block, char byte)
{
    const uint64_t low = 0x7F7F7F7F7F7F7F7F, each = (uint64_t)0x0101010101010101 * (uint8_t)byte;
    uint64_t bits = 0;
    for (int k = 0; k < BLOCK; k += 8) {
        uint64_t word = get_word(block + k) ^ each;
        uint64_t zero = ~(((word & low) + low) | word | low); /* the top bit of each byte of 0 */
        bits |= (zero * 0x0002040810204081 >> 56) << k;
    }
    return bits;
}
#endif

/* The block at `at`. The last is copied to `spare`, and `valid` has the bits of its real bytes. */
static inline const char *block_at(const char *text, ptrdiff_t size, ptrdiff_t at, char *spare,
                                   uint64_t *valid)
{
    *valid = ~(uint64_t)0;
    if (size - at >= BLOCK) return text + at;
    *valid >>= BLOCK - (size - at);
    return memcpy(memset(spare, 0, BLOCK), text + at, (size_t)(size - at));
}

/* Both count in stretches whose sum fits a byte, so that a vector holds the most lanes. */
ptrdiff_t geoconv_count_byte(const char *text, ptrdiff_t size, char byte)
{
    ptrdiff_t count = 0, at = 0;
    for (; size - at >= 240; at += 240) {
        uint8_t some = 0;
        for (int k = 0; k < 240; k++) some += text[at + k] == byte;
        count += some;
    }
    for (; at < size; at++) count += text[at] == byte;
    return count;
}

ptrdiff_t geoconv_count_lines(const char *text, ptrdiff_t size)
{
    if (!memchr(text, '\r', (size_t)size)) return geoconv_count_byte(text, size, '\n');
    ptrdiff_t count = 0, at = 0;
    for (; size - at > 240; at += 240) {
        uint8_t some = 0;
        for (const char *p = text + at; p < text + at + 240; p++)
            some += (p[0] == '\n') | ((p[0] == '\r') & (p[1] != '\n'));
        count += some;
    }
    for (; at < size; at++)
        count += text[at] == '\n' || (text[at] == '\r' && (at + 1 == size || text[at + 1] != '\n'));
    return count;
}

/* Whether a byte may not stand after the two before it. It has no branch, so that it vectorises. */
static inline uint8_t is_amiss(uint8_t first, uint8_t second, uint8_t byte)
{
    const uint8_t continues = (byte & 0xC0) == 0x80, must = (second >= 0xC0) | (first >= 0xE0);
    return (continues ^ must) | ((byte & 0xFE) == 0xC0) | (byte == 0xE0) | (byte == 0xED) |
           (byte >= 0xF0);
}

int geoconv_is_usual_utf8(const char *text, ptrdiff_t size)
{
    const uint8_t *b = (const uint8_t *)text;
    if (size < 2) return 0;
    uint8_t amiss = is_amiss(0, 0, b[0]) | is_amiss(0, b[0], b[1]) |
                    is_amiss(b[size - 2], b[size - 1], 0);
    for (ptrdiff_t at = 2; at < size; at++) amiss |= is_amiss(b[at - 2], b[at - 1], b[at]);
    return !amiss;
}

ptrdiff_t geoconv_pair_quotes(const char *text, ptrdiff_t size, char delimiter, ptrdiff_t *edges)
{
    char spare[BLOCK];
    /* What the last byte of the block before was, and whether a field was open there. */
    uint64_t was_bound = 1, was_space = 0, was_closing = 0, was_open = 0;
    uint64_t may_open = 0, astray = 0, valid;
    ptrdiff_t count = 0;
    for (ptrdiff_t at = 0; at < size; at += BLOCK) {
        const char *block = block_at(text, size, at, spare, &valid);
        const uint64_t quotes = matches(block, '"'), spaces = matches(block, ' ');
        const uint64_t ends = matches(block, '\n') | matches(block, '\r');
        const uint64_t bounds = ends | matches(block, delimiter);
        uint64_t open = quotes; /* each bit becomes the parity of the quotes up to it */
        for (int shift = 1; shift < BLOCK; shift *= 2) open ^= open << shift;
        open ^= 0 - was_open;
        const uint64_t closing = quotes & ~open, after_closing = closing << 1 | was_closing;
        const uint64_t after_bound = bounds << 1 | was_bound;
        may_open |= quotes & (after_bound | spaces << 1 | was_space);
        astray |= (quotes & open & ~(after_bound | after_closing)) | (ends & open) |
                  (after_closing & ~(bounds | quotes) & valid);
        if (astray && may_open) return -1;
        /* A doubled quote closes and opens at once, and needs no edges. */
        const uint64_t doubled = after_closing & quotes;
        count -= !astray && (doubled & 1);
        for (uint64_t bits = astray ? 0 : quotes & ~(doubled | doubled >> 1); bits; bits &= bits - 1)
            edges[count++] = at + lowest_bit(bits);
        was_bound = bounds >> 63, was_space = spaces >> 63;
        was_closing = closing >> 63, was_open = open >> 63;
    }
    return !may_open ? 0 : was_open ? -1 : count;
}

ptrdiff_t geoconv_scan(const char *text, ptrdiff_t size, char delimiter, const ptrdiff_t *edges,
                       ptrdiff_t edge_count, ptrdiff_t *ends, ptrdiff_t *through, ptrdiff_t *cuts)
{
    char spare[BLOCK];
    uint64_t valid;
    ptrdiff_t records = 0, cut_count = 0, passed = 0;
    for (ptrdiff_t at = 0; at < size; at += BLOCK) {
        const char *block = block_at(text, size, at, spare, &valid);
        const uint64_t feeds = matches(block, '\n');
        const uint64_t next_feeds = size - at > BLOCK && text[at + BLOCK] == '\n';
        const uint64_t lines = feeds | (matches(block, '\r') & ~(feeds >> 1 | next_feeds << 63));
        uint64_t inside = 0 - (uint64_t)(passed & 1);
        for (; passed < edge_count && edges[passed] < at + BLOCK; passed++)
            inside ^= ~(uint64_t)1 << (edges[passed] & (BLOCK - 1));
        uint64_t bits = (lines | matches(block, delimiter)) & valid & ~inside;
        for (; bits; bits &= bits - 1) { /* both are written, for a branch would mispredict */
            const int k = lowest_bit(bits), is_end = (int)(lines >> k & 1);
            ends[records] = cuts[cut_count] = at + k, through[records] = cut_count;
            records += is_end, cut_count += !is_end;
        }
    }
    return records;
}
