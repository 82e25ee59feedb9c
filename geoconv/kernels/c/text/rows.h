#ifndef GEOCONV_ROWS_H
#define GEOCONV_ROWS_H

#include <stddef.h>

#define MAX_DECIMALS 15
/* A delimiter, a sign, 16 digits, the mark, the decimals, and room to write whole words. */
#define MAX_NUMBER_SIZE (27 + MAX_DECIMALS)

typedef struct {
    ptrdiff_t count;
    const char *text;
    const ptrdiff_t *starts, *stops; /* of the text that each row keeps */
    const double *values[3];
    int decimals[3];
    int numbers_last;
    char delimiter, mark;
    const char *empty, *line_end;
} Rows;

/* Returns the end of what it wrote, or NULL if a number is too large for it. */
char *geoconv_join_rows(const Rows *rows, char *out);

#endif
