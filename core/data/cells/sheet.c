#include "data/cells/sheet.h"

#include "config/options.h"
#include "data/cells/number.h"
#include "data/time/moment.h"

#include <stdlib.h>
#include <string.h>

bool cs_sheet_option_given(const cs_sheet *sheet, const char *name) {
    return cs_option_count(sheet->options, name) > 0;
}

bool cs_sheet_option_is(const cs_sheet *sheet, const char *name, const char *word) {
    const int count = cs_option_count(sheet->options, name);
    for (int i = 0; i < count; i++) {
        if (strcmp(cs_option_text(sheet->options, name, i), word) == 0) {
            return true;
        }
    }
    return false;
}

static void trim(const char **text, size_t *length) {
    static const char *const blanks[] = {" ", "\t", "\n", "\u00a0", "\u200b", "\u3000"};
    for (int i = 0; i < CS_COUNT(blanks) && *length > 0; i++) {
        /* Plain ASCII at both ends is by far the commonest case. */
        if ((signed char)**text > ' ' && (signed char)(*text)[*length - 1] > ' ') {
            return;
        }
        const size_t size = strlen(blanks[i]);
        const bool leads = *length >= size && memcmp(*text, blanks[i], size) == 0;
        if (leads || (*length >= size && memcmp(*text + *length - size, blanks[i], size) == 0)) {
            *text += leads ? size : 0;
            *length -= size;
            i = -1;
        }
    }
}

/* A cell of East Asian full-width digits, signs and marks becomes ASCII. */
static void narrow(char *text) {
    const unsigned char *wide = (const unsigned char *)text;
    size_t count = 0;
    while (wide[3 * count] == 0xef && wide[3 * count + 1] == 0xbc && wide[3 * count + 2] >= 0x8b &&
           wide[3 * count + 2] <= 0x9a) {
        count++;
    }
    if (wide[3 * count] == '\0') {
        for (size_t i = 0; i < count; i++) {
            text[i] = (char)(wide[3 * i + 2] - 0x60);
        }
        text[count] = '\0';
    }
}

static int classify(const cs_sheet *sheet, const char *text, bool stored) {
    unsigned liberties = 0;
    int marks = cs_scan_number(text, '.', NULL, &liberties) ? CS_WITH_POINT : 0;
    if (stored && marks != 0 && liberties == 0) {
        return CS_FIGURE | CS_WITH_POINT | CS_STORED;
    }
    /* A point separates thousands only before three digits, so most cells need one scan. */
    const char *point = strchr(text, '.');
    unsigned with_comma = 0;
    if ((point == NULL || strspn(point + 1, "0123456789") == 3) &&
        cs_scan_number(text, ',', NULL, &with_comma)) {
        marks |= CS_WITH_COMMA;
        liberties = with_comma;
    }
    if (marks != 0 && (liberties & (CS_BOUND | CS_WITH_UNIT)) == 0) {
        return CS_FIGURE | marks;
    }
    if (cs_means_missing(text) || cs_sheet_option_is(sheet, "missing", text)) {
        return CS_MISSING;
    }
    return cs_looks_like_date(text) ? CS_DATE
           : marks != 0             ? CS_WORDS | CS_MEASURE | marks
                                    : CS_WORDS;
}

coshift_status cs_sheet_add_cell(cs_observations *seen, cs_sheet *sheet, const char *text,
                                 size_t length, bool stored) {
    CS_TRY(cs_heed_interrupt(seen->context, sheet->n_cells));
    length = length > 0 ? strnlen(text, length) : 0;
    trim(&text, &length);
    const size_t end = sheet->n_bytes + length + 2;
    if (sheet->n_cells == CS_MAX_CELLS || end > UINT32_MAX) {
        return cs_refuse(seen, 0, "more than the limit of %d cells, or of 4 GB in them",
                         CS_MAX_CELLS);
    }
    uint32_t *cells =
        cs_enlarge(sheet->cells, &sheet->cell_capacity, sheet->n_cells + 1, sizeof *cells);
    sheet->cells = cells != NULL ? cells : sheet->cells;
    char *bytes = cs_enlarge(sheet->bytes, &sheet->byte_capacity, end, 1);
    sheet->bytes = bytes != NULL ? bytes : sheet->bytes;
    if (cells == NULL || bytes == NULL) {
        return cs_no_memory(seen->context);
    }
    cells[sheet->n_cells++] = length > 0 ? (uint32_t)sheet->n_bytes + 1 : 0;
    if (length > 0) {
        char *copy = bytes + sheet->n_bytes + 1;
        memcpy(copy, text, length);
        copy[length] = '\0';
        narrow(copy);
        copy[-1] = (char)classify(sheet, copy, stored);
        sheet->has_measures = sheet->has_measures || cs_is_measure(copy);
        sheet->n_bytes = end;
    }
    return COSHIFT_OK;
}

