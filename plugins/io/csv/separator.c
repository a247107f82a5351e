#include "separator.h"

#include <string.h>

enum { SAMPLE_LINES = 2000, SAMPLE_BYTES = 1 << 20 };

typedef struct score {
    long figures; /* cells that look like a number or a date, in rows of several cells */
    long rows;    /* that have such a cell */
    int first_width;
    bool even; /* every row is as wide as the first */
} score;

static bool looks_like_figure(const char *cell, const char *end) {
    cell += strspn(cell, " \"");
    cell += cell < end && strchr("+-.(", *cell) != NULL ? 1 : 0;
    if (cell >= end || *cell < '0' || *cell > '9') {
        return false;
    }
    for (; cell < end; cell++) {
        if (*cell == '\t' || *cell == ';' || *cell == '|') {
            return false;
        }
    }
    return true;
}

/* Gives the number of cells in the line at *at, and moves past it. */
static int scan_line(const char **at, char separator, long *figures) {
    int width = 0;
    bool quoted = false;
    for (const char *cell = *at, *end = *at;; end++) {
        const bool last = *end == '\n' || *end == '\0';
        quoted = quoted != (*end == '"');
        if (last || (!quoted && (*end == separator || (separator == ' ' && *end == '\t')))) {
            width += end > cell || separator != ' ';
            *figures += end > cell && looks_like_figure(cell, end);
            cell = end + 1;
        }
        if (last) {
            *at = *end == '\n' ? end + 1 : end;
            return width;
        }
    }
}

static score score_of(const char *text, char separator) {
    score total = {.even = true};
    const char *at = text;
    for (int line = 0;
         *at != '\0' && (line < 20 || (line < SAMPLE_LINES && at - text < SAMPLE_BYTES));) {
        if (*at == '\n') {
            at++;
            continue;
        }
        long figures = 0;
        const int width = scan_line(&at, separator, &figures);
        total.first_width = line++ == 0 ? width : total.first_width;
        total.even = total.even && width == total.first_width;
        total.figures += width > 1 ? figures : 0;
        total.rows += width > 1 && figures > 0;
    }
    return total;
}

char csv_guess_separator(const char *text) {
    char best = ',';
    score best_score = score_of(text, ',');
    for (const char *other = "|;\t"; *other != '\0'; other++) {
        const score rival = score_of(text, *other);
        if (rival.figures > 0 && rival.figures >= best_score.figures) {
            best = *other;
            best_score = rival;
        }
    }
    /* Blanks also occur inside names, dates and numbers, so they need a clear case. */
    const score blanks = score_of(text, ' ');
    const bool decimal_commas = best == ',' && best_score.first_width == 1 && blanks.even;
    if (blanks.figures > blanks.rows / 2 && (2 * best_score.rows < blanks.rows || decimal_commas) &&
        (blanks.even || blanks.figures > blanks.rows)) {
        return ' ';
    }
    return best;
}

bool csv_may_be_one_column(const char *text) {
    const char *at = text + strcspn(text, ",\n");
    if (*at == ',') {
        return false;
    }
    bool commas = false;
    for (at += strspn(at, "\n"); *at != '\0'; at += strspn(at, "\n")) {
        at += *at == '-' ? 1 : 0;
        at += strspn(at, "0123456789");
        if (*at == ',') {
            commas = true;
            at += 1 + strspn(at + 1, "0123456789");
        }
        if (*at != '\n' && *at != '\0') {
            return false;
        }
    }
    return commas;
}
