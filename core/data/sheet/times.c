/* Which columns hold the times. */
#include "data/sheet/stages.h"

#include "data/phrase.h"
#include "data/sheet/labels.h"
#include "data/sheet/words.h"
#include "data/time/moment.h"

#include <math.h>
#include <stdlib.h>

#define MONTH_NAMES "|month|mon|monat|"
#define DAY_NAMES "|day|tag|"

static bool is_clock(const cs_frame *frame, int column) {
    cs_moment moment;
    return cs_parse_moment(cs_frame_cell(frame, 0, column), CS_DAY_FIRST, &moment) &&
           moment.unit == CS_UNIT_CLOCK;
}

/* -1 unless the cell is a whole number within the bounds. */
static int whole_at(const cs_frame *frame, int row, int column, int least, int most) {
    const char *cell = cs_frame_cell(frame, row, column);
    char *end = NULL;
    const long number = strtol(cell, &end, 10);
    return end > cell && *end == '\0' && number >= least && number <= most ? (int)number : -1;
}

/* Adds the column with one of the sure names, or with a doubtful one (mm may also be millimetres)
 * if its numbers suit. */
static bool add_part(cs_frame *frame, const char *sure, const char *doubtful, int least, int most) {
    int column = cs_column_named(frame, sure);
    if (column < 0) {
        column = cs_column_named(frame, doubtful);
        for (int row = 0; column >= 0 && row < frame->n_rows && cs_goes_on(frame->seen, row);
             row++) {
            column = whole_at(frame, row, column, least, most) >= 0 ? column : -1;
        }
    }
    if (column >= 0) {
        cs_columns_add(&frame->time, column);
    }
    return column >= 0;
}

static void add_clock_parts(cs_frame *frame, const char *sure_hours) {
    if (add_part(frame, sure_hours, CS_HOUR_NAMES, 0, 24)) {
        add_part(frame, "|", "|minute|mm|mi|", 0, 59);
    }
}

/* A date spread over columns, such as year, month and day. */
static bool guess_time_parts(cs_frame *frame) {
    const bool year =
        add_part(frame, "|year|yr|jahr|", "|yy|yyyy|année|annee|año|ano|anno|", 1000, 2200);
    const int period = cs_column_named(frame, "|period|"); /* such as M01 or Q1 */
    if (add_part(frame, MONTH_NAMES, "|mo|mm|mn|mois|mes|mese|", 1, 12)) {
        if (year ? add_part(frame, DAY_NAMES, "|dy|dd|jour|dia|día|giorno|", 1, 31)
                 : add_part(frame, "|", DAY_NAMES, 1, 31)) {
            add_clock_parts(frame, "|");
        }
    } else if (year && add_part(frame, "|", CS_DAY_OF_YEAR_NAMES, 1, 366)) {
        add_clock_parts(frame, "|");
    } else if (year && !add_part(frame, "|quarter|qtr|week|", "|", 0, 0) && period >= 0 &&
               frame->kinds[period] == CS_WORDS) {
        cs_columns_add(&frame->time, period);
    }
    if (frame->time.count < 2 || (!year && cs_month_and_day(frame, 0) == 0)) {
        frame->time.count = 0;
    }
    return frame->time.count > 0;
}

/* Whether the first columns are a year, a month and so on, that rise from row to row. */
static bool leading_parts_rise(const cs_frame *frame, int n_parts) {
    static const int least[] = {1000, 1, 1, 0};
    static const int most[] = {2200, 12, 31, 24};
    int64_t first = 0;
    int64_t last = 0;
    for (int row = 0; row < frame->n_rows && cs_goes_on(frame->seen, row); row++) {
        int64_t count = 0;
        for (int i = 0; i < n_parts; i++) {
            const int part = whole_at(frame, row, i, least[i], most[i]);
            if (part < 0 || cs_column_has_role(frame, i)) {
                return false;
            }
            count = count * (most[i] - least[i] + 1) + part;
        }
        if (count <= last) {
            return false;
        }
        first = row == 0 ? count : first;
        last = count;
    }
    /* Quarters, or the numbers of a few series, would leave most months out. */
    return frame->n_rows > 4 && last - first < 3 * (int64_t)frame->n_rows / 2;
}

static bool guess_unnamed_parts(cs_frame *frame) {
    for (int n_parts = 2; n_parts <= 4 && n_parts < frame->width; n_parts++) {
        if (leading_parts_rise(frame, n_parts)) {
            for (int column = 0; column < n_parts; column++) {
                cs_columns_add(&frame->time, column);
            }
            return true;
        }
    }
    return false;
}

enum { LIKE_INDEX = 1, LIKE_NAMED = 2, LIKE_WELL_NAMED = 4, LIKE_CLOCK = 5, LIKE_DATES = 10 };

static int time_likeness(const cs_frame *frame, int column) {
    if (frame->kinds[column] == CS_EMPTY || cs_column_has_role(frame, column)) {
        return 0;
    }
    const int by_name = LIKE_NAMED * cs_time_name_score(frame->names[column]);
    /* A date that never changes, and is not called the time, is that of the download. */
    if (frame->kinds[column] == CS_DATE &&
        (by_name == LIKE_WELL_NAMED || !cs_column_is_constant(frame, column))) {
        return by_name + (is_clock(frame, column) ? LIKE_CLOCK : LIKE_DATES);
    }
    return cs_column_is_row_index(frame, column) ? LIKE_INDEX : by_name;
}

