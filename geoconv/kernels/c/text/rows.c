/* The twin of TextWriter: rows that keep their text, with the results put in. */
#include <math.h>
#include <string.h>

#include "rows.h"

#define MAX_DECIMALS 15
#define MAX_SECOND_DECIMALS 12 /* a degree has fewer than 2^52 such steps */
#define MAX_ITEM_SIZE 56 /* an angle with a delimiter, quotes, and room to write whole words */
#define MAX_EMPTY_SIZE 3

/* The four digits of each number below 10000. */
#define FOUR_1(a) a "0", a "1", a "2", a "3", a "4", a "5", a "6", a "7", a "8", a "9"
#define FOUR_2(a) FOUR_1(a "0"), FOUR_1(a "1"), FOUR_1(a "2"), FOUR_1(a "3"), FOUR_1(a "4"), \
                  FOUR_1(a "5"), FOUR_1(a "6"), FOUR_1(a "7"), FOUR_1(a "8"), FOUR_1(a "9")
#define FOUR_3(a) FOUR_2(a "0"), FOUR_2(a "1"), FOUR_2(a "2"), FOUR_2(a "3"), FOUR_2(a "4"), \
                  FOUR_2(a "5"), FOUR_2(a "6"), FOUR_2(a "7"), FOUR_2(a "8"), FOUR_2(a "9")
static const char FOUR[10001][5] = {FOUR_3("0"), FOUR_3("1"), FOUR_3("2"), FOUR_3("3"), FOUR_3("4"),
                                    FOUR_3("5"), FOUR_3("6"), FOUR_3("7"), FOUR_3("8"), FOUR_3("9")};

/* The last `count` of four digits, at least one. It may write 3 bytes beyond them. */
static inline char *put_four(char *out, uint32_t value, int count)
{
    memcpy(out, (const char *)FOUR + sizeof *FOUR * value + 4 - count, 4);
    return out + count;
}

static inline char *put_eight(char *out, uint32_t value, int count)
{
    if (count <= 4) return put_four(out, value, count);
    return put_four(put_four(out, value / 10000, count - 4), value % 10000, 4);
}

/* A value below 10^count, as exactly `count` digits: 1 to 16. */
static inline char *put_digits(char *out, uint64_t value, int count)
{
    if (count <= 8) return put_eight(out, (uint32_t)value, count);
    out = put_eight(out, (uint32_t)(value / 100000000), count - 8);
    return put_eight(out, (uint32_t)(value % 100000000), 8);
}

static inline char *put_leading(char *out, uint32_t value)
{
    return put_four(out, value, 1 + (value >= 10) + (value >= 100) + (value >= 1000));
}

static inline char *put_whole(char *out, int64_t whole)
{
    const uint32_t small = (uint32_t)whole;
    if (whole < 10000) return put_leading(out, small);
    if (whole < 100000000) return put_four(put_leading(out, small / 10000), small % 10000, 4);
    int count = 9;
    while (count <= MAX_DECIMALS && (double)whole >= POWERS[count]) count++;
    return put_digits(out, (uint64_t)whole, count);
}

/* As Python's format "z.Nf": the exact value, rounded half to even, and never -0. */
static inline char *put_number(char *out, double value, int decimals, char mark)
{
    const double two52 = 4503599627370496.0, power = POWERS[decimals];
    int64_t whole = (int64_t)fabs(value);
    double fraction = fabs(value) - (double)whole, scaled = fraction * power;
    double rounded = (scaled + two52) - two52;
    if (fabs(scaled - rounded) == 0.5) { /* the product's own rounding may have made the tie */
        double lost = fma(fraction, power, -scaled);
        if (lost != 0) rounded = scaled + copysign(0.5, lost);
        if (decimals == 0) rounded = (double)(whole & 1);
    }
    if (rounded == power) rounded = 0, whole++;
    *out = '-', out += (value < 0) & ((whole > 0) | (rounded > 0)); /* a branch would mispredict */
    out = put_whole(out, whole);
    if (!decimals) return out;
    *out++ = mark;
    return put_digits(out, (uint64_t)(int64_t)rounded, decimals);
}

/* As format_dms: the exact value, rounded half up. */
static char *put_angle(char *out, double value, const Item *item, char mark)
{
    const double unit = POWERS[item->size], steps = 3600 * unit;
    int64_t degrees = (int64_t)fabs(value);
    const double fraction = fabs(value) - (double)degrees, scaled = fraction * steps;
    int64_t count = (int64_t)scaled;
    const double rest = scaled - (double)count;
    count += rest > 0.5;
    if (rest == 0.5) count += fma(fraction, steps, -scaled) >= 0;
    if ((double)count == steps) count = 0, degrees++;
    const int negative = (value < 0) & ((degrees > 0) | (count > 0));
    const unsigned seconds = (unsigned)((double)count / unit); /* too coarse to round up to one */
    *out = '-', out += negative & !*item->letters;
    out = put_whole(out, degrees);
    *out++ = '\xC2', *out++ = '\xB0';
    out = put_four(out, seconds / 60, 2), *out++ = '\'';
    out = put_four(out, seconds % 60, 2);
    if (item->size) {
        *out++ = mark;
        out = put_digits(out, (uint64_t)(count - seconds * (int64_t)unit), (int)item->size);
    }
    *out++ = '"';
    if (item->quoted) *out++ = '"';
    if (*item->letters) *out++ = item->letters[negative];
    return out;
}

