/* Tells a sheet of values from a cover or a list of contents. */
#include "data/cells/sheet.h"

#include <stdlib.h>

enum { SAMPLE_ROWS = 2000, SAMPLE_COLUMNS = 256, LEAST_ALONE = 5, LONGEST_LIST = 20 };

static bool is_value(const char *cell) {
    return cs_kind(cell) == CS_FIGURE || cs_is_measure(cell);
}

/* Whether the row has a time or a value in another column. Adds to wordy how many more cells of
 * words it has than of times and values. */
static bool is_accompanied(const cs_sheet *sheet, int row, int column, int *wordy) {
    bool accompanied = false;
    for (int other = 0; other < cs_min(sheet->rows[row].length, SAMPLE_COLUMNS); other++) {
        const char *cell = cs_cell(sheet, row, other);
        const bool number = is_value(cell) || cs_kind(cell) == CS_DATE;
        accompanied = accompanied || (number && other != column);
        *wordy += number ? -1 : cs_kind(cell) == CS_WORDS;
    }
    return accompanied;
}

static bool holds_values(const cs_sheet *sheet, int column) {
    int n_values = 0;
    int n_accompanied = 0;
    int n_words = 0;
    int wordy = 0;
    bool counts = true; /* 1, 2, 3 or 1.1, 1.2, 2.1, as the items of a list do */
    double last = 0;
    for (int row = 0; row < cs_min(sheet->n_rows, SAMPLE_ROWS); row++) {
        const char *cell = cs_cell(sheet, row, column);
        n_words += n_values > 0 && cs_kind(cell) == CS_WORDS && !is_value(cell);
        if (is_value(cell)) {
            const double value = strtod(cell, NULL);
            counts = counts && value > last && value < last + 1.5 &&
                     cs_kind(cs_cell(sheet, row, column + 1)) == CS_WORDS;
            last = value;
            n_values++;
            n_accompanied += is_accompanied(sheet, row, column, &wordy);
        }
    }
    return !counts && n_values > n_words && (wordy <= 0 || n_values > LONGEST_LIST) &&
           (n_accompanied >= 2 || n_values >= LEAST_ALONE);
}

bool cs_sheet_holds_table(const cs_sheet *sheet) {
    for (int column = 0; column < cs_min(sheet->widest, SAMPLE_COLUMNS); column++) {
        if (holds_values(sheet, column)) {
            return true;
        }
    }
    return false;
}
