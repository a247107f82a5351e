/* Decides the layout, and which columns hold the times, the series' names and the values. */
#include "data/sheet/frame.h"

#include "config/options.h"
#include "data/phrase.h"
#include "data/time/moment.h"

#include <math.h>
#include <string.h>

static void add(cs_columns *columns, int column) {
    columns->items[columns->count++] = column;
}

static bool has_role(const cs_frame *frame, int column) {
    return !cs_column_is_free(frame, column) || cs_columns_hold(frame->values, column);
}

static coshift_status find_given(cs_frame *frame, const char *option, cs_columns *columns) {
    for (int i = 0; i < cs_option_count(frame->sheet->options, option); i++) {
        const char *name = cs_option_text(frame->sheet->options, option, i);
        int column = 0;
        CS_TRY(cs_find_column(frame, option, name, &column));
        if (has_role(frame, column)) {
            return cs_refuse(frame->seen, 0, "input.%s: column '%s' is named twice", option,
                             cs_excerpt(&frame->seen->arena, name));
        }
        add(columns, column);
    }
    return COSHIFT_OK;
}

static coshift_status filter_rows(cs_frame *frame) {
    const cs_value *options = frame->sheet->options;
    cs_observations *seen = frame->seen;
    for (int i = 0; i < cs_option_count(options, "where"); i++) {
        const char *name = cs_option_key(options, "where", i);
        const char *wanted = cs_option_text(options, "where", i);
        if (name == NULL) {
            return cs_refuse(seen, 0, "input.where must be a mapping, such as {unit: EUR}");
        }
        int column = 0;
        CS_TRY(cs_find_column(frame, "where", name, &column));
        const char *example = cs_frame_cell(frame, 0, column);
        int kept = 0;
        for (int row = 0; row < frame->n_rows; row++) {
            if (strcasecmp(cs_frame_cell(frame, row, column), wanted) == 0) {
                frame->rows[kept++] = frame->rows[row];
            }
        }
        if (kept == 0) {
            return cs_refuse(seen, 0,
                             "input.where: no row has '%s' in column '%s', which starts with '%s'",
                             cs_excerpt(&seen->arena, wanted), cs_excerpt(&seen->arena, name),
                             cs_excerpt(&seen->arena, example));
        }
        cs_tell(seen, COSHIFT_NOTE, "kept the %d of %d rows whose '%s' is '%s'", kept,
                frame->n_rows, cs_excerpt(&seen->arena, name), cs_excerpt(&seen->arena, wanted));
        frame->n_rows = kept;
    }
    return COSHIFT_OK;
}

typedef struct trend {
    bool whole;
    bool monotone; /* strictly */
    bool even;
} trend;

static trend trend_of(const cs_frame *frame, int column) {
    trend shape = {true, true, true};
    double previous = NAN;
    double step = NAN;
    int count = 0;
    for (int row = 0; row < frame->n_rows; row++) {
        cs_moment moment;
        if (!cs_parse_moment(cs_frame_cell(frame, row, column), CS_PLAIN_NUMBER, &moment)) {
            shape.even = shape.even && *cs_frame_cell(frame, row, column) == '\0';
            continue;
        }
        const double gap = moment.number - previous;
        step = isnan(step) ? gap : step;
        shape.whole = shape.whole && moment.number == floor(moment.number);
        shape.monotone = shape.monotone && !(gap * step <= 0);
        shape.even = shape.even && !(fabs(gap - step) > 0.05 * fabs(step));
        previous = moment.number;
        count++;
    }
    shape.even = shape.even && shape.monotone && count > 2;
    return shape;
}

/* The row numbers that R and pandas write first. */
static bool is_row_index(const cs_frame *frame, int column) {
    if (frame->header < 0 || column > 0 || frame->kinds[0] != CS_FIGURE) {
        return false;
    }
    const char *name = frame->names[0];
    const bool unnamed = *name == '\0' || cs_name_among(name, "|unnamed: 0|...1|rownames|");
    if (!unnamed && !cs_name_among(name, "|index|#|no|row|") && strcmp(name, "X") != 0) {
        return false;
    }
    const trend shape = trend_of(frame, 0);
    return unnamed ? shape.whole || shape.monotone
                   : shape.whole && shape.monotone && (shape.even || frame->n_rows < 3);
}

