/* What the prepare steps share. */
#ifndef CS_STEP_H
#define CS_STEP_H

#include "config/options.h"
#include "data/phrase.h"
#include "data/table.h"

/* One step at work. */
typedef struct cs_step {
    coshift_context *context;
    const char *name;
    const cs_value *options; /* resolved */
    uint64_t seed;
    cs_table *table;
    cs_arena *scratch; /* freed after the step */
} cs_step;

typedef coshift_status cs_step_action(const cs_step *step);
/* series.c */
cs_step_action cs_step_select, cs_step_exclude, cs_step_rename, cs_step_combine, cs_step_largest,
    cs_step_drop_sparse;
/* window.c */
cs_step_action cs_step_window;
/* values.c */
cs_step_action cs_step_difference, cs_step_log, cs_step_clip, cs_step_fill, cs_step_rolling_mean,
    cs_step_round;
/* totals.c */
cs_step_action cs_step_scale_to, cs_step_subsample;
/* Each in the file of its name. */
cs_step_action cs_step_season, cs_step_outliers;

/* Leaves out series without values, and refuses names that repeat. */
cs_step_action cs_step_finish;

/* Both put the step's name first. */
void cs_step_say(const cs_step *step, coshift_level level, const char *format, ...)
    COSHIFT_PRINTF(3, 4);
coshift_status cs_step_fail(const cs_step *step, const char *format, ...) COSHIFT_PRINTF(2, 3);

static inline double cs_step_number(const cs_step *step, const char *option) {
    return cs_option_number(step->options, option, 0);
}

/* A row of the table is one dimension of one series. */
static inline int cs_step_n_rows(const cs_step *step) {
    return step->table->n_series * step->table->n_dims;
}

static inline const char *cs_step_row_name(const cs_step *step, int row) {
    return cs_excerpt(step->scratch, step->table->names[row / step->table->n_dims]);
}

/* Makes sure that table->units has a map for each row, which the step may then alter. */
coshift_status cs_step_track_units(const cs_step *step);

/* Of the values present in a row's window. */
typedef struct cs_row_summary {
    int count;
    int n_zeros;
    double sum;
    double max;
    double last;
} cs_row_summary;

cs_row_summary cs_summarise_row(const cs_table *table, int row);

#endif