coshift_status cs_sheet_end_row(cs_observations *seen, cs_sheet *sheet, int place) {
    const cs_sheet_row *last = sheet->n_rows > 0 ? &sheet->rows[sheet->n_rows - 1] : NULL;
    const uint32_t start = last != NULL ? last->start + (uint32_t)last->length : 0;
    const int length = (int)(sheet->n_cells - start);
    if (length == 0) {
        return COSHIFT_OK;
    }
    if (length > CS_MAX_TIMES) {
        return cs_refuse(seen, place, "more than the limit of %d columns", CS_MAX_TIMES);
    }
    cs_sheet_row *rows =
        cs_enlarge(sheet->rows, &sheet->row_capacity, (size_t)sheet->n_rows + 1, sizeof *rows);
    if (rows == NULL) {
        return cs_no_memory(seen->context);
    }
    sheet->rows = rows;
    rows[sheet->n_rows++] = (cs_sheet_row){start, length, place};
    sheet->widest = length > sheet->widest ? length : sheet->widest;
    return COSHIFT_OK;
}

coshift_status cs_sheet_set_cell(cs_observations *seen, cs_sheet *sheet, int row, int column,
                                 const char *text) {
    CS_TRY(cs_sheet_add_cell(seen, sheet, text, strlen(text), false));
    sheet->cells[sheet->rows[row].start + (uint32_t)column] = sheet->cells[--sheet->n_cells];
    return COSHIFT_OK;
}

coshift_status cs_sheet_split_first_cell(cs_observations *seen, cs_sheet *sheet, int row,
                                         const char *text) {
    cs_sheet_row *at = &sheet->rows[row];
    const size_t start = sheet->n_cells;
    for (bool more = true; more; text += strcspn(text, ",") + 1) {
        more = strchr(text, ',') != NULL;
        CS_TRY(cs_sheet_add_cell(seen, sheet, text, strcspn(text, ","), false));
    }
    for (int column = 1; column < at->length; column++) {
        CS_TRY(cs_sheet_add_cell(seen, sheet, "", 0, false));
        sheet->cells[sheet->n_cells - 1] = sheet->cells[at->start + (uint32_t)column];
    }
    *at = (cs_sheet_row){(uint32_t)start, (int)(sheet->n_cells - start), at->place};
    sheet->widest = cs_max(sheet->widest, at->length);
    return COSHIFT_OK;
}

void cs_sheet_make_figure(cs_sheet *sheet, int row, int column) {
    char *marks = &sheet->bytes[sheet->cells[sheet->rows[row].start + (uint32_t)column] - 1];
    *marks = (char)((*marks & ~7) | CS_FIGURE);
}

void cs_sheet_drop_rows(cs_sheet *sheet, int from, int to) {
    memmove(sheet->rows + from, sheet->rows + to,
            (size_t)(sheet->n_rows - to) * sizeof *sheet->rows);
    sheet->n_rows -= to - from;
}

void cs_sheet_keep_columns(cs_sheet *sheet, int from, int to) {
    int kept = 0;
    for (int row = 0; row < sheet->n_rows; row++) {
        const cs_sheet_row at = sheet->rows[row];
        if (at.length > from) {
            sheet->rows[kept++] =
                (cs_sheet_row){at.start + (uint32_t)from, cs_min(at.length, to) - from, at.place};
        }
    }
    sheet->n_rows = kept;
}

void cs_sheet_free(cs_sheet *sheet) {
    free(sheet->bytes);
    free(sheet->cells);
    free(sheet->rows);
    *sheet = (cs_sheet){.options = sheet->options};
}
