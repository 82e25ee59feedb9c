/* The twin of Column.read, for the spellings that can mean only one thing. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cells.h"

#define MAX_DIGITS 19 /* that always fit 64 bits */
#define MAX_CELL 100

/* What is left of a cell. Whole words may be loaded up to `limit`, the end of the chunk. */
typedef struct {
    const char *at, *stop, *limit;
} Cursor;

/* Digits with perhaps a mark among them. `digits` wraps around if there are too many. */
typedef struct {
    const char *start, *stop;
    uint64_t digits;
    int count, decimals, has_mark;
} Decimal;

static const uint64_t TENS[9] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};

static inline int is_digit(char c) { return (unsigned char)(c - '0') < 10; }

static inline int take(Cursor *c, char byte)
{
    return c->at < c->stop && *c->at == byte ? (c->at++, 1) : 0;
}

static inline int take_text(Cursor *c, const char *text)
{
    const size_t size = strlen(text);
    return (size_t)(c->stop - c->at) >= size && !memcmp(c->at, text, size) ? (c->at += size, 1) : 0;
}

/* Appends a run of digits to `value`, eight at a time, and returns its length. */
static inline int take_digits(Cursor *c, uint64_t *value)
{
    const char *start = c->at;
    while (c->limit - c->at >= 8) {
        uint64_t word = get_word(c->at) ^ 0x3030303030303030;
        const uint64_t others = ((word + 0x7676767676767676) | word) & 0x8080808080808080;
        int count = others ? lowest_bit(others) >> 3 : 8;
        if (count > c->stop - c->at) count = (int)(c->stop - c->at);
        if (!count) return (int)(c->at - start);
        word <<= 64 - 8 * count;
        word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FF;
        word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFF;
        *value = *value * TENS[count] + ((word * 10000 + (word >> 32)) & 0xFFFFFFFF);
        c->at += count;
        if (count < 8) return (int)(c->at - start);
    }
    while (c->at < c->stop && is_digit(*c->at)) *value = *value * 10 + (uint64_t)(*c->at++ - '0');
    return (int)(c->at - start);
}

static inline Decimal take_decimal(Cursor *c, char mark)
{
    Decimal d = {c->at, NULL, 0, 0, 0, 0};
    d.count = take_digits(c, &d.digits);
    if ((d.has_mark = take(c, mark))) d.count += d.decimals = take_digits(c, &d.digits);
    d.stop = c->at;
    return d;
}

/* The nearest double, where one division or product does not give it. */
static double long_value(Decimal d, int power)
{
    if (d.count <= MAX_DIGITS && power <= 0 && power >= -MAX_POWER) {
        /* The quotient in twice the precision decides, unless it is all but a tie. */
        const double high = (double)d.digits, ten = POWERS[-power], quotient = high / ten;
        const uint64_t rounded = (uint64_t)high;
        const double low = d.digits < rounded ? -(double)(rounded - d.digits)
                                              : (double)(d.digits - rounded);
        const double rest = (fma(-quotient, ten, high) + low) / ten, doubt = quotient * 1e-29;
        if (quotient + (rest - doubt) == quotient + (rest + doubt)) return quotient + rest;
    }
    char text[MAX_CELL + 16], *out = text; /* without a mark, which the locale would govern */
    for (const char *p = d.start; p < d.stop; p++)
        if (is_digit(*p)) *out++ = *p;
    snprintf(out, 16, "e%d", power);
    return strtod(text, NULL);
}

static inline double value_of(Decimal d, int exponent)
{
    const int power = exponent - d.decimals;
    if (d.count > MAX_DIGITS || d.digits > (uint64_t)1 << 53 || abs(power) > MAX_POWER)
        return long_value(d, power);
    const double digits = (double)(int64_t)d.digits; /* both are exact, so it rounds once */
    return power > 0 ? digits * POWERS[power] : digits / POWERS[-power];
}

static inline int read_plain(Cursor c, char mark, double *value)
{
    static const double SIGNS[2] = {1, -1};
    const int negative = *c.at == '-';
    c.at += negative | (*c.at == '+');
    const Decimal d = take_decimal(&c, mark);
    int exponent = 0;
    if (!d.count) return 0;
    if (c.at < c.stop) {
        if (!take(&c, 'e') && !take(&c, 'E')) return 0;
        const int down = take(&c, '-');
        if (!down) take(&c, '+');
        uint64_t size = 0;
        const int count = take_digits(&c, &size);
        if (!count || count > 4 || c.at < c.stop) return 0;
        exponent = down ? -(int)size : (int)size;
    }
    *value = SIGNS[negative] * value_of(d, exponent);
    return !isinf(*value);
}

