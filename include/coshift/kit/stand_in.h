/* For proposals that draw from a kernel's stand-in and correct for the difference.
 *
 * The *excess* of an order is its log likelihood less the stand-in's. A move that is reversible for
 * the stand-in's posterior is made exact by the change in excess alone. */
#ifndef COSHIFT_KIT_STAND_IN_H
#define COSHIFT_KIT_STAND_IN_H

#include <coshift/proposal.h>

#include <string.h>

/* What a few draws from the stand-in show about a panel. */
typedef struct coshift_survey {
    double n_changes;        /* the mean for a series alone */
    double window;           /* a span that holds a few changes */
    double *excess_variance; /* [series] */
} coshift_survey;

/* An order being moved, in one of two buffers of n_times ints. */
typedef struct coshift_walk {
    coshift_set series;
    coshift_order order;
    double log_guide; /* the log order prior plus the stand-in's log likelihood */
    double excess;
    int *buffers[2];
} coshift_walk;

/* Starts from a copy of order. buffers holds 2 * n_times ints, and order may lie at its start. */
static inline coshift_walk coshift_walk_from(coshift_chain *chain, coshift_set series,
                                             coshift_order order, int *buffers) {
    coshift_walk walk = {
        series, {order.n_changes, buffers}, 0, 0, {buffers, buffers + chain->n_times}};
    if (order.n_changes > 0) {
        memmove(buffers, order.changes, (size_t)order.n_changes * sizeof(int));
    }
    const double log_blocks = chain->log_blocks(chain, series, walk.order);
    walk.log_guide = chain->log_order_prior(chain, walk.order) + log_blocks;
    walk.excess = chain->log_likelihood(chain, series, walk.order) - log_blocks;
    return walk;
}

/* A Metropolis-Hastings step to an order in walk->buffers[1], whose target is the stand-in's
 * posterior times exp(power * excess). log_ratio is the proposal's. A first stage on the stand-in
 * alone saves the scoring of hopeless orders; it heeds half the log ratio, in case the stand-in is
 * wrong. */
static inline bool coshift_walk_to(coshift_chain *chain, coshift_walk *walk, coshift_order order,
                                   double log_ratio, double power) {
    const double log_blocks = chain->log_blocks(chain, walk->series, order);
    const double log_guide = chain->log_order_prior(chain, order) + log_blocks;
    const double half = (log_guide - walk->log_guide + log_ratio) / 2;
    if (!(log(coshift_uniform(chain->random)) < half)) {
        return false;
    }
    const double excess = chain->log_likelihood(chain, walk->series, order) - log_blocks;
    if (!(log(coshift_uniform(chain->random)) < half + power * (excess - walk->excess))) {
        return false;
    }
    int *const spare = walk->buffers[0];
    walk->buffers[0] = walk->buffers[1];
    walk->buffers[1] = spare;
    walk->order = order;
    walk->log_guide = log_guide;
    walk->excess = excess;
    return true;
}

/* Such a step that redraws the changes in a random window, whose width is about the given one. */
static inline bool coshift_walk_window(coshift_chain *chain, coshift_walk *walk, double window,
                                       double power) {
    const int width = 1 + (int)(window * (0.25 + 1.5 * coshift_uniform(chain->random)));
    const int from = 2 - width + coshift_below(chain->random, chain->n_times + width - 2);
    const int to = from + width < chain->n_times ? from + width : chain->n_times;
    double log_ratio = 0;
    const coshift_order order = chain->redraw_window(
        chain, walk->series, walk->order, from > 1 ? from : 1, to, walk->buffers[1], &log_ratio);
    const bool same =
        order.n_changes == walk->order.n_changes &&
        memcmp(order.changes, walk->order.changes, (size_t)order.n_changes * sizeof(int)) == 0;
    return same || coshift_walk_to(chain, walk, order, log_ratio, power);
}

