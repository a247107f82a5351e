#include "data/sheet/sheet.h"

#include "config/options.h"
#include "data/sheet/frame.h"
#include "data/sheet/number.h"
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

static int classify(const cs_sheet *sheet, const char *text) {
    unsigned liberties = 0;
    int marks = cs_scan_number(text, '.', NULL, &liberties) ? CS_WITH_POINT : 0;
    /* A point separates thousands only before three digits, which spares most cells a second look.
     */
    const char *point = strchr(text, '.');
    if (point == NULL || strspn(point + 1, "0123456789") == 3) {
        marks |= cs_scan_number(text, ',', NULL, &liberties) ? CS_WITH_COMMA : 0;
    }
    if (marks != 0) {
        return CS_FIGURE | marks;
    }
    if (cs_means_missing(text) || cs_sheet_option_is(sheet, "missing", text)) {
        return CS_MISSING;
    }
    return cs_looks_like_date(text) ? CS_DATE : CS_WORDS;
}

coshift_status cs_sheet_add_cell(cs_observations *seen, cs_sheet *sheet, const char *text,
                                 size_t length) {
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
        copy[-1] = (char)classify(sheet, copy);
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
    return sheet->n_rows % 4096 == 0 ? cs_check_interrupt(seen->context) : COSHIFT_OK;
}

coshift_status cs_sheet_interpret(cs_observations *seen, const cs_sheet *sheet) {
    cs_frame frame = {.seen = seen, .sheet = sheet};
    frame.rows = CS_NEW(&seen->arena, int, sheet->n_rows);
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    CS_TRY(cs_frame_find_header(&frame));
    CS_TRY(cs_frame_find_rows(&frame));
    CS_TRY(cs_frame_name_columns(&frame));
    CS_TRY(cs_frame_assign_roles(&frame));
    CS_TRY(cs_frame_report_roles(&frame));
    return cs_frame_observe(&frame);
}

void cs_sheet_free(cs_sheet *sheet) {
    free(sheet->bytes);
    free(sheet->cells);
    free(sheet->rows);
    *sheet = (cs_sheet){0};
}
