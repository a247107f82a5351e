/* Steps that choose, rename and join series. */
#include "prepare/step.h"

#include "data/names.h"

#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void compact(cs_table *table, const bool *drop) {
    int kept = 0;
    for (int series = 0; series < table->n_series; series++) {
        for (int dim = 0; !drop[series] && dim < table->n_dims; dim++) {
            table->values[kept * table->n_dims + dim] = table->values[series * table->n_dims + dim];
            if (table->units != NULL) {
                table->units[kept * table->n_dims + dim] =
                    table->units[series * table->n_dims + dim];
            }
        }
        table->names[kept] = table->names[series];
        kept += !drop[series];
    }
    table->n_series = kept;
}

/* why completes "dropped 2 of 9 series". */
static coshift_status drop_series(const cs_step *step, const bool *drop, coshift_level level,
                                  const char *why) {
    cs_table *table = step->table;
    const char **names = CS_NEW(step->scratch, const char *, table->n_series);
    CS_TRY(cs_check_arena(step->context, step->scratch));
    int count = 0;
    int64_t n_values = 0;
    for (int series = 0; series < table->n_series; series++) {
        if (drop[series]) {
            names[count++] = table->names[series];
            n_values += (int64_t)table->n_dims * (table->n_times - table->n_history) -
                        cs_table_count_missing(table, series);
        }
    }
    if (count == table->n_series) {
        return cs_step_fail(step, "no series is left after dropping those%s",
                            *why != '\0' ? why : " asked for");
    }
    const char *values = n_values > 0 ? cs_counted(step->scratch, n_values, "value") : NULL;
    cs_step_say(step, level, "dropped %d of %d series%s%s%s%s%s", count, table->n_series, why,
                values != NULL ? ", with " : "", values != NULL ? values : "",
                count > 0 ? ": " : "", cs_enumerate(step->scratch, names, count));
    compact(table, drop);
    return COSHIFT_OK;
}

static int compare_to_pattern(const char *pattern, const char *name) {
    return fnmatch(pattern, name, FNM_CASEFOLD);
}

/* Marks the series that a name stands for. */
static coshift_status match(const cs_step *step, const char *name, bool *marks) {
    static int (*const ways[])(const char *, const char *) = {strcmp, strcasecmp,
                                                              compare_to_pattern};
    const cs_table *table = step->table;
    bool found = false;
    for (int way = 0; way < CS_COUNT(ways) && !found; way++) {
        for (int series = 0; series < table->n_series; series++) {
            if (ways[way](name, table->names[series]) == 0) {
                marks[series] = found = true;
            }
        }
    }
    const char **known = found ? NULL : CS_NEW(step->scratch, const char *, table->n_series + 1);
    for (int series = 0; known != NULL && series < table->n_series; series++) {
        known[series] = cs_excerpt(step->scratch, table->names[series]);
    }
    return found
               ? COSHIFT_OK
               : cs_step_fail(step, "no series is named '%s'; %s", cs_excerpt(step->scratch, name),
                              known != NULL ? cs_suggest(step->scratch, name, known) : "");
}

static coshift_status filter(const cs_step *step, bool keep_named) {
    bool *marks = CS_NEW(step->scratch, bool, step->table->n_series);
    CS_TRY(cs_check_arena(step->context, step->scratch));
    for (int i = 0; i < cs_option_count(step->options, "series"); i++) {
        CS_TRY(match(step, cs_option_text(step->options, "series", i), marks));
    }
    for (int series = 0; series < step->table->n_series; series++) {
        marks[series] = marks[series] != keep_named;
    }
    return drop_series(step, marks, COSHIFT_NOTE, "");
}

coshift_status cs_step_select(const cs_step *step) {
    return filter(step, true);
}

coshift_status cs_step_exclude(const cs_step *step) {
    return filter(step, false);
}

coshift_status cs_step_rename(const cs_step *step) {
    cs_table *table = step->table;
    const char **names = cs_copy(&table->arena, table->names, table->n_series, sizeof *names);
    bool *marks = CS_NEW(step->scratch, bool, table->n_series);
    CS_TRY(cs_check_arena(step->context, step->scratch));
    CS_TRY(cs_check_arena(step->context, &table->arena));
    int count = 0;
    for (int i = 0; i < cs_option_count(step->options, "names"); i++) {
        CS_TRY(match(step, cs_option_key(step->options, "names", i), marks));
        const char *name = cs_copy_text(&table->arena, cs_option_text(step->options, "names", i));
        for (int series = 0; series < table->n_series; series++) {
            count += marks[series] && names[series] == table->names[series];
            names[series] = marks[series] ? name : names[series];
            marks[series] = false;
        }
    }
    table->names = names;
    cs_step_say(step, COSHIFT_NOTE, "renamed %d series", count);
    return cs_check_arena(step->context, &table->arena);
}

/* For each series, the first with its name. NULL when memory runs out. */
static int *find_namesakes(const cs_step *step) {
    int *firsts = CS_NEW(step->scratch, int, step->table->n_series);
    cs_names names = {0};
    for (int series = 0; firsts != NULL && series < step->table->n_series; series++) {
        const char *name = step->table->names[series];
        if (cs_names_append(&names, name) < 0) {
            firsts = NULL;
        } else {
            firsts[series] = cs_names_find(&names, name);
        }
    }
    cs_names_free(&names);
    return firsts;
}

static bool is_void(const cs_table *table, int row) {
    for (int t = 0; t < table->n_times; t++) {
        if (!isnan(table->values[row][t])) {
            return false;
        }
    }
    return true;
}