/* 1 for north or east, -1 for south or west, or 0. */
static inline int way_of(char byte, const char *letters)
{
    return *letters ? (byte == letters[0]) - (byte == letters[1]) : 0;
}

/* One part of an angle: it starts and ends with a digit. */
static inline int take_part(Cursor *c, char mark, int most, Decimal *d)
{
    *d = take_decimal(c, mark);
    const int whole = d->count - d->decimals;
    return whole >= 1 && whole <= most && d->has_mark == (d->decimals > 0);
}

/* 48°51'29.6"N, N48 51 29.6, -48:51:29.6, 48d51m29.6, 48°51.49'N, 48.858°N, 48.858N. */
static int read_angle(Cursor c, const Spelling *spelling, int quoted, double *value)
{
    int way = way_of(c.stop[-1], spelling->letters);
    if (way) {
        if (--c.stop > c.at && c.stop[-1] == ' ') c.stop--;
    } else if ((way = way_of(*c.at, spelling->letters))) {
        c.at++, take(&c, ' ');
    }
    const double sign = way ? way * spelling->lettered : take(&c, '-') ? -1 : 1;
    Decimal d, m, s;
    if (!take_part(&c, spelling->mark, 3, &d)) return 0;
    const int degree_sign = take_text(&c, "\xC2\xB0") || take_text(&c, "\xC2\xBA");
    if (c.at == c.stop) return *value = sign * value_of(d, 0), 1;
    const int marked = degree_sign || take(&c, ':') || take(&c, 'd');
    if (d.has_mark || !(take(&c, ' ') || marked) || !take_part(&c, spelling->mark, 2, &m)) return 0;
    const int prime = take(&c, '\'') || take_text(&c, "\xE2\x80\xB2") ||
                      take_text(&c, "\xE2\x80\x99");
    const double minutes = value_of(m, 0);
    double seconds = 0;
    if (c.at < c.stop) {
        const int parted = prime || take(&c, ':') || take(&c, 'm');
        if (m.has_mark || !(take(&c, ' ') || parted) || !take_part(&c, spelling->mark, 2, &s))
            return 0;
        if (!(quoted ? take_text(&c, "\"\"") : take(&c, '"')) && !take_text(&c, "''") &&
            !take_text(&c, "\xE2\x80\xB3"))
            take_text(&c, "\xE2\x80\x9D");
        seconds = value_of(s, 0);
    } else if (!degree_sign && !way) {
        return 0; /* 12d30 and 12 345 have other readings */
    }
    *value = sign * ((value_of(d, 0) * 3600 + minutes * 60 + seconds) / 3600);
    return c.at == c.stop && minutes < 60 && seconds < 60;
}

static int is_missing(Cursor c, const char *words)
{
    for (const char *end; (end = strchr(words, ' ')); words = end + 1) {
        const char *p = c.at;
        if (end - words != c.stop - p) continue;
        while (p < c.stop && (*p >= 'A' && *p <= 'Z' ? *p + 32 : *p) == *words) p++, words++;
        if (p == c.stop) return 1;
    }
    return 0;
}

static inline void trim(Cursor *c)
{
    while (c->at < c->stop && (*c->at == ' ' || *c->at == '\t')) c->at++;
    while (c->at < c->stop && (c->stop[-1] == ' ' || c->stop[-1] == '\t')) c->stop--;
}

int geoconv_read_cells(const Records *records, const ptrdiff_t *rows, ptrdiff_t count,
                       ptrdiff_t field, const Spelling *spelling, double *values)
{
    int was_angle = 0; /* the next cell is likely spelt as the last */
    for (ptrdiff_t i = 0; i < count; i++) {
        Span cell;
        if (!get_fields(records, rows[i], field, field, &cell)) return 0;
        Cursor c = {cell.start, cell.stop, records->text + records->size};
        trim(&c);
        const int quoted = c.stop - c.at > 1 && *c.at == '"' && c.stop[-1] == '"';
        if (quoted) {
            if (*cell.start == '\t') return 0;
            c.at++, c.stop--, trim(&c);
        }
        if (c.stop - c.at > MAX_CELL) return 0;
        if (c.at < c.stop) {
            /* What both can read, they read alike. */
            if (!was_angle && read_plain(c, spelling->mark, values + i)) continue;
            if (spelling->sexagesimal && read_angle(c, spelling, quoted, values + i)) {
                was_angle = 1;
                continue;
            }
            was_angle = 0;
            if (read_plain(c, spelling->mark, values + i)) continue;
            if (!is_missing(c, spelling->missing)) return 0;
        }
        values[i] = NAN;
    }
    return 1;
}
