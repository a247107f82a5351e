/* Rows of text cells, as a reader found them. A zeroed sheet is ready. */
#ifndef CS_SHEET_H
#define CS_SHEET_H

#include "data/observations.h"

typedef enum cs_cell_kind { CS_EMPTY, CS_MISSING, CS_FIGURE, CS_DATE, CS_WORDS } cs_cell_kind;

/* The decimal marks with which a figure can be read. */
enum { CS_WITH_POINT = 8, CS_WITH_COMMA = 16 };

typedef struct cs_sheet_row {
    uint32_t start; /* in cells */
    int length;
    int place;
} cs_sheet_row;

typedef struct cs_sheet {
    const cs_value *options; /* the reader's; any of COSHIFT_SHEET_OPTIONS may be absent */
    char usual_decimal;
    bool starts_with_header;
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
                                 size_t length);
coshift_status cs_sheet_end_row(cs_observations *seen, cs_sheet *sheet, int place);
/* Finds the table within the sheet, and observes its values. */
coshift_status cs_sheet_interpret(cs_observations *seen, const cs_sheet *sheet);
void cs_sheet_free(cs_sheet *sheet);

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

bool cs_sheet_option_given(const cs_sheet *sheet, const char *name);
/* Whether the option, or one of its list, is this word. */
bool cs_sheet_option_is(const cs_sheet *sheet, const char *name, const char *word);

#endif
