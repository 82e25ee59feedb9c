#ifndef GEOCONV_SCAN_H
#define GEOCONV_SCAN_H

#include "records.h"

ptrdiff_t geoconv_count_byte(const char *text, ptrdiff_t size, char byte);
ptrdiff_t geoconv_count_lines(const char *text, ptrdiff_t size);

/* Whether it is valid UTF-8, without the rarer first bytes: 0xE0, 0xED, and 0xF0 or more. */
int geoconv_is_usual_utf8(const char *text, ptrdiff_t size);

/* Puts the opening and closing quote of each quoted field in `edges`, which has room for every
   quote. Returns their number, or -1 if a quote is astray or a field spans lines. */
ptrdiff_t geoconv_pair_quotes(const char *text, ptrdiff_t size, char delimiter, ptrdiff_t *edges);

/* Puts the line ends that are outside `edges` in `ends`, such delimiters in `cuts`, and the number
   of cuts before each end in `through`. Each has room for one more than the text can give.
   Returns the number of ends. */
ptrdiff_t geoconv_scan(const char *text, ptrdiff_t size, char delimiter, const ptrdiff_t *edges,
                       ptrdiff_t edge_count, ptrdiff_t *ends, ptrdiff_t *through, ptrdiff_t *cuts);

#endif