static int find_named(const cs_frame *frame, const char *names) {
    for (int column = 0; column < frame->width; column++) {
        if (cs_name_among(frame->names[column], names) && frame->kinds[column] != CS_EMPTY &&
            !has_role(frame, column)) {
            return column;
        }
    }
    return -1;
}

static bool is_clock(const cs_frame *frame, int column) {
    cs_moment moment;
    return cs_parse_moment(cs_frame_cell(frame, 0, column), CS_DAY_FIRST, &moment) &&
           moment.unit == CS_UNIT_CLOCK;
}

/* A date spread over columns, such as year, month and day. */
static bool guess_time_parts(cs_frame *frame) {
    const int year = find_named(frame, "|year|yr|jahr|");
    const int month = find_named(frame, "|month|mon|monat|");
    int part = month >= 0 ? month : find_named(frame, "|quarter|qtr|week|");
    const int period = find_named(frame, "|period|"); /* such as M01 or Q1 */
    part = part < 0 && period >= 0 && frame->kinds[period] == CS_WORDS ? period : part;
    const int day = month >= 0 ? find_named(frame, "|day|tag|") : -1;
    if (year < 0 || part < 0) {
        return false;
    }
    add(&frame->time, year);
    add(&frame->time, part);
    if (day >= 0) {
        add(&frame->time, day);
    }
    return true;
}

enum { LIKE_INDEX = 1, LIKE_NAMED = 2, LIKE_WELL_NAMED = 4, LIKE_CLOCK = 5, LIKE_DATES = 10 };

static bool is_constant(const cs_frame *frame, int column) {
    int row = 1;
    while (row < frame->n_rows &&
           strcmp(cs_frame_cell(frame, row, column), cs_frame_cell(frame, 0, column)) == 0) {
        row++;
    }
    return row > 1 && row == frame->n_rows;
}

static int time_likeness(const cs_frame *frame, int column) {
    if (frame->kinds[column] == CS_EMPTY || has_role(frame, column)) {
        return 0;
    }
    const int by_name = LIKE_NAMED * cs_names_time(frame->names[column]);
    /* A date that never changes, and is not called the time, is that of the download. */
    if (frame->kinds[column] == CS_DATE &&
        (by_name == LIKE_WELL_NAMED || !is_constant(frame, column))) {
        return by_name + (is_clock(frame, column) ? LIKE_CLOCK : LIKE_DATES);
    }
    return is_row_index(frame, column) ? LIKE_INDEX : by_name;
}

/* A first column of numbers that has no telling name. */
static bool first_column_counts_time(const cs_frame *frame) {
    if (frame->width < 2 || frame->kinds[0] != CS_FIGURE || has_role(frame, 0)) {
        return false;
    }
    const trend shape = trend_of(frame, 0);
    cs_moment moment;
    if (shape.even ||
        (shape.monotone && cs_parse_moment(cs_frame_cell(frame, 0, 0), CS_PACKED_DATE, &moment) &&
         cs_parse_moment(cs_frame_cell(frame, frame->n_rows - 1, 0), CS_PACKED_DATE, &moment))) {
        return true;
    }
    if (shape.monotone && frame->n_rows >= 8 && frame->values.count == 0) {
        cs_tell(frame->seen, COSHIFT_WARNING,
                "the first column never turns, but its steps are uneven, so it is read as a "
                "series; set input.time to 1 if it holds the times, or else to none");
    }
    return false;
}

