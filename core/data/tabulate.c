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

static coshift_status refuse_duplicate(cs_observations *seen, const cs_grid *grid,
                                       const cs_observation *item) {
    const int time = grid->time_of_label[item->time];
    const cs_observation *first = seen->items;
    while (first->series != item->series || first->dim != item->dim || isnan(first->value) ||
           grid->time_of_label[first->time] != time) {
        first++;
    }
    const char *where = first->place > 0 ? cs_format(&seen->arena, " (the first is in %s %d)",
                                                     seen->place_name, first->place)
                                         : NULL;
    return cs_refuse(seen, item->place,
                     "series '%s' has a second value for time %s%s. To join duplicate times set "
                     "input.aggregate to sum, mean, min, max, first or last; if they belong to "
                     "different series, name the columns that tell them apart in input.series",
                     cs_excerpt(&seen->arena, seen->series.texts[item->series]),
                     cs_excerpt(&seen->arena, grid->labels[time]), where != NULL ? where : "");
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

static coshift_status place_values(cs_observations *seen, const cs_grid *grid, cs_table *table) {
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
        const int64_t row = (int64_t)item->series * table->n_dims + item->dim;
        const int time = grid->time_of_label[item->time];
        double *cell = &table->values[row][time];
        if (isnan(item->value)) {
            continue;
        }
        if (how == NONE && !isnan(*cell)) {
            return refuse_duplicate(seen, grid, item);
        }
        n_values++;
        n_joined += isnan(*cell) ? 0 : 1;
        *cell = join(how, *cell, item->value, grid->instant_of_label[item->time],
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

coshift_status cs_observations_tabulate(cs_observations *seen, cs_table *table) {
    if (seen->count == 0) {
        return cs_refuse(seen, 0, "it holds no data");
    }
    CS_TRY(cs_table_check_size(seen->context, seen->series.count, seen->dims.count, 1));
    CS_TRY(number_unlabelled_times(seen));
    cs_moment *moments = NULL;
    cs_grid grid;
    CS_TRY(cs_read_time_labels(seen, &moments));
    CS_TRY(cs_make_grid(seen, moments, &grid));
    CS_TRY(cs_table_make(seen->context, seen->series.count, seen->dims.count, grid.n_times, table));
    CS_TRY(place_values(seen, &grid, table));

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
