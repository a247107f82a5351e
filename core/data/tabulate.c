/* From observations to a table. */
#include "config/options.h"
#include "data/observations.h"
#include "data/phrase.h"
#include "data/time/axis.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef enum aggregation { NONE, SUM, MEAN, MIN, MAX, FIRST, LAST } aggregation;
static const char *const aggregation_names[] = {"none", "sum",   "mean", "min",
                                                "max",  "first", "last"};

static coshift_status number_unlabelled_times(cs_observations *seen) {
    int *counts = CS_NEW(&seen->arena, int, (int64_t)seen->series.count * seen->dims.count);
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    for (size_t i = 0; i < seen->count; i++) {
        cs_observation *item = &seen->items[i];
        if (item->time >= 0) {
            continue;
        }
        CS_TRY(cs_heed_interrupt(seen->context, i));
        char label[16];
        const int number = ++counts[item->series * seen->dims.count + item->dim];
        CS_TRY(cs_table_check_size(seen->context, 1, 1, number));
        snprintf(label, sizeof label, "%d", number);
        item->time = cs_names_intern(&seen->times, label);
        if (item->time < 0) {
            return cs_no_memory(seen->context);
        }
    }
    return COSHIFT_OK;
}

/* Clocks go back in the night before a Sunday: in autumn, which is March or April in the south. */
static bool may_end_summer_time(const cs_axis *axis, int label) {
    if (!axis->with_clock || axis->unit != CS_UNIT_DAY || *axis->zone != '\0') {
        return false;
    }
    const cs_moment moment = cs_moment_at(CS_SECONDS, axis->instants[label] + 3600);
    const int month = cs_date_of(moment.day).month;
    return cs_weekday(moment.day) == 6 && moment.number < 5 * 3600 &&
           (month == 3 || month == 4 || (month >= 9 && month <= 11));
}

/* Joining comes last in any advice, since it is the one mend that can hide a mistake. */
static const char *advice_on_duplicate(const cs_axis *axis, const cs_observation *first,
                                       const cs_observation *second) {
    cs_observations *seen = axis->seen;
    const bool same_instant = axis->instants[first->time] == axis->instants[second->time];
    if (same_instant && may_end_summer_time(axis, second->time)) {
        return "This looks like the end of summer time, when an hour comes twice. Write the times "
               "with their offsets or in UTC, or set input.aggregate: mean to join the two hours";
    }
    if (seen->spare_column != NULL) {
        return cs_format(
            &seen->arena,
            "If a column such as '%s' tells series apart, list it in input.series, with any other "
            "that names them. Only if the values are of one series, join them with input.aggregate",
            seen->spare_column);
    }
    return same_instant ? "If they belong to different series, name the columns that tell them "
                          "apart in input.series; if a part of the time is in another column, list "
                          "the parts in input.time. Only if they are of one series and time, join "
                          "them with input.aggregate: sum, mean, min, max, first or last"
                        : "To join the values within a step, set input.aggregate to sum, mean, "
                          "min, max, first or last";
}

static coshift_status refuse_duplicate(const cs_axis *axis, const cs_grid *grid,
                                       const cs_observation *item) {
    cs_observations *seen = axis->seen;
    const int time = grid->time_of_label[item->time];
    const cs_observation *first = seen->items;
    while (first->series != item->series || first->dim != item->dim || isnan(first->value) ||
           grid->time_of_label[first->time] != time) {
        first++;
    }
    const char *where = first->place > 0 ? cs_format(&seen->arena, " (the first is in %s %d)",
                                                     seen->place_name, first->place)
                                         : NULL;
    const char *advice = advice_on_duplicate(axis, first, item);
    return cs_refuse(seen, item->place, "series '%s' has a second value for time %s%s. %s",
                     cs_excerpt(&seen->arena, seen->series.texts[item->series]),
                     cs_excerpt(&seen->arena, grid->labels[time]), where != NULL ? where : "",
                     advice != NULL ? advice : "");
}

/* memo is the number of values in a mean, or the instant of the value kept as first or last. */
static double join(aggregation how, double held, double value, double instant, double *memo) {
    if (isnan(held)) {
        *memo = how == MEAN ? 1 : instant;
        return value;
    }
    if (how == FIRST || how == LAST) {
        const bool replaces = how == FIRST ? instant < *memo : instant >= *memo;
        *memo = replaces ? instant : *memo;
        return replaces ? value : held;
    }
    return how == SUM    ? held + value
           : how == MEAN ? held + (value - held) / ++*memo
           : how == MIN  ? fmin(held, value)
                         : fmax(held, value);
}

