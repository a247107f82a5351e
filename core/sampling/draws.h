/* Draws from the posterior, with tables of equal order joined into clusters. */
#ifndef CS_DRAWS_H
#define CS_DRAWS_H

#include "base/context.h"

typedef struct cs_draw {
    coshift_draw view; /* under loose sharing, its orders are the clusters' events */
    int n_tables;
    int sweep;
    /* The series' own changes; NULL under strict sharing. The first n_series + 1 entries say where
     * in this array those of each series start. */
    int *own;
    double uptake;
    double private_rate;
} cs_draw;

static inline coshift_order cs_draw_events_of(const cs_draw *draw, int series) {
    return draw->view.orders[draw->view.labels[series]];
}

static inline coshift_order cs_draw_changes_of(const cs_draw *draw, int series) {
    return draw->own == NULL ? cs_draw_events_of(draw, series)
                             : (coshift_order){draw->own[series + 1] - draw->own[series],
                                               draw->own + draw->own[series]};
}

/* table_of[series] indexes orders, which has n_slots entries; unused ones are ignored. NULL when
 * memory runs out. */
cs_draw *cs_draw_make(int n_series, const int *table_of, int n_slots, const coshift_order *orders,
                      bool join, double log_posterior);

/* Adds the series' own changes. When memory runs out it frees the draw, and gives NULL. */
cs_draw *cs_draw_loosen(cs_draw *draw, int n_series, const coshift_order *own, double uptake,
                        double private_rate);
void cs_draw_free(cs_draw *draw);

/* What a method hands to the summaries. A zeroed one can be freed. */
typedef struct cs_posterior {
    cs_arena arena;
    bool exact;
    int n_chains;
    int n_draws;
    cs_draw **draws; /* [chain * n_draws + iteration], owned */
    double log_evidence;
    double *change_probability; /* NULL leaves it to be counted from the draws */
    int n_sweeps;
    int n_temperatures;
    int n_acceptances;
    coshift_acceptance *acceptances;
} cs_posterior;

void cs_posterior_free(cs_posterior *posterior);

/* The draws to keep in each chain when the user has not said: more where they cost next to nothing,
 * and never below least. */
int cs_default_draws(int n_series, int n_times, int least);

#endif