static inline coshift_status coshift_survey_make(const coshift_host *host, coshift_chain *chain,
                                                 coshift_survey *survey) {
    enum { N_DRAWS = 8 };
    int *buffers = (int *)host->allocate(host, 2 * (int64_t)chain->n_times, sizeof(int));
    survey->excess_variance = (double *)host->allocate(host, chain->n_series, sizeof(double));
    if (!buffers || !survey->excess_variance) {
        return COSHIFT_NO_MEMORY;
    }
    survey->n_changes = 0;
    for (int series = 0; series < chain->n_series; series++) {
        const coshift_set alone = {1, &series};
        double previous = 0;
        for (int draw = 0; draw < N_DRAWS; draw++) {
            const coshift_order order = chain->draw_order(chain, alone, buffers);
            const double excess = coshift_walk_from(chain, alone, order, buffers).excess;
            const double gap = draw > 0 ? fmin(fabs(excess - previous), 100) : 0;
            survey->excess_variance[series] += gap * gap / (2 * (N_DRAWS - 1));
            survey->n_changes += (double)order.n_changes / N_DRAWS / chain->n_series;
            previous = excess;
        }
    }
    survey->window = fmin(chain->n_times, 4 * chain->n_times / (survey->n_changes + 1));
    return COSHIFT_OK;
}

/* The mean excess along an annealed path between the stand-in's posterior and the true one (Neal,
 * 2001): rising from a draw of the first, or falling from a draw of the second. `effort` scales the
 * length of the path, which depends on the members alone. */
static inline double coshift_anneal(coshift_chain *chain, const coshift_survey *survey,
                                    double effort, bool rising, coshift_walk *walk) {
    double variance = 0;
    for (int i = 0; i < walk->series.count; i++) {
        variance += survey->excess_variance[walk->series.items[i]];
    }
    const double passes = fmin(floor(variance), 64.0 / walk->series.count);
    const int n_steps = (int)(effort * passes * chain->n_times / survey->window);
    double total = walk->excess;
    for (int step = 1; step <= n_steps; step++) {
        const double power = (rising ? step : n_steps + 1 - step) / (n_steps + 1.0);
        coshift_walk_window(chain, walk, survey->window, power);
        total += walk->excess;
    }
    return total / (n_steps + 1);
}

/* Proposes that two tables have these members in place of their own, with new orders. A table or a
 * set may be empty. log_ratio is the move's, were the stand-in the kernel and the orders summed
 * out. buffers holds 4 * n_times ints. In the warm-up the stand-in alone decides. */
static inline bool coshift_regroup(coshift_chain *chain, const coshift_survey *survey,
                                   double effort, const int *tables, const coshift_set *members,
                                   double log_ratio, int *buffers) {
    const bool exact = chain->warmth >= 1;
    coshift_order orders[2] = {{0, NULL}, {0, NULL}};
    for (int side = 0; side < 2 && exact; side++) {
        int *own = buffers + (ptrdiff_t)2 * side * chain->n_times;
        const coshift_set old = chain->members(chain, tables[side]);
        if (old.count > 0) {
            coshift_walk walk =
                coshift_walk_from(chain, old, chain->order(chain, tables[side]), own);
            log_ratio -= coshift_anneal(chain, survey, effort, false, &walk);
        }
        if (members[side].count > 0) {
            const coshift_order drawn = chain->draw_order(chain, members[side], own);
            coshift_walk walk = coshift_walk_from(chain, members[side], drawn, own);
            log_ratio += coshift_anneal(chain, survey, effort, true, &walk);
            orders[side] = walk.order;
        }
    }
    if (!coshift_accept(chain, log_ratio)) {
        return false;
    }
    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < members[side].count; i++) {
            if (chain->table_of(chain, members[side].items[i]) != tables[side]) {
                chain->seat(chain, members[side].items[i], tables[side]);
            }
        }
    }
    for (int side = 0; side < 2; side++) {
        if (members[side].count > 0) {
            chain->set_order(chain, tables[side],
                             exact ? orders[side]
                                   : chain->draw_order(chain, members[side], buffers));
        }
    }
    return true;
}

#endif
