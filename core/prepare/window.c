/* The step that chooses the analysed times. */
#include "prepare/step.h"

#include "data/time/moment.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In seconds: times nearer than this are one. */
#define TICK 1e-5

static bool read_date(const char *text, cs_moment *moment) {
    if (strlen(text) == 4 && strspn(text, "0123456789") == 4) {
        const cs_date first = {(int)strtol(text, NULL, 10), 1, 1};
        *moment = (cs_moment){.unit = CS_UNIT_YEAR, .day = cs_day_of(first)};
        return true;
    }
    /* 01/02/03 is as ambiguous here as in a file. */
    return (cs_parse_moment(text, CS_YEAR_FIRST, moment) ||
            cs_parse_moment(text, CS_PACKED_DATE, moment)) &&
           moment->unit >= CS_UNIT_DAY && !moment->short_year;
}

static bool read_time_of_day(const char *text, cs_moment *moment) {
    return cs_parse_moment(text, CS_YEAR_FIRST, moment) && moment->unit == CS_UNIT_CLOCK;
}

/* Under input.time_format: labels they only look so, and their positions count the rows. */
static bool has_times_of_day(const cs_table *table) {
    const int last = table->n_times - 1;
    cs_moment label;
    return read_time_of_day(table->time_labels[last], &label) &&
           fabs(label.number - table->time_positions[last]) < TICK;
}

/* Seconds by which the table's labels are ahead of a moment's clock. */
static int zone_gap(const cs_table *table, const cs_moment *moment) {
    cs_moment label;
    return moment->has_offset && cs_parse_moment(table->time_labels[0], CS_YEAR_FIRST, &label) &&
                   label.has_offset
               ? label.offset - moment->offset
               : 0;
}

/* The position of the option's first or last instant. Leaves it as it is if the option is unset. */
static coshift_status read_bound(const cs_step *step, const char *option, bool last,
                                 double *position) {
    const cs_table *table = step->table;
    const cs_value *bound = cs_value_get(step->options, option);
    if (bound == NULL) {
        return COSHIFT_OK;
    }
    const double tick = TICK / CS_DAY_SECONDS;
    cs_moment moment;
    if (table->times_are_dates && read_date(bound->text, &moment)) {
        const double instant =
            moment.day + (moment.number + zone_gap(table, &moment)) / CS_DAY_SECONDS;
        const bool spans = strchr(bound->text, ':') == NULL;
        *position = !last ? instant - tick : spans ? cs_moment_end(&moment) - tick : instant + tick;
        return COSHIFT_OK;
    }
    if (has_times_of_day(table) && read_time_of_day(bound->text, &moment)) {
        *position = moment.number + (last ? TICK : -TICK);
        return COSHIFT_OK;
    }
    for (int t = 0; t < table->n_times; t++) {
        if (strcmp(table->time_labels[t], bound->text) == 0) {
            *position = table->time_positions[t];
            return COSHIFT_OK;
        }
    }
    if (!table->times_are_dates && strchr(bound->text, '/') == NULL &&
        cs_value_number(bound, position)) {
        return COSHIFT_OK;
    }
    return cs_step_fail(step, "%s: '%s' is not a time in the form of %s", option,
                        cs_excerpt(step->scratch, bound->text), table->time_labels[0]);
}

coshift_status cs_step_window(const cs_step *step) {
    cs_table *table = step->table;
    double from = -INFINITY;
    double to = INFINITY;
    CS_TRY(read_bound(step, "from", false, &from));
    CS_TRY(read_bound(step, "to", true, &to));
    int first = table->n_history;
    int end = table->n_times;
    while (first < end && table->time_positions[first] < from) {
        first++;
    }
    while (end > first && table->time_positions[end - 1] > to) {
        end--;
    }
    if (first == end) {
        return cs_step_fail(step, "no time lies in it; the data runs from %s to %s",
                            table->time_labels[table->n_history],
                            table->time_labels[table->n_times - 1]);
    }
    cs_step_say(step, COSHIFT_NOTE,
                "kept %s from %s to %s; %d before them are history, and %d after them are dropped",
                cs_counted(step->scratch, end - first, "time"), table->time_labels[first],
                table->time_labels[end - 1], first, table->n_times - end);
    table->n_history = first;
    table->n_times = end;
    return COSHIFT_OK;
}