/* A first column of numbers that has no telling name. */
static bool first_column_counts_time(const cs_frame *frame) {
    if (frame->width < 2 || frame->kinds[0] != CS_FIGURE || cs_column_has_role(frame, 0)) {
        return false;
    }
    const cs_trend shape = cs_column_trend(frame, 0);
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
    if ((best < 0 || best_score < LIKE_WELL_NAMED || frame->kinds[best] == CS_WORDS) &&
        guess_time_parts(frame)) {
        return COSHIFT_OK;
    }
    if (best >= 0 && best_score == LIKE_NAMED && frame->kinds[best] == CS_FIGURE) {
        const cs_trend shape = cs_column_trend(frame, best);
        if (!shape.whole && !shape.monotone) {
            return cs_refuse(frame->seen, 0,
                             "column '%s' may or may not hold the times; name their "
                             "column in input.time, or set that to none",
                             cs_excerpt(&frame->seen->arena, frame->names[best]));
        }
    }
    if (best < 0 && guess_unnamed_parts(frame)) {
        return COSHIFT_OK;
    }
    if (best < 0 && first_column_counts_time(frame)) {
        best = 0;
    }
    if (best >= 0) {
        cs_columns_add(&frame->time, best);
    }
    if (best >= 0 && best_score >= LIKE_DATES &&
        strchr(cs_frame_cell(frame, 0, best), ':') == NULL) {
        if (clock >= 0) {
            cs_columns_add(&frame->time, clock);
        } else if (cs_column_named(frame, "|hour|") >= 0) {
            add_clock_parts(frame, "|hour|");
        }
    }
    return COSHIFT_OK;
}

/* A column such as 2020.042 beside the year 2020 and the month 1. */
static bool restates_time(const cs_frame *frame, int column) {
    bool fractions = false;
    for (int row = 0; row < frame->n_rows && cs_goes_on(frame->seen, row); row++) {
        const char *cell = cs_frame_cell(frame, row, column);
        const char *year = cs_frame_cell(frame, row, frame->time.items[0]);
        if (*cell == '\0' || !cs_is_year(year) || strncmp(cell, year, 4) != 0 ||
            strchr(".,", cell[4]) == NULL) {
            return false;
        }
        fractions = fractions || cell[4] != '\0';
    }
    return fractions;
}

/* Dates need a year. It is a leap year only if it must be, and a winter may span two. */
static void assume_year(cs_frame *frame) {
    bool leap = false;
    int n_new_years = 0; /* negative if the rows run backwards */
    for (int row = 0, before = 0; row < frame->n_rows && cs_goes_on(frame->seen, row); row++) {
        const int date = cs_month_and_day(frame, row);
        leap = leap || date == 229;
        n_new_years +=
            (before / 100 == 12 && date / 100 == 1) - (before / 100 == 1 && date / 100 == 12);
        before = date;
    }
    const int first = cs_month_and_day(frame, n_new_years < 0 ? frame->n_rows - 1 : 0);
    const int last = cs_month_and_day(frame, n_new_years < 0 ? 0 : frame->n_rows - 1);
    const bool spans_two = n_new_years != 0 && last < first;
    frame->year_before_from = spans_two ? first : 9999;
    frame->assumed_year = (leap ? 2000 : 2001) + (spans_two && first <= 229);
    cs_tell(frame->seen, COSHIFT_WARNING,
            "the dates have no year, so they are shown as ending in %d", frame->assumed_year);
}

coshift_status cs_frame_find_times(cs_frame *frame) {
    if (frame->layout != CS_LAYOUT_ROWS && !cs_sheet_option_given(frame->sheet, "time")) {
        CS_TRY(guess_time(frame));
    }
    frame->seen->times_called_dates =
        frame->time.count == 1 && cs_time_name_score(frame->names[frame->time.items[0]]) == 2;
    if (frame->time.count < 2) {
        return COSHIFT_OK;
    }
    if (cs_month_and_day(frame, 0) > 0 &&
        !cs_name_among(frame->names[frame->time.items[0]], "|year|yr|jahr|") &&
        cs_name_among(frame->names[frame->time.items[1]], DAY_NAMES)) {
        assume_year(frame);
    }
    for (int column = 0; frame->restated_time < 0 && column < frame->width; column++) {
        frame->restated_time =
            !cs_column_has_role(frame, column) && restates_time(frame, column) ? column : -1;
    }
    int row = 1;
    while (row < frame->n_rows && *cs_frame_cell(frame, row, frame->time.items[0]) != '\0') {
        row++;
    }
    char text[CS_LABEL_SIZE];
    if (row < frame->n_rows && *cs_row_label(frame, row, text) != '\0') {
        cs_tell(frame->seen, COSHIFT_NOTE,
                "a row without a year, such as %s %d, has the one above it",
                frame->seen->place_name, cs_frame_place(frame, row));
    }
    return COSHIFT_OK;
}