static inline char *put_short(char *out, const char *text)
{
    while (*text) *out++ = *text++;
    return out;
}

/* Null if it would pass the limit. */
static inline char *put_span(char *out, const char *limit, Span span)
{
    if (span.stop - span.start > limit - out) return NULL;
    memcpy(out, span.start, (size_t)(span.stop - span.start));
    return out + (span.stop - span.start);
}

static inline char *put_result(char *out, const Rows *rows, const Item *item, ptrdiff_t i)
{
    if (item->kind == WORD) {
        const char *word = (const char *)item->values + i * item->size;
        if (!*word) return put_short(out, rows->empty);
        *out = '"', out += item->quoted;
        for (ptrdiff_t k = 0; k < item->size && word[k]; k++) *out++ = word[k];
    } else {
        const double value = ((const double *)item->values)[i];
        if (!(fabs(value) < POWERS[MAX_DECIMALS]))
            return isnan(value) ? put_short(out, rows->empty) : NULL;
        *out = '"', out += item->quoted;
        out = item->kind == ANGLE ? put_angle(out, value, item, rows->mark)
                                  : put_number(out, value, (int)item->size, rows->mark);
    }
    *out = '"';
    return out + item->quoted;
}

/* The most that a row takes beside its own text and padding. */
static ptrdiff_t row_room(const Rows *rows)
{
    ptrdiff_t room = 4;
    for (ptrdiff_t k = 0; k < rows->item_count; k++)
        room += rows->items[k].kind == FIELD ? 1 + MAX_EMPTY_SIZE : MAX_ITEM_SIZE;
    return room;
}

ptrdiff_t geoconv_room_for(const Rows *rows)
{
    static const ptrdiff_t MOST[] = {PTRDIFF_MAX, MAX_DECIMALS, MAX_SECOND_DECIMALS, 40};
    if (strlen(rows->empty) > MAX_EMPTY_SIZE || strlen(rows->line_end) > 2 || rows->width < 1)
        return -1;
    for (const Item *item = rows->items; item < rows->items + rows->item_count; item++) {
        if (item->size < (item->kind == WORD) || item->size > MOST[item->kind]) return -1;
        if (*item->letters && strlen(item->letters) != 2) return -1;
    }
    const double each = (double)row_room(rows);
    double room = (double)rows->records.size + each * (double)(rows->count + 1) +
                  2 * (double)rows->comment_count;
    for (ptrdiff_t i = 0; i < rows->count; i++) {
        if (rows->rows[i] < 0 || rows->rows[i] >= rows->records.count) return -1;
        const ptrdiff_t count = rows->records.counts[rows->rows[i]];
        if (count < 1) return -1;
        if (rows->appends && count < rows->width)
            room += (double)(rows->width - count) * (1 + MAX_EMPTY_SIZE);
    }
    return room < 1e9 ? (ptrdiff_t)room : -1;
}

static int is_blank(Span span, char delimiter)
{
    while (span.start < span.stop && (*span.start == delimiter || *span.start == ' ')) span.start++;
    return span.start == span.stop;
}

/* Its text stays before `limit`, beyond which there is room for all else in one row. */
static inline char *put_row(const Rows *rows, ptrdiff_t i, char *out, const char *limit)
{
    const Records *records = &rows->records;
    const ptrdiff_t record = rows->rows[i], count = records->counts[record];
    Span span;
    if (out > limit) return NULL;
    if (rows->appends) {
        if (!get_fields(records, record, 0, rows->width - 1, &span)) return NULL;
        if (!(out = put_span(out, limit, span))) return NULL;
        for (ptrdiff_t k = count; k < rows->width; k++) {
            if (limit - out <= MAX_EMPTY_SIZE) return NULL;
            *out++ = rows->delimiter, out = put_short(out, rows->empty);
        }
    }
    for (ptrdiff_t k = 0; k < rows->item_count; k++) {
        const Item *item = rows->items + k;
        if (k || rows->appends) *out++ = rows->delimiter;
        if (item->kind != FIELD) out = put_result(out, rows, item, i);
        else if (!get_fields(records, record, item->size, item->size, &span)) return NULL;
        else out = span.start < span.stop ? put_span(out, limit, span) : put_short(out, rows->empty);
        if (!out) return NULL;
    }
    if (count > rows->width) {
        if (!get_fields(records, record, rows->width, count, &span)) return NULL;
        if (!rows->appends || !is_blank(span, rows->delimiter)) {
            *out++ = rows->delimiter;
            if (!(out = put_span(out, limit, span))) return NULL;
        }
    }
    return put_short(out, rows->line_end);
}

char *geoconv_join_rows(const Rows *given, char *out, const char *limit)
{
    const Rows rows = *given; /* a copy, which no byte that is written can alias */
    ptrdiff_t next = 0;
    limit -= row_room(&rows);
    for (ptrdiff_t i = 0; i <= rows.count && out; i++) {
        while (next < rows.comment_count && (i == rows.count || rows.comments[next] < rows.rows[i])) {
            Span span;
            if (!get_fields(&rows.records, rows.comments[next++], 0, PTRDIFF_MAX, &span)) return NULL;
            if (!(out = put_span(out, limit, span))) return NULL;
            out = put_short(out, rows.line_end);
        }
        if (i < rows.count && (!rows.keep || rows.keep[i])) out = put_row(&rows, i, out, limit);
    }
    return out;
}
