/* Writes the user's text as one CSV field. */
#ifndef COSHIFT_KIT_CSV_TEXT_H
#define COSHIFT_KIT_CSV_TEXT_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Whether a spreadsheet would run the text. A signed number is harmless. */
static inline bool coshift_looks_like_formula(const char *text) {
    const char *start = text + strspn(text, " ");
    if (*start == '\0' || strchr("=+-@\t\r", *start) == NULL) {
        return false;
    }
    char *end = NULL;
    (void)strtod(start, &end);
    return *end != '\0' || strspn(start, "+-.0123456789eE") != strlen(start);
}

/* The length in bytes of the character at text, if a terminal would obey it, and otherwise 0:
 * controls, line separators, and the marks that reverse the direction of what follows. */
static inline int coshift_control_at(const char *text, unsigned *code) {
    const unsigned char *at = (const unsigned char *)text;
    if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0) {
        *code = at[1];
        return 2;
    }
    if (at[0] == 0xe2 && (at[1] & 0xfe) == 0x80 && (at[2] & 0xc0) == 0x80) {
        *code = 0x2000U | (at[1] & 1U) << 6 | (at[2] & 0x3fU);
        return (*code >= 0x2028 && *code <= 0x202e) || (*code >= 0x2066 && *code <= 0x2069) ? 3 : 0;
    }
    *code = at[0];
    return at[0] < 0x20 || at[0] == 0x7f ? 1 : 0;
}

/* Quotes where RFC 4180 asks, puts an apostrophe before what looks like a formula, and spells out
 * control characters, as in \n and \x1b, since results are often printed to a terminal. */
static inline void coshift_csv_text(FILE *file, const char *text) {
    const bool formula = coshift_looks_like_formula(text);
    const bool quoted = formula || strpbrk(text, ",\";") != NULL;
    fputs(formula ? "\"'" : quoted ? "\"" : "", file);
    for (const char *c = text; *c != '\0';) {
        unsigned code = 0;
        const int length = coshift_control_at(c, &code);
        if (length == 0) {
            fputs(*c == '"' ? "\"" : "", file);
            fputc(*c++, file);
        } else if (code == '\n' || code == '\t') {
            fputs(code == '\n' ? "\\n" : "\\t", file);
        } else {
            fprintf(file, code < 0x80 ? "\\x%02x" : "\\u%04x", code);
        }
        c += length;
    }
    fputs(quoted ? "\"" : "", file);
}

#endif
