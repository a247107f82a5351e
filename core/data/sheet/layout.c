/* Decides the layout, as far as the header shows it. What is left as a column per series may still
 * turn out to be long, when a column of names is found. */
#include "data/sheet/stages.h"

#include "data/phrase.h"
#include "data/sheet/words.h"
#include "data/time/moment.h"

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
    frame->surely_named = (frame->width > 2 &&
                           cs_column_named(frame, "|series|series_id|unique_id|variable|") >= 0) ||
                          (timeless_words && cs_is_series_name(frame->names[0]));
    if (timeless_words && frame->values.count == 0 && columns_are_numbered(frame) &&
        (frame->header < 0 || frame->series.count > 0 || cs_is_series_name(frame->names[0]))) {
        frame->layout = CS_LAYOUT_ROWS;
    } else if (frame->series.count > 0) {
        frame->layout = CS_LAYOUT_LONG;
    } else if (timeless_words && !frame->surely_named) {
        return cs_refuse(
            frame->seen, cs_frame_place(frame, 0),
            "found no times, and cannot tell what '%s' is. If it is a time, set input.time: 1 and "
            "input.time_format: labels. If it names a series, name the column of times in "
            "input.time; or without one, set input.layout: long; or if the header holds the times, "
            "set input.layout: rows and input.time_format: labels",
            cs_excerpt(&frame->seen->arena, cs_frame_cell(frame, 0, 0)));
    }
    return COSHIFT_OK;
}

static coshift_status take_columns_of_times(cs_frame *frame) {
    if (frame->time.count > 0 || frame->values.count > 0) {
        return cs_refuse(frame->seen, 0,
                         "with a row per series the header holds the times, so input.time and "
                         "input.value must be left out");
    }
    for (int column = 0; column < frame->width; column++) {
        const char *name = cs_header_cell(frame, column);
        const bool dated = cs_kind(name) == CS_FIGURE || cs_kind(name) == CS_DATE;
        /* A mistyped date must be refused, not left out. */
        const bool mistyped = *name >= '0' && *name <= '9' && frame->kinds[column] == CS_FIGURE;
        if (frame->times_across ? (dated || mistyped) && cs_column_is_free(frame, column)
                                : cs_column_holds_values(frame, column)) {
            cs_columns_add(&frame->values, column);
        }
    }
    return COSHIFT_OK;
}

coshift_status cs_frame_guess_layout(cs_frame *frame) {
    if (frame->layout == CS_LAYOUT_COLUMNS &&
        !cs_sheet_option_is(frame->sheet, "layout", "columns")) {
        CS_TRY(guess_layout(frame));
    }
    frame->surely_named = frame->surely_named || frame->layout != CS_LAYOUT_COLUMNS;
    return frame->layout == CS_LAYOUT_ROWS ? take_columns_of_times(frame) : COSHIFT_OK;
}
