/* Rows of text cells, as a reader found them. A zeroed sheet is ready. */
#ifndef CS_SHEET_H
#define CS_SHEET_H

#include "data/observations.h"

typedef enum cs_cell_kind { CS_EMPTY, CS_MISSING, CS_FIGURE, CS_DATE, CS_WORDS } cs_cell_kind;

/* The decimal marks with which a figure can be read. */
enum { CS_WITH_POINT = 8, CS_WITH_COMMA = 16 };
enum {
    CS_STORED = 32, /* the file stores it as a number, not as text */
    CS_MEASURE = 64 /* a number with a unit or a bound; CS_WORDS until measures.c admits it */
};
enum { CS_WHOLE_SHEET = -1 };

typedef struct cs_sheet_row {
    uint32_t start; /* in cells */
    int length;
    int place;
} cs_sheet_row;

typedef struct cs_sheet {
    const cs_value *options; /* the reader's; any of COSHIFT_SHEET_OPTIONS may be absent */
    char usual_decimal;
    bool starts_with_header;
    int table; /* to be read, from 1; 0 if that is open; or CS_WHOLE_SHEET */
    bool has_measures;
    char *bytes; /* for each cell, a byte of its kind and marks, then its trimmed text and a NUL */
    size_t n_bytes;
    size_t byte_capacity;
    uint32_t *cells; /* where each text starts; 0 for an empty cell */
    size_t n_cells;
    size_t cell_capacity;
    cs_sheet_row *rows;
    int n_rows;
    size_t row_capacity;
    int widest;
} cs_sheet;

coshift_status cs_sheet_add_cell(cs_observations *seen, cs_sheet *sheet, const char *text,
                                 size_t length, bool stored);
coshift_status cs_sheet_end_row(cs_observations *seen, cs_sheet *sheet, int place);
bool cs_sheet_holds_table(const cs_sheet *sheet);
void cs_sheet_free(cs_sheet *sheet);

/* Changes to a finished sheet. The first two may move the texts that cs_cell gave. */
coshift_status cs_sheet_set_cell(cs_observations *seen, cs_sheet *sheet, int row, int column,
                                 const char *text);
/* Replaces the row's first cell by the parts between the commas of text. */
coshift_status cs_sheet_split_first_cell(cs_observations *seen, cs_sheet *sheet, int row,
                                         const char *text);
void cs_sheet_make_figure(cs_sheet *sheet, int row, int column);
void cs_sheet_drop_rows(cs_sheet *sheet, int from, int to);
void cs_sheet_keep_columns(cs_sheet *sheet, int from, int to);

/* Cells outside a row are empty. */
static inline const char *cs_cell(const cs_sheet *sheet, int row, int column) {
    static const char empty[2] = {CS_EMPTY, '\0'};
    const cs_sheet_row *at = &sheet->rows[row];
    const uint32_t start =
        column >= 0 && column < at->length ? sheet->cells[at->start + (uint32_t)column] : 0;
    return start > 0 ? sheet->bytes + start : &empty[1];
}

/* These take a text that cs_cell gave. */
static inline cs_cell_kind cs_kind(const char *cell) {
    return (cs_cell_kind)(cell[-1] & 7);
}

static inline int cs_decimal_marks(const char *cell) {
    return cell[-1] & (CS_WITH_POINT | CS_WITH_COMMA);
}

static inline bool cs_is_stored(const char *cell) {
    return (cell[-1] & CS_STORED) != 0;
}

static inline bool cs_is_measure(const char *cell) {
    return (cell[-1] & CS_MEASURE) != 0;
}

static inline bool cs_is_year(const char *cell) {
    return (cell[0] == '1' || cell[0] == '2') && strspn(cell, "0123456789") == 4 &&
           cell[4] == '\0' && strcmp(cell, "2200") <= 0;
}

bool cs_sheet_option_given(const cs_sheet *sheet, const char *name);
/* Whether the option, or one of its list, is this word. */
bool cs_sheet_option_is(const cs_sheet *sheet, const char *name, const char *word);

#endif
