/* A chunk of text and where its records and fields lie, as tables/text/scan.py holds them. */
#ifndef GEOCONV_RECORDS_H
#define GEOCONV_RECORDS_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *start, *stop;
} Span;

typedef struct {
    const char *text;
    const ptrdiff_t *starts, *stops, *first, *counts; /* one for each record */
    const ptrdiff_t *cuts;
    ptrdiff_t size, count, cut_count;
} Records;

/* Fields `from` to `to` of a record, with the delimiters between them, as far as it has them.
   Returns 0 if the positions do not describe the text. */
static inline int get_fields(const Records *r, ptrdiff_t record, ptrdiff_t from, ptrdiff_t to,
                             Span *span)
{
    if (record < 0 || record >= r->count || from < 0 || to < from) return 0;
    const ptrdiff_t first = r->first[record], count = r->counts[record];
    if (first < 0 || count < 1 || count - 1 > r->cut_count - first) return 0;
    const ptrdiff_t stop = to < count - 1 ? r->cuts[first + to] : r->stops[record];
    ptrdiff_t start = from ? stop : r->starts[record];
    if (from && from < count) {
        if (r->cuts[first + from - 1] >= r->size) return 0;
        start = r->cuts[first + from - 1] + 1;
    }
    if (start < 0 || stop < start || stop > r->size) return 0;
    span->start = r->text + start, span->stop = r->text + stop;
    return 1;
}

/* Every power of ten that a double holds exactly. */
#define MAX_POWER 22
static const double POWERS[MAX_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                             1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                             1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* Eight bytes, the first of them lowest, on any processor. Compilers make it one load. */
static inline uint64_t get_word(const char *text)
{
    const unsigned char *b = (const unsigned char *)text;
    return (uint64_t)b[0] | (uint64_t)b[1] << 8 | (uint64_t)b[2] << 16 | (uint64_t)b[3] << 24 |
           (uint64_t)b[4] << 32 | (uint64_t)b[5] << 40 | (uint64_t)b[6] << 48 |
           (uint64_t)b[7] << 56;
}

/* The place of the lowest bit of a word that is not 0. */
static inline int lowest_bit(uint64_t word)
{
#if defined(__GNUC__) && !defined(GEOCONV_PORTABLE)
    return __builtin_ctzll(word);
#else
    word = ~word & (word - 1);
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return (int)(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
#endif
}

#endif