coshift_status cs_step_combine(const cs_step *step) {
    step->table->units = NULL; /* a sum of rescaled series has no units of the file */
    cs_table *table = step->table;
    const int *firsts = find_namesakes(step);
    int *n_members = CS_NEW(step->scratch, int, cs_step_n_rows(step));
    bool *joined = CS_NEW(step->scratch, bool, table->n_series);
    if (firsts == NULL || n_members == NULL || joined == NULL) {
        return cs_no_memory(step->context);
    }
    int64_t n_lost = 0;
    for (int row = 0; row < cs_step_n_rows(step); row++) {
        const int series = row / table->n_dims;
        const int target = firsts[series] * table->n_dims + row % table->n_dims;
        joined[series] = firsts[series] != series;
        if (is_void(table, row)) {
            continue;
        }
        double *sum = table->values[target];
        for (int t = 0; row != target && t < table->n_times; t++) {
            const double value = table->values[row][t];
            n_lost +=
                n_members[target] > 0 && t >= table->n_history && !isnan(sum[t]) != !isnan(value);
            sum[t] = n_members[target] > 0 ? sum[t] + value : value;
        }
        n_members[target]++;
    }
    const bool mean = strcmp(cs_option_text(step->options, "by", 0), "mean") == 0;
    for (int row = 0; mean && row < cs_step_n_rows(step); row++) {
        for (int t = 0; n_members[row] > 1 && t < table->n_times; t++) {
            table->values[row][t] /= n_members[row];
        }
    }
    const int before = table->n_series;
    compact(table, joined);
    cs_step_say(step, COSHIFT_NOTE, "joined %d series into %d by their %s%s", before,
                table->n_series, mean ? "mean" : "sum",
                n_lost > 0 ? ", which is missing wherever a member is" : "");
    return COSHIFT_OK;
}

typedef struct ranked {
    double size;
    int series;
} ranked;

static int larger_first(const void *left, const void *right) {
    const ranked *a = left;
    const ranked *b = right;
    return a->size != b->size ? (a->size < b->size) - (a->size > b->size) : a->series - b->series;
}

coshift_status cs_step_largest(const cs_step *step) {
    const cs_table *table = step->table;
    ranked *ranks = CS_NEW(step->scratch, ranked, table->n_series);
    bool *drop = CS_NEW(step->scratch, bool, table->n_series);
    CS_TRY(cs_check_arena(step->context, step->scratch));
    const char *by = cs_option_text(step->options, "by", 0);
    for (int series = 0; series < table->n_series; series++) {
        const cs_row_summary row = cs_summarise_row(table, series * table->n_dims);
        const double size = row.count == 0            ? -INFINITY
                            : strcmp(by, "sum") == 0  ? row.sum
                            : strcmp(by, "mean") == 0 ? row.sum / row.count
                            : strcmp(by, "max") == 0  ? row.max
                                                      : row.last;
        ranks[series] = (ranked){size, series};
    }
    qsort(ranks, (size_t)table->n_series, sizeof *ranks, larger_first);
    const double count = cs_step_number(step, "count");
    for (int rank = 0; rank < table->n_series; rank++) {
        drop[ranks[rank].series] = rank >= count;
    }
    return drop_series(step, drop, COSHIFT_NOTE, "");
}

coshift_status cs_step_drop_sparse(const cs_step *step) {
    const cs_table *table = step->table;
    bool *drop = CS_NEW(step->scratch, bool, table->n_series);
    CS_TRY(cs_check_arena(step->context, step->scratch));
    const double most_missing = cs_step_number(step, "max_missing");
    const double most_zero = cs_step_number(step, "max_zero");
    const double least_total = cs_step_number(step, "min_total");
    const double length = table->n_times - table->n_history;
    for (int row = 0; row < cs_step_n_rows(step); row++) {
        const cs_row_summary summary = cs_summarise_row(table, row);
        drop[row / table->n_dims] |=
            (length - summary.count) / length > most_missing ||
            (double)summary.n_zeros / cs_max(summary.count, 1) > most_zero ||
            (row % table->n_dims == 0 && summary.sum < least_total);
    }
    return drop_series(step, drop, COSHIFT_NOTE, " that are sparse");
}

static bool is_total(const char *name) {
    static const char *const words[] = {"total", "totals",    "grand total",
                                        "sum",   "insgesamt", "gesamt"};
    for (int i = 0; i < CS_COUNT(words); i++) {
        if (strcasecmp(name, words[i]) == 0) {
            return true;
        }
    }
    return false;
}

coshift_status cs_step_finish(const cs_step *step) {
    const cs_table *table = step->table;
    bool *drop = CS_NEW(step->scratch, bool, table->n_series);
    CS_TRY(cs_check_arena(step->context, step->scratch));
    bool any = false;
    for (int series = 0; series < table->n_series; series++) {
        drop[series] = cs_table_count_missing(table, series) ==
                       (int64_t)table->n_dims * (table->n_times - table->n_history);
        any = any || drop[series];
    }
    if (any) {
        CS_TRY(drop_series(step, drop, COSHIFT_WARNING, " that have no values"));
    }
    const int *firsts = find_namesakes(step);
    if (firsts == NULL) {
        return cs_no_memory(step->context);
    }
    for (int series = 0; series < table->n_series; series++) {
        if (table->n_series > 2 && is_total(table->names[series])) {
            cs_step_say(step, COSHIFT_WARNING,
                        "'%s' is analysed like any other series; if it is their sum, drop it with "
                        "the step exclude",
                        table->names[series]);
        }
        if (firsts[series] != series) {
            return cs_step_fail(step,
                                "several series are named '%s'. Tell them apart: list more columns "
                                "in input.series, or rename them in the file. If they are parts of "
                                "one whole, add them up with the prepare step 'combine: sum'",
                                cs_excerpt(step->scratch, table->names[series]));
        }
    }
    return COSHIFT_OK;
}
