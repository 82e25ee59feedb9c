#ifndef GEOCONV_ROWS_H
#define GEOCONV_ROWS_H

#include "records.h"

/* One column of the output. */
typedef struct {
    enum { FIELD, NUMBER, ANGLE, WORD } kind;
    /* The number of a field, the decimals of a number or of seconds, or the width of a word. */
    ptrdiff_t size;
    const void *values; /* doubles, or words that are padded with zeros */
    const char *letters; /* of an angle: "NS", or "" for a sign */
    int quoted;
} Item;

typedef struct {
    Records records;
    const ptrdiff_t *rows; /* the record of each value */
    const char *keep; /* which of those to write, or NULL for all */
    const ptrdiff_t *comments; /* records that are copied, in their places among the rows */
    const Item *items;
    ptrdiff_t count, comment_count, item_count;
    ptrdiff_t width; /* the fields beyond so many follow the items */
    int appends; /* whether those fields come first, as they stand, and padded to their number */
    char delimiter, mark;
    const char *empty, *line_end;
} Rows;

/* The bytes that the rows can need, or -1 if they are not for this writer. */
ptrdiff_t geoconv_room_for(const Rows *rows);

/* Returns the end of what it wrote, or NULL if a row is not for this writer. */
char *geoconv_join_rows(const Rows *rows, char *out, const char *limit);

#endif
