/* The twin of Column.read, for the spellings that can mean only one thing. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cells.h"

#define MAX_DIGITS 19 /* that always fit 64 bits */
#define MAX_CELL 100

/* What is left of a cell. */
typedef struct {
    const char *at, *stop;
} Cursor;

/* Digits with perhaps a mark among them. `digits` wraps around if there are too many. */
typedef struct {
    const char *start, *stop;
    uint64_t digits;
    int count, decimals, has_mark;
} Decimal;

static const double SIGNS[2] = {1, -1}; /* a branch on the sign would mispredict */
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

/* Eight bytes, in which the digits have become 0 to 9. */
static inline uint64_t get_digits(const char *text) { return get_word(text) ^ 0x3030303030303030; }

/* The top bit of the first byte that is no digit, and perhaps of later ones. */
static inline uint64_t others_in(uint64_t word)
{
    return ((word + 0x7676767676767676) | word) & 0x8080808080808080;
}

/* The number that eight digits spell: they join in pairs, then in fours, all lanes at once. */
static inline uint64_t eight_digits(uint64_t word)
{
    word = (word * (1 + (10 << 8)) >> 8) & 0x00FF00FF00FF00FF;
    word = (word * (1 + (100 << 16)) >> 16) & 0x0000FFFF0000FFFF;
    return word * (1 + ((uint64_t)10000 << 32)) >> 32;
}

/* Appends a run of digits to `value`, and returns its length. */
static inline int take_digits(Cursor *c, uint64_t *value)
{
    const char *start = c->at;
    while (c->stop - c->at >= 8 && !others_in(get_digits(c->at)))
        *value = *value * TENS[8] + eight_digits(get_digits(c->at)), c->at += 8;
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

/* The commonest spelling, without a loop: up to 7 digits, the mark, and up to 16 more. It loads
   up to OVERREAD bytes from the cell's start. */
#define OVERREAD 32
static inline int read_usual(Span cell, char mark, double *value)
{
    const int negative = *cell.start == '-';
    const char *at = cell.start + negative;
    const uint64_t head = get_digits(at);
    const int whole = lowest_bit(others_in(head) | (uint64_t)1 << 63) >> 3;
    const ptrdiff_t decimals = cell.stop - at - whole - 1;
    if (!whole || at[whole] != mark || decimals < 1 || decimals > 16) return 0;
    uint64_t digits = eight_digits(head << (64 - 8 * whole)), word = get_digits(at + whole + 1);
    int left = (int)decimals;
    if (left > 8) {
        if (others_in(word) || whole + left > MAX_DIGITS) return 0;
        digits = digits * TENS[8] + eight_digits(word), word = get_digits(at + whole + 9), left -= 8;
    }
    word <<= 64 - 8 * left;
    digits = digits * TENS[left] + eight_digits(word);
    *value = SIGNS[negative] * ((double)(int64_t)(digits & INT64_MAX) / POWERS[decimals]);
    return !others_in(word) && digits <= (uint64_t)1 << 53;
}

static int read_plain(Cursor c, char mark, double *value)
{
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

/* Degrees, minutes or seconds: up to `most` digits, and perhaps a fraction. */
static inline int take_part(Cursor *c, char mark, int most, double *value, int *has_mark)
{
    Decimal d = {c->at, NULL, 0, 0, 0, 0};
    for (; c->at < c->stop && is_digit(*c->at); d.count++)
        d.digits = d.digits * 10 + (uint64_t)(*c->at++ - '0');
    if (d.count < 1 || d.count > most) return 0;
    *value = (double)(int)d.digits;
    if (!(*has_mark = take(c, mark))) return 1;
    d.count += d.decimals = take_digits(c, &d.digits), d.stop = c->at;
    *value = value_of(d, 0);
    return d.decimals > 0;
}

/* 48°51'29.6"N, N48 51 29.6, -48:51:29.6, 48d51m29.6, 48°51.49'N, 48.858°N, 48.858N. */
static inline int read_angle(Cursor c, const Spelling *spelling, int quoted, double *value)
{
    int way = way_of(c.stop[-1], spelling->letters), fraction;
    if (way) {
        if (--c.stop > c.at && c.stop[-1] == ' ') c.stop--;
    } else if ((way = way_of(*c.at, spelling->letters))) {
        c.at++, take(&c, ' ');
    }
    const double sign = way ? way * spelling->lettered : SIGNS[take(&c, '-')];
    double d, m, s = 0;
    if (!take_part(&c, spelling->mark, 3, &d, &fraction)) return 0;
    const int degree_sign = take_text(&c, "\xC2\xB0") || take_text(&c, "\xC2\xBA");
    if (c.at == c.stop) return *value = sign * d, 1;
    const int marked = degree_sign || take(&c, ':') || take(&c, 'd');
    if (fraction || !(take(&c, ' ') || marked)) return 0;
    if (!take_part(&c, spelling->mark, 2, &m, &fraction)) return 0;
    const int prime = take(&c, '\'') || take_text(&c, "\xE2\x80\xB2") ||
                      take_text(&c, "\xE2\x80\x99");
    if (c.at < c.stop) {
        const int parted = prime || take(&c, ':') || take(&c, 'm');
        if (fraction || !(take(&c, ' ') || parted)) return 0;
        if (!take_part(&c, spelling->mark, 2, &s, &fraction)) return 0;
        if (!(quoted ? take_text(&c, "\"\"") : take(&c, '"')) && !take_text(&c, "''") &&
            !take_text(&c, "\xE2\x80\xB3"))
            take_text(&c, "\xE2\x80\x9D");
    } else if (!degree_sign && !way) {
        return 0; /* 12d30 and 12 345 have other readings */
    }
    *value = sign * ((d * 3600 + m * 60 + s) / 3600);
    return c.at == c.stop && m < 60 && s < 60;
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

int geoconv_read_cells(const Records *given, const ptrdiff_t *rows, ptrdiff_t count,
                       ptrdiff_t field, const Spelling *spelling, double *values)
{
    const Records records = *given;
    const char mark = spelling->mark;
    int was_angle = 0; /* a cell is likely spelt as the last; what both ways read, they read alike */
    for (ptrdiff_t i = 0; i < count; i++) {
        Span cell;
        if (!get_fields(&records, rows[i], field, field, &cell)) return 0;
        const int has_room = records.size - (cell.start - records.text) >= OVERREAD;
        if (!was_angle && has_room && read_usual(cell, mark, values + i)) continue;
        Cursor c = {cell.start, cell.stop};
        trim(&c);
        const int quoted = c.stop - c.at > 1 && *c.at == '"' && c.stop[-1] == '"';
        if (quoted) {
            if (*cell.start == '\t') return 0;
            c.at++, c.stop--, trim(&c);
        }
        if (c.stop - c.at > MAX_CELL) return 0;
        if (c.at < c.stop) {
            if (!was_angle && read_plain(c, mark, values + i)) continue;
            was_angle = spelling->sexagesimal && read_angle(c, spelling, quoted, values + i);
            if (was_angle || read_plain(c, mark, values + i)) continue;
            if (!is_missing(c, spelling->missing)) return 0;
        }
        values[i] = NAN;
    }
    return 1;
}
