/* The data as plugins see it. Times count from 0, and a missing value is NaN. */
#ifndef COSHIFT_DATA_H
#define COSHIFT_DATA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct coshift_series {
    size_t struct_size;
    const char *name;
    int n_times;
    int n_dims;
    int n_history;                  /* points from before the analysed window */
    const double *const *values;    /* values[dim][t], for -n_history <= t < n_times */
    const char *const *time_labels; /* time_labels[t], over the same range */
    const char *const *dim_names;
    /* From 1.1. The first dimension has been divided by season_factors[t], for 0 <= t < n_times, so
     * a count was values[0][t] * season_factors[t]. NULL where it has not. */
    const double *season_factors;
    /* As the panel's, over the range of time_labels. */
    const double *time_positions;
    bool times_are_dates;
} coshift_series;

/* These two are safe under a 1.0 host, which lacks the members. */
static inline double coshift_season_factor(const coshift_series *series, int t) {
    const bool known = series->struct_size > offsetof(coshift_series, season_factors);
    return known && series->season_factors != NULL ? series->season_factors[t] : 1;
}

static inline double coshift_time_position(const coshift_series *series, int t) {
    const bool known = series->struct_size > offsetof(coshift_series, time_positions);
    return known ? series->time_positions[t] : t + 1;
}

typedef struct coshift_panel {
    size_t struct_size;
    int n_series;
    int n_times;
    int n_dims;
    const coshift_series *const *series;
    const char *const *time_labels; /* dates are ISO 8601 */
    const double *time_positions;   /* ascending; days since 1970-01-01 when times_are_dates */
    bool times_are_dates;
} coshift_panel;

/* A cut of the times into blocks. Each change is the first time of a new block, so changes ascend
 * strictly within 1..n_times-1. */
typedef struct coshift_order {
    int n_changes;
    const int *changes;
} coshift_order;

/* Block b, for 0 <= b <= n_changes, covers start <= t < end. */
static inline int coshift_block_start(coshift_order order, int block) {
    return block == 0 ? 0 : order.changes[block - 1];
}

static inline int coshift_block_end(coshift_order order, int block, int n_times) {
    return block == order.n_changes ? n_times : order.changes[block];
}

#endif
