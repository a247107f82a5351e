/* Steps that give every series the same total. */
#include "prepare/step.h"

#include "base/sort.h"
#include "data/names.h"

#include <coshift/random.h>

coshift_status cs_step_scale_to(const cs_step *step) {
    const cs_table *table = step->table;
    const double total = cs_step_number(step, "total");
    const char **idle = CS_NEW(step->scratch, const char *, cs_step_n_rows(step));
    CS_TRY(cs_check_arena(step->context, step->scratch));
    CS_TRY(cs_step_track_units(step));
    int n_idle = 0;
    int64_t count = 0;
    double least = INFINITY;
    double most = 0;
    for (int row = 0; row < cs_step_n_rows(step); row++) {
        const cs_row_summary summary = cs_summarise_row(table, row);
        if (summary.sum == 0) {
            idle[n_idle++] = table->names[row / table->n_dims];
            continue;
        }
        const double factor = total / summary.sum;
        if (!(factor > 0 && isfinite(factor))) {
            return cs_step_fail(step,
                                "series '%s' sums to %g; if its negative values are "
                                "corrections, put 'clip: {min: 0}' first",
                                cs_step_row_name(step, row), summary.sum);
        }
        for (int t = 0; t < table->n_times; t++) {
            table->values[row][t] *= factor;
        }
        table->units[row].factor *= factor;
        count += factor != 1 ? summary.count - summary.n_zeros : 0;
        least = fmin(least, factor);
        most = fmax(most, factor);
    }
    if (n_idle < cs_step_n_rows(step)) {
        cs_step_say(step, COSHIFT_NOTE, "altered %s, by factors from %.3g to %.3g",
                    cs_counted(step->scratch, count, "value"), least, most);
    }
    if (n_idle > 0) {
        cs_step_say(step, COSHIFT_WARNING, "left as they are %d series that sum to 0: %s", n_idle,
                    cs_enumerate(step->scratch, idle, n_idle));
    }
    return COSHIFT_OK;
}

static double round_at_random(coshift_random *random, double value) {
    return floor(value) + (coshift_uniform(random) < value - floor(value) ? 1 : 0);
}

/* Distinct numbers below n_events, ascending. Quick while they are at most half of them. */
static void draw_events(coshift_random *random, double n_events, int count, double *events) {
    for (int n_distinct = 0; n_distinct < count; n_distinct = cs_sort_distinct(events, count)) {
        for (int i = n_distinct; i < count; i++) {
            events[i] = floor(coshift_uniform(random) * n_events);
        }
    }
}

/* events has room for `total`. */
static void thin_row(const cs_table *table, int row, double n_events, int total,
                     coshift_random *random, double *events) {
    double *values = table->values[row];
    const bool draw_dropped = n_events - total < total;
    const int count = draw_dropped ? (int)(n_events - total) : total;
    draw_events(random, n_events, count, events);
    double passed = 0;
    int next = 0;
    for (int t = table->n_history; t < table->n_times; t++) {
        if (!isnan(values[t])) {
            const int first = next;
            passed += values[t];
            while (next < count && events[next] < passed) {
                next++;
            }
            values[t] = draw_dropped ? values[t] - (next - first) : next - first;
        }
    }
    for (int t = 0; t < table->n_history; t++) {
        values[t] = round_at_random(random, values[t] * total / n_events);
    }
}

coshift_status cs_step_subsample(const cs_step *step) {
    const cs_table *table = step->table;
    const int total = (int)cs_step_number(step, "total");
    double *events = CS_NEW(step->scratch, double, total);
    double *old = CS_NEW(step->scratch, double, table->n_times);
    const char **small = CS_NEW(step->scratch, const char *, cs_step_n_rows(step));
    CS_TRY(cs_check_arena(step->context, step->scratch));
    int n_small = 0;
    int64_t count = 0;
    for (int row = 0; row < cs_step_n_rows(step); row++) {
        /* A stream by name gives a series the same draw whatever others are selected. */
        const char *name = table->names[row / table->n_dims];
        coshift_random random =
            coshift_random_stream(step->seed, cs_hash_text((uint64_t)(row % table->n_dims), name));
        double *values = table->values[row];
        for (int t = table->n_history; t < table->n_times; t++) {
            if (values[t] < 0) {
                return cs_step_fail(step, "series '%s' is %g at %s; put 'clip: {min: 0}' first",
                                    cs_step_row_name(step, row), values[t], table->time_labels[t]);
            }
            old[t] = values[t];
            values[t] = round_at_random(&random, values[t]);
        }
        const double n_events = cs_summarise_row(table, row).sum;
        if (n_events > 1e15) {
            return cs_step_fail(step, "series '%s' sums to %g, too much for counts; use scale_to",
                                cs_step_row_name(step, row), n_events);
        }
        if (n_events >= total) {
            thin_row(table, row, n_events, total, &random, events);
        } else {
            small[n_small++] = name;
        }
        for (int t = table->n_history; t < table->n_times; t++) {
            count += !isnan(old[t]) && old[t] != values[t];
        }
    }
    cs_step_say(step, COSHIFT_NOTE, "altered %s", cs_counted(step->scratch, count, "value"));
    if (n_small > 0) {
        cs_step_say(step, COSHIFT_WARNING, "kept whole %d series with fewer than %d events: %s",
                    n_small, total, cs_enumerate(step->scratch, small, n_small));
    }
    return COSHIFT_OK;
}