static coshift_status place_values(const cs_axis *axis, const cs_grid *grid, cs_table *table) {
    cs_observations *seen = axis->seen;
    aggregation how = NONE;
    for (int i = 0; i < CS_COUNT(aggregation_names); i++) {
        const char *given = cs_option_text(seen->options, "aggregate", 0);
        how = strcmp(given, aggregation_names[i]) == 0 ? (aggregation)i : how;
    }
    const int64_t n_cells = (int64_t)table->n_series * table->n_dims * table->n_times;
    double *memos = CS_NEW(&seen->arena, double, how == NONE ? 1 : n_cells);
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    int64_t n_joined = 0;
    int64_t n_values = 0;
    for (size_t i = 0; i < seen->count; i++) {
        const cs_observation *item = &seen->items[i];
        CS_TRY(cs_heed_interrupt(seen->context, i));
        const int64_t row = (int64_t)item->series * table->n_dims + item->dim;
        const int time = grid->time_of_label[item->time];
        double *cell = &table->values[row][time];
        if (isnan(item->value)) {
            continue;
        }
        if (how == NONE && !isnan(*cell)) {
            return refuse_duplicate(axis, grid, item);
        }
        n_values++;
        n_joined += isnan(*cell) ? 0 : 1;
        *cell = join(how, *cell, item->value, axis->instants[item->time],
                     &memos[how == NONE ? 0 : row * table->n_times + time]);
        if (!isfinite(*cell)) {
            return cs_refuse(seen, item->place, "the values are too large for their %s",
                             aggregation_names[how]);
        }
    }
    if (n_joined > 0) {
        cs_tell(seen, COSHIFT_NOTE, "aggregate: %s turned %lld values into %lld",
                aggregation_names[how], (long long)n_values, (long long)(n_values - n_joined));
    }
    return n_values > 0 ? COSHIFT_OK : cs_refuse(seen, 0, "every value is missing");
}

static void copy_texts(cs_arena *arena, const char *const *texts, int count, const char **copies) {
    for (int i = 0; i < count; i++) {
        copies[i] = cs_copy_text(arena, texts[i]);
    }
}

static coshift_status find_times(cs_observations *seen, cs_axis *axis, cs_grid *grid) {
    CS_TRY(number_unlabelled_times(seen));
    CS_TRY(cs_keep_one_period(seen));
    *axis = (cs_axis){.seen = seen,
                      .n_labels = seen->times.count,
                      .zone = "",
                      .instants = CS_NEW(&seen->arena, double, seen->times.count)};
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    CS_TRY(cs_read_time_labels(seen, &axis->moments));
    CS_TRY(cs_check_interrupt(seen->context));
    axis->unit = axis->moments[0].unit;
    for (int i = 0; i < axis->n_labels; i++) {
        axis->instants[i] = cs_coordinate(CS_SECONDS, &axis->moments[i]) - axis->moments[i].offset;
    }
    CS_TRY(cs_settle_clock(axis));
    CS_TRY(cs_align_times(axis));
    CS_TRY(cs_check_interrupt(seen->context));
    return cs_make_grid(axis, grid);
}

coshift_status cs_observations_tabulate(cs_observations *seen, cs_table *table) {
    if (seen->count == 0) {
        return cs_refuse(seen, 0, "it holds no data");
    }
    CS_TRY(cs_table_check_size(seen->context, seen->series.count, seen->dims.count, 1));
    cs_axis axis;
    cs_grid grid;
    CS_TRY(find_times(seen, &axis, &grid));
    CS_TRY(cs_table_make(seen->context, seen->series.count, seen->dims.count, grid.n_times, table));
    CS_TRY(place_values(&axis, &grid, table));

    cs_arena *arena = &table->arena;
    copy_texts(arena, seen->series.texts, table->n_series, table->names);
    copy_texts(arena, seen->dims.texts, table->n_dims, table->dim_names);
    copy_texts(arena, grid.labels, table->n_times, table->time_labels);
    memcpy(table->time_positions, grid.positions, (size_t)table->n_times * sizeof(double));
    table->times_are_dates = grid.are_dates;
    table->source = cs_copy_text(arena, seen->source);
    cs_fact *facts = CS_NEW(arena, cs_fact, CS_MAX_FACTS);
    for (int i = 0; facts != NULL && i < seen->n_facts; i++) {
        facts[table->n_facts++] = (cs_fact){cs_copy_text(arena, seen->facts[i].topic),
                                            cs_copy_text(arena, seen->facts[i].text)};
    }
    table->facts = facts;
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    return cs_check_arena(seen->context, arena);
}
