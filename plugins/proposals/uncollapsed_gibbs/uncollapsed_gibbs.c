/* Draws each table's order given its members, then each series' table given the orders. A new table
 * has weight Z({series}) and takes an order from that series' own posterior (Neal, 2000, algorithm
 * 2). A series costs a few blocks for each table, where a collapsed move costs a forward pass. */
#include "mixture.h"

#include <coshift/kit/panel_sizes.h>

static const coshift_option options[] = {
    {"passes", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(0, 1e6]",
     "mean number in a sweep; auto is 1, or 0.02 for up to 32 series"},
    {"exact_size", COSHIFT_NUMBER, "4", "(0, 1e9]",
     "a table of more members shifts its changes, and draws its order exactly only in proportion"},
    {"rare_share", COSHIFT_NUMBER, "0.01", "[0, 1]",
     "a table with less than this share of the series is offered less often to those that fit a "
     "larger one"},
    {"edits", COSHIFT_NUMBER | COSHIFT_OR_AUTO | COSHIFT_ADDED, "auto", "[0, 1e6]",
     "mean number in a sweep of edits to large tables' orders, with their members summed out; auto "
     "follows the number of series, and is 0 if passes is set"},
    {0}};

/* Every series is scored at once under the orders of up to this many tables that are not small. */
enum { MOST_COLUMNS = 32 };

static const double good_fit = 14; /* nats over an order of its own */

typedef struct workspace {
    double *weights; /* [table] */
    double *columns; /* [column * n_series + series] */
    int *column_of;  /* [table]; -1 for none */
    int *everyone;
    int *changes;
} workspace;

typedef struct settings {
    double passes;
    bool spares_small_tables;
    double exact_size;
    double rare_share;
    double edits;
    mixture_guide guide;
} settings;

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    settings *made = host->allocate(host, 1, sizeof *made);
    if (made == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const double asked = coshift_number(host, "passes");
    made->passes = !isnan(asked) ? asked : chain->n_series <= COSHIFT_SMALL_PANEL ? 0.02 : 1;
    made->spares_small_tables = isnan(asked) && chain->n_series > COSHIFT_SMALL_PANEL &&
                                chain->n_series <= COSHIFT_MEDIUM_PANEL;
    made->rare_share = coshift_number(host, "rare_share");
    made->exact_size = coshift_number(host, "exact_size");
    *state = made;
    *scratch_size =
        (size_t)(chain->n_series + 1) * ((1 + MOST_COLUMNS) * sizeof(double) + 2 * sizeof(int)) +
        (size_t)chain->n_times * sizeof(int);
    const bool editing = isnan(asked) && !chain->is_loose && chain->n_series > COSHIFT_SMALL_PANEL;
    made->edits = coshift_number(host, "edits");
    made->edits = !isnan(made->edits) ? made->edits
                  : editing           ? fmin(60, pow(1500.0 / chain->n_series, 2))
                                      : 0;
    if (made->edits > 0 && mixture_scratch_size(chain) > *scratch_size) {
        *scratch_size = mixture_scratch_size(chain);
    }
    return made->edits > 0 ? mixture_guide_make(host, chain, &made->guide) : COSHIFT_OK;
}

static void score_everyone(coshift_chain *chain, double common_size, const workspace *work) {
    const int n = chain->n_series;
    for (int i = 0; i <= n; i++) {
        work->everyone[i] = i;
        work->column_of[i] = -1;
    }
    const coshift_set tables = chain->tables(chain);
    for (int k = 0, column = 0; k < tables.count && column < MOST_COLUMNS; k++) {
        const int table = tables.items[k];
        if (chain->members(chain, table).count >= common_size) {
            chain->log_likelihood_each(chain, (coshift_set){n, work->everyone},
                                       chain->order(chain, table),
                                       work->columns + (ptrdiff_t)column * n);
            work->column_of[table] = column++;
        }
    }
}

static double log_fit(coshift_chain *chain, const workspace *work, int table, int series) {
    const ptrdiff_t column = work->column_of[table];
    return column >= 0
               ? work->columns[column * chain->n_series + series]
               : chain->log_blocks(chain, (coshift_set){1, &series}, chain->order(chain, table));
}

static int others_at(coshift_chain *chain, int table, int from) {
    return chain->members(chain, table).count - (table == from);
}

/* The orders of small tables keep changing, and scoring each for every series would be most of the
 * work. So a series that fits some common table far better than an order of its own is offered a
 * table below common_size only by chance, and that table's weight is divided by the chance. */
