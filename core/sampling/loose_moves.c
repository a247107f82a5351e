#include "sampling/loose.h"

#include "loose/events.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>

/* The uptake is Beta(2, 1), above 1/2: below that, one table could pass for several by holding all
 * their events. The private rate is Beta(1, T - 1), which expects one change in a series. */
static const double least_uptake = 0.5;
/* Tables are proposed by this power of their guide, in case it underrates one. */
static const double trust = 0.6;

typedef struct tallies {
    double taken; /* of events, by a member; one that falls off the grid counts */
    double missed;
    double forced; /* changes */
    double changes;
} tallies;

static void count_uptake(cs_chain *chain, int series, coshift_order events, tallies *counts) {
    const cs_loose_chain *self = chain->loose;
    const coshift_order own = cs_own_order(self, series);
    counts->changes += own.n_changes;
    for (int i = 0, next = 0; i < events.n_changes; i++) {
        const int event = events.changes[i];
        const double luck =
            coshift_uniform(&chain->random) * cs_fit_of(self->loose, self->at, own, event, &next);
        counts->forced += luck > cs_miss(self->loose, self->at, event);
        *(luck < 1 - self->at.uptake ? &counts->missed : &counts->taken) += 1;
    }
}

static void draw_looseness(cs_chain *chain) {
    coshift_chain *view = &chain->view;
    const cs_sharing *asked = &chain->model->settings->sharing;
    cs_looseness *at = &chain->loose->at;
    const gsl_rng rng = coshift_gsl_rng(&chain->random);
    tallies counts = {0};
    for (int i = 0; i < view->n_series; i++) {
        count_uptake(chain, i, view->order(view, view->table_of(view, i)), &counts);
    }
    if (isnan(asked->uptake)) {
        /* A draw that is refused for its range makes a Metropolis step. The second kind of step
         * serves where nearly all the law lies out of range. */
        const double drawn = gsl_ran_beta(&rng, 2 + counts.taken, 1 + counts.missed);
        at->uptake = drawn > least_uptake ? drawn : at->uptake;
        const double near = at->uptake + 0.05 * coshift_normal(&chain->random);
        const double log_ratio = (1 + counts.taken) * log(near / at->uptake) +
                                 counts.missed * log((1 - near) / (1 - at->uptake));
        const bool fits = near > least_uptake && near < 1;
        at->uptake = fits && log(coshift_uniform(&chain->random)) < log_ratio ? near : at->uptake;
    }
    if (isnan(asked->private_rate)) {
        const double times = view->n_times - 1;
        const double drawn = gsl_ran_beta(&rng, 1 + counts.changes - counts.forced,
                                          times + times * view->n_series - counts.changes);
        at->private_rate = fmin(1 - 1e-9, fmax(1e-12, drawn));
    }
}

static double sum_own(cs_chain *chain, int pass, int series, coshift_order events) {
    cs_loose_chain *self = chain->loose;
    const cs_links *links = &self->loose->links[series];
    const int n = chain->model->n_times;
    chain->effort.done +=
        25 * (uint64_t)n + (uint64_t)links->offset[n + 1] * (links->rows != NULL ? 1 : 8) / 2;
    return cs_sum_own_changes(&self->passes[pass], series, self->at, events);
}

static coshift_status draw_own(cs_chain *chain, int pass, int series) {
    cs_loose_chain *self = chain->loose;
    if (!isfinite(self->passes[pass].log_likelihood) || cs_chain_has_stopped(chain)) {
        return cs_fail_not_finite(chain->model, (coshift_set){1, &series});
    }
    self->log_likelihood += self->passes[pass].log_likelihood;
    const coshift_order drawn =
        cs_draw_own_changes(&self->passes[pass], &chain->random, chain->changes);
    return cs_int_list_set(&self->own[series], drawn) ? COSHIFT_OK
                                                      : cs_no_memory(chain->model->context);
}

coshift_status cs_loose_start(cs_chain *chain) {
    for (int i = 0; i < chain->model->n_series; i++) {
        sum_own(chain, 0, i, (coshift_order){0});
        CS_TRY(draw_own(chain, 0, i));
    }
    cs_loose_refresh(chain);
    return COSHIFT_OK;
}

