/* Finds the header among titles and metadata. It holds either names or times. */
#include "data/sheet/stages.h"

#include "config/options.h"
#include "data/cells/number.h"
#include "data/sheet/survey.h"
#include "data/sheet/words.h"
#include "data/time/moment.h"

#include <math.h>
#include <string.h>

enum { LONGEST_PREAMBLE = 1000 };

/* A row's figures, taken as a sequence. */
typedef struct sequence {
    int count;
    double first;
    double step; /* NaN if it varies */
    bool monotone;
    bool whole;
    bool calendar; /* years, or dates such as 202001 */
} sequence;

static sequence figures_of(const cs_sheet *sheet, int row) {
    sequence run = {.monotone = true, .whole = true, .calendar = true};
    double previous = 0;
    double direction = 0;
    for (int column = 0; column < sheet->rows[row].length; column++) {
        const char *cell = cs_cell(sheet, row, column);
        const char mark = (cs_decimal_marks(cell) & CS_WITH_POINT) != 0 ? '.' : ',';
        double value = 0;
        unsigned liberties = 0;
        if (cs_kind(cell) != CS_FIGURE || !cs_scan_number(cell, mark, &value, &liberties)) {
            continue;
        }
        run.whole = run.whole && strpbrk(cell, ".,") == NULL;
        cs_moment moment;
        run.calendar = run.calendar && ((run.whole && value >= 1000 && value <= 2200) ||
                                        cs_parse_moment(cell, CS_PACKED_DATE, &moment) ||
                                        cs_parse_moment(cell, CS_YEAR_WEEK, &moment));
        if (run.count++ == 0) {
            run.first = value;
        } else {
            direction = run.count == 2 ? value - previous : direction;
            run.step = run.count == 2 || run.step == value - previous ? value - previous : NAN;
            run.monotone = run.monotone && (value - previous) * direction > 0;
        }
        previous = value;
    }
    return run;
}

static bool numbers_are_times(const cs_frame *frame, int row, sequence run) {
    const char *corner = cs_cell(frame->sheet, row, 0);
    const bool named_rows = frame->kinds[0] == CS_WORDS;
    if (!run.monotone) {
        return false;
    }
    if (cs_kind(corner) == CS_FIGURE) {
        const int last = frame->sheet->rows[row].length - 1;
        return run.calendar && run.count >= 3 && frame->kinds[last] == CS_WORDS &&
               cs_kind(cs_cell(frame->sheet, row, last)) == CS_WORDS;
    }
    if (cs_sheet_option_is(frame->sheet, "layout", "rows") || cs_is_series_name(corner)) {
        return true;
    }
    if (run.calendar) {
        return named_rows || cs_time_name_score(corner) == 0;
    }
    /* Values seldom run one way for long unless those of the next series do too. */
    const bool stands_out = run.count >= 5 && row + 1 < frame->sheet->n_rows &&
                            !figures_of(frame->sheet, row + 1).monotone;
    return named_rows && cs_time_name_score(corner) == 0 &&
           (stands_out || (run.whole && run.count >= 3 && fabs(run.step) == 1));
}

/* The row from `from` to before `to` that has times where the rows below have values, or -1. */
static int find_times_across(const cs_frame *frame, int from, int to) {
    const cs_sheet *sheet = frame->sheet;
    if (!cs_sheet_option_is(sheet, "layout", "rows") &&
        (cs_sheet_option_is(sheet, "layout", "columns") ||
         cs_sheet_option_is(sheet, "layout", "long") || cs_sheet_option_given(sheet, "time") ||
         cs_sheet_option_given(sheet, "value") ||
         (frame->key >= 0 && frame->kinds[frame->key] == CS_DATE && frame->kinds[0] != CS_WORDS))) {
        return -1;
    }
    bool below_names = false;
    for (int row = from; row < to && cs_goes_on(frame->seen, 0); row++) {
        if (frame->key >= 0 && cs_kind(cs_cell(sheet, row, frame->key)) == CS_DATE &&
            frame->kinds[frame->key] == CS_DATE && cs_tally_row(frame, row).figures > 0) {
            return -1;
        }
        int n_dates = 0;
        for (int column = 0; column < sheet->rows[row].length; column++) {
            n_dates +=
                cs_kind(cs_cell(sheet, row, column)) == CS_DATE && frame->kinds[column] != CS_DATE;
        }
        if (n_dates >= 2 && 2 * n_dates >= frame->n_figure_columns) {
            const bool times_down =
                frame->kinds[0] == CS_FIGURE && cs_time_name_score(cs_cell(sheet, row, 0)) > 0;
            return times_down && !cs_sheet_option_is(sheet, "layout", "rows") ? -1 : row;
        }
        const sequence run = figures_of(sheet, row);
        if (run.count >= 2 && 2 * run.count >= frame->n_figure_columns) {
            return !below_names && numbers_are_times(frame, row, run) ? row : -1;
        }
        const int last = sheet->rows[row].length - 1;
        below_names |= cs_tally_row(frame, row).misfits >= fmax(2, frame->n_figure_columns) &&
                       strcmp(cs_cell(sheet, row, last), cs_cell(sheet, row, last - 1)) != 0;
    }
    return -1;
}

static bool has_name(const cs_sheet *sheet, int row, const char *option) {
    const char *name = cs_option_text(sheet->options, option, 0);
    for (int column = 0; name != NULL && column < sheet->rows[row].length; column++) {
        if (strcasecmp(cs_cell(sheet, row, column), name) == 0) {
            return true;
        }
    }
    return false;
}

