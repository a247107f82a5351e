/* Tells the user what each column was taken for. */
#include "data/sheet/stages.h"

#include "data/phrase.h"
#include "data/sheet/words.h"
#include "data/time/moment.h"

/* For a column that is mostly text. */
static void warn_of_lost_figures(const cs_frame *frame, int column) {
    cs_observations *seen = frame->seen;
    int n_figures = 0;
    int example = -1;
    for (int row = frame->n_rows - 1; row >= 0 && cs_goes_on(seen, row); row--) {
        const char *cell = cs_frame_cell(frame, row, column);
        n_figures += cs_kind(cell) == CS_FIGURE || cs_is_measure(cell);
        example = cs_kind(cell) > CS_FIGURE ? row : example;
    }
    if (n_figures > 0 && example >= 0) {
        const char *text = cs_frame_cell(frame, example, column);
        cs_tell(seen, COSHIFT_WARNING,
                "column '%s' holds %s but is ignored, as it is mostly text such as '%s' (%s %d)%s",
                cs_excerpt(&seen->arena, cs_column_title(frame, column)),
                cs_counted(&seen->arena, n_figures, "number"), cs_excerpt(&seen->arena, text),
                seen->place_name, cs_frame_place(frame, example),
                strpbrk(text, "0123456789") == NULL
                    ? "; if that means missing, list it in input.missing"
                    : "");
    }
}

/* Whether a column that is not read has numbers that could be data, in whatever form. */
static bool may_be_data(const cs_frame *frame, int column) {
    const char *name = frame->names[column];
    const char *first = cs_frame_cell(frame, 0, column);
    cs_moment moment;
    const bool duration =
        cs_parse_moment(first, CS_DAY_FIRST, &moment) && moment.unit == CS_UNIT_CLOCK;
    const bool number_and_text = frame->layout == CS_LAYOUT_COLUMNS &&
                                 frame->kinds[column] == CS_WORDS && !cs_is_measure(first) &&
                                 cs_kind(first) == CS_WORDS &&
                                 strspn(first + strspn(first, "+-~("), "0123456789") > 0;
    return (frame->kinds[column] == CS_FIGURE || duration || number_and_text) &&
           column != frame->restated_time && !cs_column_is_row_index(frame, column) &&
           cs_time_name_score(name) == 0 && !cs_is_code_name(name) &&
           !cs_name_among(name, "|lat|long|long_|lon|lng|latitude|longitude|") &&
           !cs_column_is_constant(frame, column);
}

static void warn_of_lost_data(const cs_frame *frame, cs_columns ignored) {
    cs_columns lost = {.items = ignored.items};
    for (int i = 0; i < ignored.count && cs_goes_on(frame->seen, 0); i++) {
        const int column = ignored.items[i];
        if (may_be_data(frame, column)) {
            cs_columns_add(&lost, column);
        } else if (frame->layout == CS_LAYOUT_COLUMNS && frame->kinds[column] != CS_FIGURE) {
            warn_of_lost_figures(frame, column);
        }
    }
    if (lost.count > 0) {
        cs_tell(frame->seen, COSHIFT_WARNING, "the numbers in %s are not read%s",
                cs_column_titles(frame, lost),
                frame->layout == CS_LAYOUT_LONG   ? "; input.value picks the column to analyse"
                : frame->layout == CS_LAYOUT_ROWS ? ", as they stand under no time"
                                                  : ", as they are not plain numbers");
    }
}

static coshift_status report_ignored(const cs_frame *frame) {
    cs_observations *seen = frame->seen;
    bool *used = CS_NEW(&seen->arena, bool, frame->width);
    cs_columns ignored = {.items = CS_NEW(&seen->arena, int, frame->width)};
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    for (int i = 0; i < frame->values.count; i++) {
        used[frame->values.items[i]] = true;
    }
    for (int column = 0; column < frame->width; column++) {
        if (!used[column] && cs_column_is_free(frame, column) &&
            (frame->kinds[column] != CS_EMPTY || *frame->names[column] != '\0')) {
            ignored.items[ignored.count++] = column;
        }
    }
    for (int i = 0; i < ignored.count && seen->spare_column == NULL; i++) {
        const int column = ignored.items[i];
        if ((frame->kinds[column] == CS_WORDS || cs_is_code_name(frame->names[column])) &&
            !cs_column_is_constant(frame, column)) {
            seen->spare_column = cs_copy_text(
                &seen->arena, cs_excerpt(&seen->arena, cs_column_title(frame, column)));
        }
    }
    const char *titles = ignored.count > 0 ? cs_column_titles(frame, ignored) : "none";
    cs_describe(seen, "ignored columns", "%s", titles);
    if (ignored.count == 0 || cs_sheet_option_given(frame->sheet, "value")) {
        return COSHIFT_OK;
    }
    cs_tell(seen, COSHIFT_NOTE, "ignored the column%s %s", ignored.count > 1 ? "s" : "", titles);
    if (frame->layout != CS_LAYOUT_COLUMNS || !cs_sheet_option_given(frame->sheet, "series")) {
        warn_of_lost_data(frame, ignored);
    }
    return COSHIFT_OK;
}

coshift_status cs_frame_report_roles(cs_frame *frame) {
    cs_observations *seen = frame->seen;
    const bool one_series = frame->layout == CS_LAYOUT_COLUMNS && frame->values_are_dims;
    static const char *const layouts[] = {"columns (a column per series)",
                                          "rows (a row per series)",
                                          "long (a row per series and time)"};
    const char *layout =
        one_series ? "columns (of one multivariate series)" : layouts[frame->layout];
    const char *time = frame->time.count > 0 ? cs_column_titles(frame, frame->time)
                       : frame->layout == CS_LAYOUT_ROWS && frame->header >= 0
                           ? "the header"
                           : "the order in the file";
    const bool named = frame->series.count > 0;
    const bool is_long = frame->layout == CS_LAYOUT_LONG;
    const char *names = named ? cs_column_titles(frame, frame->series) : "";
    const char *values = is_long ? cs_column_titles(frame, frame->values) : "";
    cs_describe(seen, "layout", "%s", layout);
    cs_describe(seen, "times from", "%s", time);
    if (named) {
        cs_describe(seen, "names from", "%s", names);
    }
    if (is_long) {
        cs_describe(seen, "values from", "%s", values);
    }
    if (!cs_sheet_option_given(frame->sheet, "time") ||
        !cs_sheet_option_given(frame->sheet, "series") ||
        !cs_sheet_option_given(frame->sheet, "value")) {
        cs_tell(seen, COSHIFT_NOTE, "layout %s; times from %s%s%s%s%s", layout, time,
                named ? "; names from " : "", names, is_long ? "; values from " : "", values);
    }
    return report_ignored(frame);
}
