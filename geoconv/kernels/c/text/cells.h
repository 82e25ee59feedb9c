#ifndef GEOCONV_CELLS_H
#define GEOCONV_CELLS_H

#include "records.h"

typedef struct {
    char mark;
    /* Whether a cell may be in degrees, minutes and seconds, and with which letters: "NS" or "". */
    int sexagesimal;
    const char *letters;
    double lettered; /* multiplies an angle that has a letter */
    const char *missing; /* the words for nothing, in lower case, each with a blank after it */
} Spelling;

/* One field of some records, with NaN where it is empty. Returns 0 at the first cell in doubt. */
int geoconv_read_cells(const Records *records, const ptrdiff_t *rows, ptrdiff_t count,
                       ptrdiff_t field, const Spelling *spelling, double *values);

#endif