/* How much a row looks like the names of the columns; 0 if it cannot be. */
static int header_score(const cs_frame *frame, int row) {
    const cs_sheet *sheet = frame->sheet;
    const int length = sheet->rows[row].length;
    cs_names distinct = {0};
    int covered = 0;
    int n_units = 0;
    bool time_word = false;
    bool dates = false;
    for (int column = 0; column < length; column++) {
        const char *cell = cs_cell(sheet, row, column);
        if (*cell != '\0') {
            covered += column > 0 && frame->kinds[column] != CS_EMPTY;
            n_units += *cell == '(' || *cell == '[';
            time_word = time_word || cs_time_name_score(cell) > 0;
            dates = dates || cs_kind(cell) == CS_DATE;
            cs_names_intern(&distinct, cell);
        }
    }
    const int filled = cs_tally_row(frame, row).filled;
    const bool all_distinct = distinct.count == filled;
    cs_names_free(&distinct);
    /* R's write.table leaves out the first cell. */
    covered += length > 1 && length == frame->n_live_columns ? 1 : 0;
    if (2 * covered < frame->n_live_columns || cs_row_fits(frame, row)) {
        return 0;
    }
    const bool units = 2 * n_units >= filled ||
                       cs_name_among(cs_cell(sheet, row, 0), "|unit|units|unit:|units:|einheit|");
    /* A sentence that is cut at its blanks has more cells than any row of data. */
    const bool prose = filled > sheet->rows[frame->rows[frame->n_rows / 2]].length + 1;
    return 10 - (prose ? 5 : 0) + (covered >= frame->n_live_columns ? 4 : 0) +
           (all_distinct ? 2 : 0) + (time_word ? 3 : 0) - (units ? 4 : 0) - (dates ? 2 : 0) -
           (figures_of(sheet, row).whole ? 0 : 4) +
           8 * (has_name(sheet, row, "time") + has_name(sheet, row, "series") +
                has_name(sheet, row, "value"));
}

/* pandas names columns 0, 1, 2 when they have no names. */
static bool starts_with_column_numbers(const cs_sheet *sheet) {
    if (sheet->n_rows < 3) {
        return false;
    }
    const sequence run = figures_of(sheet, 0);
    const int length = sheet->rows[0].length;
    if (!run.whole || (run.count > 1 && run.step != 1) || run.first < 0 || run.first > 1) {
        return false;
    }
    return (run.count == length && length >= 3 && !figures_of(sheet, 1).whole) ||
           (run.count == length - 1 && *cs_cell(sheet, 0, 0) == '\0' &&
            strcmp(cs_cell(sheet, 1, 0), "0") == 0);
}

/* Lines of metadata may stand in place of a header. The title among them is then the best name. */
static int prefer_title(const cs_frame *frame, int best) {
    const cs_sheet *sheet = frame->sheet;
    const char *label = cs_cell(sheet, best, 0);
    const bool followed = best + 1 < sheet->n_rows && !cs_row_fits(frame, best + 1) &&
                          cs_kind(cs_cell(sheet, best + 1, 0)) == CS_WORDS;
    if (!cs_is_metadata_name(label) && (*label == '\0' || cs_time_name_score(label) > 0 ||
                                        !followed || frame->n_live_columns > 1)) {
        return best;
    }
    for (int row = best - 1; row >= 0; row--) {
        if (cs_name_among(cs_cell(sheet, row, 0),
                          "|title|title:|name|series|series title|series name|") &&
            cs_tally_row(frame, row).filled > frame->n_live_columns) {
            return row;
        }
    }
    return best;
}

static int find_names(const cs_frame *frame) {
    if (starts_with_column_numbers(frame->sheet)) {
        return 0;
    }
    int best = -1;
    int best_score = 1;
    for (int row = 0; row < frame->sheet->n_rows && cs_goes_on(frame->seen, row); row++) {
        const cs_tally count = cs_tally_row(frame, row);
        if (count.figures > 0 && count.filled >= frame->usual_filled && cs_row_fits(frame, row)) {
            break;
        }
        /* Units follow the names. But with two columns, "key, value" lines above look as good. */
        const int score = header_score(frame, row);
        const bool apart =
            best >= 0 && frame->sheet->rows[row].place > frame->sheet->rows[best].place + 1;
        if (score > best_score || (score == best_score && (frame->n_live_columns < 2 || apart))) {
            best = row;
            best_score = score;
        }
    }
    return best < 0 || frame->key < 0 ? best : prefer_title(frame, best);
}

coshift_status cs_frame_find_header(cs_frame *frame) {
    const cs_sheet *sheet = frame->sheet;
    cs_observations *seen = frame->seen;
    const double line = cs_option_number(sheet->options, "header", 0);
    frame->header = sheet->starts_with_header ? 0 : -1;
    for (int row = 0; line > 0 && frame->header < 0 && row < sheet->n_rows; row++) {
        frame->header = sheet->rows[row].place == line ? row : -1;
    }
    if (line > 0 && frame->header < 0) {
        return cs_refuse(seen, (int)line, "input.header points here, but no row starts here");
    }
    CS_TRY(cs_frame_survey(frame, frame->header + 1));
    if (frame->header >= 0) {
        frame->times_across = find_times_across(frame, frame->header, frame->header + 1) >= 0;
    } else if (isnan(line)) {
        frame->header = find_times_across(frame, 0, (int)fmin(sheet->n_rows, LONGEST_PREAMBLE));
        frame->times_across = frame->header >= 0;
        frame->header = frame->times_across ? frame->header : find_names(frame);
    }
    if (frame->header < 0) {
        cs_describe(seen, "header", "none");
        cs_tell(seen, COSHIFT_NOTE, "no header, so columns go by their numbers (input.header)");
    } else if (!sheet->starts_with_header) {
        cs_describe(seen, "header", "%s %d", seen->place_name, sheet->rows[frame->header].place);
    }
    return COSHIFT_OK;
}