static coshift_status guess_time(cs_frame *frame) {
    int best = -1;
    int best_score = 0;
    int clock = -1;
    for (int column = 0; column < frame->width; column++) {
        const int score = time_likeness(frame, column);
        clock = clock < 0 && score >= LIKE_CLOCK && score < LIKE_DATES ? column : clock;
        best = score > best_score ? column : best;
        best_score = score > best_score ? score : best_score;
    }
    if ((best_score < LIKE_WELL_NAMED || frame->kinds[best] == CS_WORDS) &&
        guess_time_parts(frame)) {
        return COSHIFT_OK;
    }
    if (best_score == LIKE_NAMED && frame->kinds[best] == CS_FIGURE) {
        const trend shape = trend_of(frame, best);
        if (!shape.whole && !shape.monotone) {
            return cs_refuse(frame->seen, 0,
                             "column '%s' may or may not hold the times; name their "
                             "column in input.time, or set that to none",
                             cs_excerpt(&frame->seen->arena, frame->names[best]));
        }
    }
    if (best < 0 && first_column_counts_time(frame)) {
        best = 0;
    }
    if (best >= 0) {
        add(&frame->time, best);
    }
    clock = clock >= 0 ? clock : find_named(frame, "|hour|");
    if (clock >= 0 && best_score >= LIKE_DATES &&
        strchr(cs_frame_cell(frame, 0, best), ':') == NULL) {
        add(&frame->time, clock);
    }
    return COSHIFT_OK;
}

static bool is_figure_column(const cs_frame *frame, int column) {
    return frame->kinds[column] == CS_FIGURE && cs_column_is_free(frame, column) &&
           !is_row_index(frame, column);
}

/* Whether the columns after the first are called such as t1, t2, or have no names. */
static bool columns_are_numbered(const cs_frame *frame) {
    cs_moment moment;
    for (int column = 1; frame->header >= 0 && column < frame->width; column++) {
        if (!cs_parse_moment(frame->names[column], CS_NUMBERED, &moment)) {
            return false;
        }
    }
    return frame->width > 2;
}

/* For a table that is known not to have times in its header. */
static coshift_status guess_layout(cs_frame *frame) {
    const bool timeless_words = frame->time.count == 0 && frame->kinds[0] == CS_WORDS &&
                                !cs_sheet_option_given(frame->sheet, "time");
    const bool named =
        (frame->width > 2 && find_named(frame, "|series|series_id|unique_id|variable|") >= 0) ||
        (timeless_words && cs_names_series(frame->names[0]));
    if (timeless_words && frame->values.count == 0 && columns_are_numbered(frame) &&
        (frame->header < 0 || frame->series.count > 0 || cs_names_series(frame->names[0]))) {
        frame->layout = CS_LAYOUT_ROWS;
        return COSHIFT_OK;
    }
    frame->layout = CS_LAYOUT_LONG;
    if (frame->series.count > 0) {
        return COSHIFT_OK;
    }
    if (timeless_words && !named) {
        return cs_refuse(frame->seen, cs_frame_place(frame, 0),
                         "found no times, and cannot tell what '%s' is. If it names a series, name "
                         "the column of times in input.time, or set input.layout to rows or long; "
                         "if it is a time, set input.time: 1 and input.time_format: labels",
                         cs_excerpt(&frame->seen->arena, cs_frame_cell(frame, 0, 0)));
    }
    if (frame->time.count > 0 || named) {
        CS_TRY(cs_guess_series_columns(frame, named));
    }
    frame->layout = frame->series.count > 0 ? CS_LAYOUT_LONG : CS_LAYOUT_COLUMNS;
    return COSHIFT_OK;
}

static coshift_status assign_rows(cs_frame *frame) {
    if (frame->time.count > 0 || frame->values.count > 0) {
        return cs_refuse(frame->seen, 0,
                         "with a row per series the header holds the times, so "
                         "input.time and input.value must be left out");
    }
    for (int column = 0; column < frame->width; column++) {
        const char *name = cs_header_cell(frame, column);
        const bool dated = cs_kind(name) == CS_FIGURE || cs_kind(name) == CS_DATE;
        /* A mistyped date must be refused, not left out. */
        const bool mistyped = *name >= '0' && *name <= '9' && frame->kinds[column] == CS_FIGURE;
        if (frame->times_across ? (dated || mistyped) && cs_column_is_free(frame, column)
                                : is_figure_column(frame, column)) {
            add(&frame->values, column);
        }
    }
    return frame->series.count > 0 ? COSHIFT_OK : cs_guess_series_columns(frame, true);
}

