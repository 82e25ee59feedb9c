/* The twin of TextWriter's commonest case: rows that keep their text, with numbers put in. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "rows.h"

static const double POWERS[MAX_DECIMALS + 1] = {1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

/* The last `count` of eight digits. They are split in halves, then quarters, then bytes, each
   step dividing all the lanes of one word at once; no digit waits for the next. */
static inline char *put_eight(char *out, uint64_t value, int count)
{
    uint64_t word = value / 10000 | (value % 10000) << 32;
    uint64_t high = (word * 10486 >> 20) & 0x0000007F0000007F; /* / 100 */
    word = high | (word - 100 * high) << 16;
    high = (word * 103 >> 10) & 0x000F000F000F000F; /* / 10 */
    word = (high | (word - 10 * high) << 8 | 0x3030303030303030) >> 8 * (8 - count);
    for (int k = 0; k < 8; k++) out[k] = (char)(word >> 8 * k);
    return out + count;
}

/* Exactly `count` digits, up to 16. It may write 8 bytes beyond them. */
static inline char *put_digits(char *out, uint64_t value, int count)
{
    if (count > 8) out = put_eight(out, value / 100000000, count - 8), value %= 100000000, count = 8;
    return count ? put_eight(out, value, count) : out;
}

/* As Python's format "z.Nf": the exact value, rounded half to even, and never -0. */
static char *put_number(char *out, double value, int decimals, char mark)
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
    int count = 1;
    for (int k = 1; k <= 7; k++) count += (double)whole >= POWERS[k];
    while (count <= MAX_DECIMALS && (double)whole >= POWERS[count]) count++;
    out = put_digits(out, (uint64_t)whole, count);
    if (decimals) *out++ = mark;
    return put_digits(out, (uint64_t)(int64_t)rounded, decimals);
}

static char *put_text(char *out, const char *text, size_t size)
{
    memcpy(out, text, size);
    return out + size;
}

char *geoconv_join_rows(const Rows *rows, char *out)
{
    const size_t empty_size = strlen(rows->empty), end_size = strlen(rows->line_end);
    for (ptrdiff_t i = 0; i < rows->count; i++) {
        const ptrdiff_t start = rows->starts[i], stop = rows->stops[i];
        if (rows->numbers_last) out = put_text(out, rows->text + start, (size_t)(stop - start));
        for (int k = 0; k < 3; k++) {
            double value = rows->values[k][i];
            if (k || rows->numbers_last) *out++ = rows->delimiter;
            if (fabs(value) >= POWERS[MAX_DECIMALS]) return NULL;
            out = isnan(value) ? put_text(out, rows->empty, empty_size)
                               : put_number(out, value, rows->decimals[k], rows->mark);
        }
        if (!rows->numbers_last && start < stop) { /* the text starts with a delimiter */
            *out++ = rows->delimiter;
            out = put_text(out, rows->text + start + 1, (size_t)(stop - start - 1));
        }
        out = put_text(out, rows->line_end, end_size);
    }
    return out;
}