static void reseat(coshift_chain *chain, double common_size, int series, const workspace *work) {
    double *weights = work->weights;
    const coshift_set self = {1, &series};
    const int from = chain->table_of(chain, series);
    const coshift_set tables = chain->tables(chain);
    const bool alone = others_at(chain, from, from) == 0;
    const int n_others = tables.count - alone;
    weights[tables.count] = chain->log_evidence(chain, self, COSHIFT_NOBODY) + chain->by_size[1] +
                            chain->by_count[n_others + 1];
    double best_common = -INFINITY;
    for (int k = 0; k < tables.count; k++) {
        const int size = others_at(chain, tables.items[k], from);
        weights[k] =
            size > 0 ? chain->by_size[size + 1] - chain->by_size[size] + chain->by_count[n_others]
                     : -INFINITY;
        if (size > 0 && size >= common_size) {
            weights[k] += log_fit(chain, work, tables.items[k], series);
            best_common = weights[k] > best_common ? weights[k] : best_common;
        }
    }

    const double need = exp(0.5 * (weights[tables.count] - best_common + good_fit));
    for (int k = 0; k < tables.count; k++) {
        const int table = tables.items[k];
        const int size = others_at(chain, table, from);
        if (size > 0 && size < common_size) {
            const double chance = need + size / common_size < 1 ? need + size / common_size : 1;
            const bool offered = table == from || coshift_uniform(chain->random) < chance;
            weights[k] += offered ? log_fit(chain, work, table, series) - log(chance) : -INFINITY;
        }
    }
    const int chosen = coshift_choose(chain->random, weights, tables.count + 1);
    int to = from;
    if (chosen < tables.count) {
        to = tables.items[chosen];
    } else if (!alone) {
        to = chain->empty_table(chain);
        chain->set_order(chain, to, chain->draw_order(chain, self, work->changes));
        work->column_of[to] = -1;
    }
    chain->seat(chain, series, to);
    chain->tally(chain, to != from);
}

/* One Metropolis step for each change, a time or two either way. */
static void shift_changes(coshift_chain *chain, int table, int *changes) {
    const coshift_set members = chain->members(chain, table);
    const coshift_order current = chain->order(chain, table);
    const coshift_order order = {current.n_changes, changes};
    for (int i = 0; i < order.n_changes; i++) {
        changes[i] = current.changes[i];
    }
    double score = chain->log_order_prior(chain, order) + chain->log_blocks(chain, members, order);
    for (int i = 0; i < order.n_changes; i++) {
        static const int steps[] = {-2, -1, -1, 1, 1, 2};
        const int step = steps[coshift_below(chain->random, 6)];
        changes[i] += step;
        const bool fits = changes[i] > coshift_block_start(order, i) &&
                          changes[i] < coshift_block_end(order, i + 1, chain->n_times);
        const double shifted =
            fits ? chain->log_order_prior(chain, order) + chain->log_blocks(chain, members, order)
                 : -INFINITY;
        if (log(coshift_uniform(chain->random)) < shifted - score) {
            score = shifted;
        } else {
            changes[i] -= step;
        }
    }
    chain->set_order(chain, table, order);
}

/* An exact draw costs a pass for each member that has come or gone since the last one, and a large
 * table's order is all but certain. So the larger the table, the more often shifts stand in. */
static void update_order(const settings *chosen, coshift_chain *chain, int table, int *changes) {
    if (coshift_uniform(chain->random) * chain->members(chain, table).count < chosen->exact_size) {
        chain->forget_order(chain, table);
        chain->order(chain, table);
    } else {
        shift_changes(chain, table, changes);
    }
}

/* A series seldom fits the very order of a small table, which a collapsed move serves better. */
static bool takes_turn(const settings *chosen, coshift_chain *chain, int series) {
    return !chosen->spares_small_tables ||
           coshift_uniform(chain->random) < pow(coshift_crowding(chain, series) / 15, 2);
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    const settings *chosen = state;
    const ptrdiff_t size = chain->n_series + 1;
    workspace work = {.weights = scratch, .columns = (double *)scratch + size};
    work.column_of = (int *)(work.columns + MOST_COLUMNS * size);
    work.everyone = work.column_of + size;
    work.changes = work.everyone + size;
    const double common_size = chosen->rare_share * chain->n_series;
    for (int left = coshift_repeats(chain, chosen->passes); left > 0; left--) {
        const coshift_set tables = chain->tables(chain);
        for (int k = 0; k < tables.count; k++) {
            update_order(chosen, chain, tables.items[k], work.changes);
        }
        score_everyone(chain, chosen->spares_small_tables ? fmax(common_size, 8) : common_size,
                       &work);
        for (int series = 0; series < chain->n_series; series++) {
            if (takes_turn(chosen, chain, series)) {
                reseat(chain, common_size, series, &work);
            }
        }
    }
    /* Setting up costs as much as several edits, so a few are saved up. */
    const int batch = (int)fmax(20, chosen->edits);
    for (int left = chosen->edits > 0 ? coshift_repeats(chain, chosen->edits / batch) : 0; left > 0;
         left--) {
        mixture_move(&chosen->guide, chain, batch, scratch);
    }
}

static const coshift_proposal proposal = {.traits = COSHIFT_MOVES_SERIES | COSHIFT_MOVES_ORDERS |
                                                    COSHIFT_NEEDS_BLOCKS,
                                          .create = create,
                                          .sweep = sweep};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "uncollapsed_gibbs",
    .version = "1",
    .summary = "Draws orders given tables, then tables given orders; cheap for large clusters",
    .options = options,
    .table = &proposal};
COSHIFT_PLUGIN(&descriptor);
