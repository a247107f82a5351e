/* Writes the user's text as one CSV field. Optional, and compiled into the plugin. */
#ifndef COSHIFT_CSV_TEXT_H
#define COSHIFT_CSV_TEXT_H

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

/* Quotes where RFC 4180 asks, and puts an apostrophe before what looks like a formula. */
static inline void coshift_csv_text(FILE *file, const char *text) {
    const bool formula = coshift_looks_like_formula(text);
    bool quoted = formula;
    for (const char *c = text; *c != '\0'; c++) {
        quoted = quoted || (unsigned char)*c < ' ' || *c == ',' || *c == '"' || *c == ';';
    }
    if (!quoted) {
        fputs(text, file);
        return;
    }
    fputs(formula ? "\"'" : "\"", file);
    for (const char *c = text; *c != '\0'; c++) {
        if (*c == '"') {
            fputc('"', file);
        }
        fputc(*c, file);
    }
    fputc('"', file);
}

#endif