static double log_guide(const cs_loose *loose, int series, coshift_order events) {
    const float *guide = loose->guides + (int64_t)series * loose->model->n_times;
    double total = 0;
    for (int i = 0; i < events.n_changes; i++) {
        total += guide[events.changes[i]];
    }
    return total;
}

static coshift_order draw_guided(cs_chain *chain, int series) {
    const cs_loose_chain *self = chain->loose;
    const float *guide = self->loose->guides + (int64_t)series * chain->model->n_times;
    for (int e = 1; e < chain->model->n_times; e++) {
        self->weights[e] = chain->model->order.by_start[e] + guide[e];
    }
    return cs_draw_events(self->loose, self->weights, self->totals, &chain->random, self->events);
}

/* Picks among the tables where others sit, and last a table of its own, which it returns as
 * COSHIFT_NOBODY. Sets the log ratio that the move would have, were the guide the likelihood. */
static int propose_table(cs_chain *chain, int series, double *log_ratio) {
    coshift_chain *view = &chain->view;
    const cs_loose *loose = chain->loose->loose;
    const coshift_set tables = view->tables(view);
    const int home = view->table_of(view, series);
    const int n_others = tables.count - (view->members(view, home).count == 1);
    double *weights = chain->loose->by_table;
    double *chances = weights + view->n_series + 1;
    int current = tables.count;
    weights[current] =
        view->by_size[1] + view->by_count[n_others + 1] + loose->guide_totals[series];
    for (int k = 0; k < tables.count; k++) {
        const int size = view->members(view, tables.items[k]).count - (tables.items[k] == home);
        current = tables.items[k] == home && size > 0 ? k : current;
        weights[k] = size == 0 ? -INFINITY
                               : view->by_size[size + 1] - view->by_size[size] +
                                     view->by_count[n_others] +
                                     log_guide(loose, series, view->order(view, tables.items[k]));
    }
    for (int k = 0; k <= tables.count; k++) {
        chances[k] = trust * weights[k];
    }
    const int chosen = coshift_choose(&chain->random, chances, tables.count + 1);
    *log_ratio = (1 - trust) * (weights[chosen] - weights[current]);
    return chosen < tables.count ? tables.items[chosen] : COSHIFT_NOBODY;
}

/* With the series' own changes summed out, which weak changes need; they are then drawn afresh. A
 * table of its own takes events that are drawn by the guide. */
static coshift_status move_series(cs_chain *chain, int series, bool may_leave) {
    coshift_chain *view = &chain->view;
    const cs_loose *loose = chain->loose->loose;
    const int home = view->table_of(view, series);
    const coshift_order events = view->order(view, home);
    const double excess = sum_own(chain, 0, series, events) - log_guide(loose, series, events);
    double log_ratio = 0;
    int to = may_leave ? propose_table(chain, series, &log_ratio) : home;
    if (to == home) {
        return draw_own(chain, 0, series);
    }
    const coshift_order other =
        to != COSHIFT_NOBODY ? view->order(view, to) : draw_guided(chain, series);
    log_ratio += sum_own(chain, 1, series, other) - log_guide(loose, series, other) - excess;
    const bool accepted = coshift_accept(view, log_ratio);
    CS_TRY(draw_own(chain, accepted, series));
    if (accepted && to == COSHIFT_NOBODY) {
        to = view->members(view, home).count == 1 ? home : view->empty_table(view);
        view->set_order(view, to, other);
    }
    view->seat(view, series, accepted ? to : home);
    return chain->status;
}

coshift_status cs_loose_sweep(cs_chain *chain, bool moves_series) {
    coshift_chain *view = &chain->view;
    const coshift_set tables = view->tables(view);
    for (int k = 0; k < tables.count; k++) {
        view->forget_order(view, tables.items[k]);
        view->order(view, tables.items[k]);
    }
    draw_looseness(chain);
    for (int k = 0; k < tables.count && !cs_chain_has_stopped(chain); k++) {
        cs_loose_edit_events(chain, tables.items[k]);
    }
    chain->loose->log_likelihood = 0;
    for (int i = 0; i < view->n_series; i++) {
        CS_TRY(move_series(chain, i, moves_series));
    }
    cs_seating_tidy(chain->seating);
    cs_loose_refresh(chain);
    return chain->status;
}
