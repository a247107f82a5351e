#include "data/table.h"

#include <math.h>

coshift_status cs_table_check_size(coshift_context *context, int64_t n_series, int64_t n_dims,
                                   int64_t n_times) {
    if (n_series > CS_MAX_SERIES) {
        return cs_fail(context, COSHIFT_BAD_DATA, "more than the limit of %d series",
                       CS_MAX_SERIES);
    }
    if (n_times > CS_MAX_TIMES) {
        return cs_fail(context, COSHIFT_BAD_DATA, "more than the limit of %d times", CS_MAX_TIMES);
    }
    const double cells = (double)n_series * (double)n_dims * (double)n_times;
    if (cells > CS_MAX_CELLS) {
        return cs_fail(context, COSHIFT_BAD_DATA,
                       "%lld series of %lld times make %.0f cells, more than the limit of %d",
                       (long long)n_series, (long long)n_times, cells, CS_MAX_CELLS);
    }
    return COSHIFT_OK;
}

static const char **numbered_names(coshift_context *context, cs_arena *arena, int count) {
    const char **names = CS_NEW(arena, const char *, count);
    for (int i = 0; names != NULL && i < count && (i % 65536 > 0 || !cs_check_interrupt(context));
         i++) {
        names[i] = cs_format(arena, "%d", i + 1);
    }
    return names;
}

coshift_status cs_table_make(coshift_context *context, int n_series, int n_dims, int n_times,
                             cs_table *table) {
    *table = (cs_table){.n_series = n_series, .n_dims = n_dims, .n_times = n_times};
    if (n_series < 1 || n_dims < 1 || n_times < 1) {
        return cs_fail(context, COSHIFT_BAD_DATA,
                       "data needs at least one series, one dimension and one time");
    }
    CS_TRY(cs_table_check_size(context, n_series, n_dims, n_times));

    cs_arena *arena = &table->arena;
    const int n_rows = n_series * n_dims;
    table->names = numbered_names(context, arena, n_series);
    table->dim_names = numbered_names(context, arena, n_dims);
    table->time_labels = numbered_names(context, arena, n_times);
    table->time_positions = CS_NEW(arena, double, n_times);
    table->values = CS_NEW(arena, double *, n_rows);
    double *cells = CS_NEW(arena, double, (int64_t)n_rows *n_times);
    CS_TRY(cs_check_arena(context, arena));
    CS_TRY(cs_check_interrupt(context));

    for (int t = 0; t < n_times; t++) {
        table->time_positions[t] = t + 1;
    }
    for (int row = 0; row < n_rows; row++) {
        table->values[row] = cells + (int64_t)row * n_times;
        for (int t = 0; t < n_times; t++) {
            table->values[row][t] = NAN;
        }
    }
    return COSHIFT_OK;
}

void cs_table_free(cs_table *table) {
    cs_arena_free(&table->arena);
    *table = (cs_table){0};
}

int64_t cs_table_count_missing(const cs_table *table, int series) {
    int64_t count = 0;
    for (int dim = 0; dim < table->n_dims; dim++) {
        const double *values = table->values[series * table->n_dims + dim];
        for (int t = table->n_history; t < table->n_times; t++) {
            count += isnan(values[t]) ? 1 : 0;
        }
    }
    return count;
}

coshift_panel *cs_table_view(cs_arena *arena, const cs_table *table) {
    const int n_rows = table->n_series * table->n_dims;
    coshift_panel *panel = CS_NEW(arena, coshift_panel, 1);
    coshift_series *series = CS_NEW(arena, coshift_series, table->n_series);
    const coshift_series **members = CS_NEW(arena, const coshift_series *, table->n_series);
    const double **rows = CS_NEW(arena, const double *, n_rows);
    if (panel == NULL || series == NULL || members == NULL || rows == NULL) {
        return NULL;
    }
    *panel = (coshift_panel){.struct_size = sizeof *panel,
                             .n_series = table->n_series,
                             .n_times = table->n_times - table->n_history,
                             .n_dims = table->n_dims,
                             .series = members,
                             .time_labels = table->time_labels + table->n_history,
                             .time_positions = table->time_positions + table->n_history,
                             .times_are_dates = table->times_are_dates};
    for (int row = 0; row < n_rows; row++) {
        rows[row] = table->values[row] + table->n_history;
    }
    for (int i = 0; i < table->n_series; i++) {
        const coshift_season *season =
            table->seasons != NULL ? &table->seasons[(ptrdiff_t)i * table->n_dims] : NULL;
        series[i] = (coshift_series){
            .struct_size = sizeof series[i],
            .name = table->names[i],
            .n_times = panel->n_times,
            .n_dims = table->n_dims,
            .n_history = table->n_history,
            .values = rows + (ptrdiff_t)i * table->n_dims,
            .time_labels = panel->time_labels,
            .dim_names = table->dim_names,
            .season_factors = season != NULL && season->multiplies ? season->effect : NULL,
            .time_positions = panel->time_positions,
            .times_are_dates = panel->times_are_dates};
        members[i] = &series[i];
    }
    return panel;
}
