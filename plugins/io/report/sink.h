/* Markup and numbers, written quickly: a page holds up to a million of them. */
#ifndef REPORT_SINK_H
#define REPORT_SINK_H

#include <stdint.h>
#include <stdio.h>

/* The host checks the file for errors when it closes it. */
typedef struct sink {
    FILE *file;
    size_t written;
} sink;

static inline void put_char(sink *out, char c) {
    putc_unlocked(c, out->file);
    out->written++;
}

void put_bytes(sink *out, const char *bytes, size_t length);

/* Like fprintf, with directives of its own:
 *   %s  our own markup         %t  the user's text, escaped for HTML and SVG
 *   %d  an int                 %v  the same with its line breaks kept
 *   %l  an int64_t, as 12,345  %j  the user's text as a JSON string that is safe inside <script>
 *   %c  a count (int), likewise
 *   %n  "s" unless an int is 1 %f  a coordinate (double), to one decimal
 *   %p  a probability, as 98%  %g  a double to 4 digits, or a dash for NaN
 *   %%  a per cent sign */
void put(sink *out, const char *format, ...);

void put_tenths(sink *out, long tenths);

#define NUMBER_SIZE 32
/* A finite value to so many significant digits (at most 15), but never with whole digits rounded
 * away. The text is valid JSON. Returns its length. */
int format_number(double value, int digits, char text[NUMBER_SIZE]);
void put_number(sink *out, double value, int digits);

#endif