static coshift_status assign_long(cs_frame *frame) {
    if (frame->series.count == 0) {
        CS_TRY(cs_guess_series_columns(frame, true));
    }
    frame->values_are_dims = true;
    if (frame->values.count > 0) {
        return COSHIFT_OK;
    }
    const int named = find_named(frame, "|value|obs_value|values|wert|");
    /* As `coshift simulate` writes multivariate data. */
    const bool dims_follow = frame->width > 2 && strcasecmp(frame->names[0], "series") == 0 &&
                             strcasecmp(frame->names[1], "time") == 0;
    for (int column = 0; column < frame->width; column++) {
        if (is_figure_column(frame, column) && (dims_follow || named < 0 || column == named)) {
            add(&frame->values, column);
        }
    }
    if (frame->values.count > 1 && !dims_follow) {
        return cs_refuse(frame->seen, 0,
                         "this looks like a row per series and time, with numbers in the columns "
                         "%s. Name the one to analyse in input.value, or a list of them for "
                         "multivariate series",
                         cs_column_titles(frame, frame->values));
    }
    return COSHIFT_OK;
}

static coshift_status assign_columns(cs_frame *frame) {
    frame->values_are_dims = frame->values.count > 1;
    if (frame->values.count > 0 && frame->series.count > 0) {
        return cs_refuse(frame->seen, 0,
                         "with a column per series, give either input.series, for several series, "
                         "or input.value, for one");
    }
    if (frame->series.count > 0) {
        const cs_columns none = frame->values;
        frame->values = frame->series;
        frame->series = none;
    }
    const bool chosen = frame->values.count > 0;
    for (int column = 0; !chosen && column < frame->width; column++) {
        /* A named column without values is a series, so that its absence is reported. */
        if (is_figure_column(frame, column) ||
            (frame->kinds[column] == CS_EMPTY && *frame->names[column] != '\0' &&
             cs_column_is_free(frame, column))) {
            add(&frame->values, column);
        }
    }
    return COSHIFT_OK;
}

coshift_status cs_frame_assign_roles(cs_frame *frame) {
    const cs_sheet *sheet = frame->sheet;
    cs_arena *arena = &frame->seen->arena;
    frame->time.items = CS_NEW(arena, int, frame->width);
    frame->series.items = CS_NEW(arena, int, frame->width);
    frame->values.items = CS_NEW(arena, int, frame->width);
    CS_TRY(cs_check_arena(frame->seen->context, arena));
    CS_TRY(filter_rows(frame));
    if (!cs_sheet_option_is(sheet, "time", "none")) {
        CS_TRY(find_given(frame, "time", &frame->time));
    }
    CS_TRY(find_given(frame, "series", &frame->series));
    CS_TRY(find_given(frame, "value", &frame->values));

    const bool rows = frame->times_across || cs_sheet_option_is(sheet, "layout", "rows");
    if (!rows && !cs_sheet_option_given(sheet, "time")) {
        CS_TRY(guess_time(frame));
    }
    if (rows || cs_sheet_option_is(sheet, "layout", "long")) {
        frame->layout = rows ? CS_LAYOUT_ROWS : CS_LAYOUT_LONG;
    } else if (!cs_sheet_option_is(sheet, "layout", "columns")) {
        CS_TRY(guess_layout(frame));
    }
    CS_TRY(frame->layout == CS_LAYOUT_ROWS   ? assign_rows(frame)
           : frame->layout == CS_LAYOUT_LONG ? assign_long(frame)
                                             : assign_columns(frame));
    if (frame->values.count == 0) {
        return cs_refuse(frame->seen, 0,
                         "found no column of numbers besides the times and names; "
                         "name it in input.value to see what is wrong with it");
    }
    return COSHIFT_OK;
}
