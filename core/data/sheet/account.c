/* Tells the user what each column was taken for. */
#include "data/phrase.h"
#include "data/sheet/frame.h"

static void warn_of_lost_figures(const cs_frame *frame, int column) {
    cs_observations *seen = frame->seen;
    int n_figures = 0;
    int example = 0;
    for (int row = frame->n_rows - 1; row >= 0; row--) {
        n_figures += cs_kind(cs_frame_cell(frame, row, column)) == CS_FIGURE;
        example = cs_kind(cs_frame_cell(frame, row, column)) > CS_FIGURE ? row : example;
    }
    if (n_figures > 0) {
        cs_tell(seen, COSHIFT_WARNING,
                "column '%s' holds %s but is ignored, as it is mostly text such as '%s' (%s %d); "
                "if that means missing, list it in input.missing",
                cs_excerpt(&seen->arena, cs_column_title(frame, column)),
                cs_counted(&seen->arena, n_figures, "number"),
                cs_excerpt(&seen->arena, cs_frame_cell(frame, example, column)), seen->place_name,
                cs_frame_place(frame, example));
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
    const char *titles = ignored.count > 0 ? cs_column_titles(frame, ignored) : "none";
    cs_describe(seen, "ignored columns", "%s", titles);
    if (ignored.count == 0 || cs_sheet_option_given(frame->sheet, "value")) {
        return COSHIFT_OK;
    }
    cs_tell(seen, COSHIFT_NOTE, "ignored the column%s %s", ignored.count > 1 ? "s" : "", titles);
    for (int i = 0; frame->layout == CS_LAYOUT_COLUMNS && i < ignored.count; i++) {
        if (frame->kinds[ignored.items[i]] != CS_FIGURE) {
            warn_of_lost_figures(frame, ignored.items[i]);
        }
    }
    return COSHIFT_OK;
}

coshift_status cs_frame_report_roles(const cs_frame *frame) {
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
