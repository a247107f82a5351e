/* Finds the rows of data between the header and the footnotes. */
#include "data/sheet/stages.h"

#include "data/phrase.h"
#include "data/sheet/survey.h"
#include "data/sheet/words.h"

#include <string.h>

static bool precedes_data(const cs_frame *frame, int row) {
    return !cs_row_fits(frame, row) ||
           (frame->sheet->rows[row].length == 1 && frame->n_live_columns > 0 && frame->key < 0);
}

static bool is_footnote(const cs_frame *frame, int row) {
    const cs_tally count = cs_tally_row(frame, row);
    if (count.filled == 0 || !cs_row_fits(frame, row)) {
        return true;
    }
    if (frame->key >= 0 && !frame->times_across) {
        return false;
    }
    return (count.figures + count.missing == 0 && count.filled < 2) ||
           (count.figures < 2 && 2 * frame->sheet->rows[row].length <= frame->width);
}

static bool repeats_header(const cs_frame *frame, int row) {
    const cs_sheet *sheet = frame->sheet;
    if (frame->header < 0 || sheet->rows[row].length != sheet->rows[frame->header].length) {
        return false;
    }
    bool words = false;
    for (int column = 0; column < sheet->rows[row].length; column++) {
        const char *cell = cs_cell(sheet, row, column);
        if (strcmp(cell, cs_cell(sheet, frame->header, column)) != 0) {
            return false;
        }
        words = words || cs_kind(cell) >= CS_DATE;
    }
    return words;
}

static bool is_heading(const cs_frame *frame, int row) {
    const char *first = cs_cell(frame->sheet, row, 0);
    return repeats_header(frame, row) ||
           (frame->width > 1 && cs_kind(first) == CS_WORDS &&
            cs_tally_row(frame, row).filled == 1 &&
            (frame->kinds[0] == CS_DATE || frame->sheet->rows[row].length == 1));
}

static void measure_width(cs_frame *frame, int first) {
    const cs_sheet *sheet = frame->sheet;
    const int length = sheet->rows[first].length;
    frame->width = frame->header >= 0 ? sheet->rows[frame->header].length : length;
    const char *corner = cs_header_cell(frame, 0);
    if (length == frame->width + 1 && frame->kinds[length - 1] != CS_EMPTY && *corner != '\0' &&
        sheet->rows[sheet->n_rows - 1].length == length &&
        (cs_time_name_score(corner) == 0 || frame->kinds[1] == CS_DATE ||
         strcmp(cs_cell(sheet, first, 0), "1") == 0)) {
        frame->header_shift = 1;
        frame->width = length;
        cs_tell(frame->seen, COSHIFT_NOTE,
                "the header is one cell short, so the first column is taken for R's row names");
    }
}

static coshift_status check_lengths(const cs_frame *frame) {
    int needed = frame->width;
    while (needed > 0 && *cs_header_cell(frame, needed - 1) == '\0' &&
           frame->kinds[needed - 1] == CS_EMPTY) {
        needed--;
    }
    int n_short = 0;
    int first_short = 0;
    for (int row = 0; row < frame->n_rows; row++) {
        const int length = frame->sheet->rows[frame->rows[row]].length;
        for (int column = frame->width; column < length; column++) {
            if (*cs_frame_cell(frame, row, column) != '\0') {
                return cs_refuse(frame->seen, cs_frame_place(frame, row),
                                 "%d cells, but the %s has %d; a cell that holds the separator "
                                 "must be in quotes",
                                 length, frame->header >= 0 ? "header" : "first row", frame->width);
            }
        }
        first_short = n_short == 0 ? row : first_short;
        n_short += length < needed;
    }
    if (n_short > 0) {
        cs_tell(frame->seen, COSHIFT_WARNING,
                "too few cells in %s, first in %s %d; the last columns count as missing there",
                cs_counted(&frame->seen->arena, n_short, "row"), frame->seen->place_name,
                cs_frame_place(frame, first_short));
    }
    return COSHIFT_OK;
}

coshift_status cs_frame_find_rows(cs_frame *frame) {
    const cs_sheet *sheet = frame->sheet;
    cs_observations *seen = frame->seen;
    int first = frame->header + 1;
    int end = sheet->n_rows;
    for (int row = first; row < end && !sheet->starts_with_header; row++) {
        if (precedes_data(frame, row)) {
            first = row + 1;
        } else if (frame->key < 0 || cs_tally_row(frame, row).filled > 0) {
            break;
        }
    }
    if (first < end) {
        measure_width(frame, first);
    }
    while (end > first && !sheet->starts_with_header && is_footnote(frame, end - 1)) {
        end--;
    }
    if (first == end) {
        return cs_refuse(seen, 0, "found no rows of data");
    }
    frame->names_from = frame->names_to = frame->header;
    frame->data_from = first;
    frame->data_to = end;

    int n_headings = 0;
    int first_heading = 0;
    frame->n_rows = 0;
    for (int row = first; row < end; row++) {
        CS_TRY(cs_heed_interrupt(seen->context, (size_t)row));
        const bool heading = !sheet->starts_with_header && is_heading(frame, row);
        first_heading = n_headings == 0 ? row : first_heading;
        n_headings += heading;
        /* A row of bare separators may be a time at which every value is missing. */
        if (!heading &&
            (sheet->rows[row].length >= frame->width || cs_tally_row(frame, row).filled > 0)) {
            frame->rows[frame->n_rows++] = row;
        }
    }
    if (n_headings > 0) {
        cs_tell(seen, COSHIFT_WARNING,
                "ignored %s among the data, first in %s %d, and read the rows around as one table",
                cs_counted(&seen->arena, n_headings, "heading"), seen->place_name,
                sheet->rows[first_heading].place);
    }
    if (frame->n_rows == 0) {
        return cs_refuse(seen, 0, "found no rows of data");
    }
    if ((double)frame->n_rows * frame->width > CS_MAX_CELLS) {
        return cs_refuse(seen, 0, "more than the limit of %d cells", CS_MAX_CELLS);
    }
    CS_TRY(cs_frame_profile(frame));
    return check_lengths(frame);
}
