/* For proposals: the split-merge move of Jain and Neal (2004) with random allocation, in which each
 * new table gets an order from a fixed law psi. For a split of B into B1 and B2 the ratio is
 *
 *     2^(|B| - 2) * exp(by_count[k + 1] - by_count[k])
 *         * W(B1, order1) * W(B2, order2) / W(B, order)
 *
 * with W(B, order) = exp(by_size[|B|]) * p0(order) * L_B(order) / psi(order), and for a merge it is
 * the reciprocal. */
#ifndef COSHIFT_KIT_RANDOM_SPLIT_MERGE_H
#define COSHIFT_KIT_RANDOM_SPLIT_MERGE_H

#include <coshift/proposal.h>

typedef struct coshift_order_law {
    void *user;
    /* buffer holds n_times ints. */
    coshift_order (*draw)(void *user, coshift_chain *chain, int *buffer);
    /* log psi(order) - log p0(order) */
    double (*log_tilt)(void *user, coshift_chain *chain, coshift_order order);
} coshift_order_law;

/* The ints of scratch that a move needs. */
static inline size_t coshift_random_split_merge_ints(const coshift_chain *chain) {
    return (size_t)chain->n_series + 2 * (size_t)chain->n_times;
}

/* log W */
static inline double coshift_table_weight(coshift_chain *chain, const coshift_order_law *law,
                                          coshift_set series, coshift_order order) {
    if (isinf(chain->log_order_prior(chain, order))) {
        return -INFINITY;
    }
    return chain->by_size[series.count] + chain->log_likelihood(chain, series, order) -
           law->log_tilt(law->user, chain, order);
}

static inline double coshift_seated_weight(coshift_chain *chain, const coshift_order_law *law,
                                           int table) {
    const coshift_order order = chain->order(chain, table);
    return coshift_table_weight(chain, law, chain->members(chain, table), order);
}

static inline void coshift_random_split(coshift_chain *chain, const coshift_order_law *law,
                                        int stayer, int leaver, int *scratch) {
    const int table = chain->table_of(chain, stayer);
    const int n_tables = chain->tables(chain).count;
    const coshift_set whole = chain->members(chain, table);
    int n_staying = 0;
    int n_leaving = 0;
    for (int i = 0; i < whole.count; i++) {
        const int series = whole.items[i];
        if (series == stayer || (series != leaver && coshift_uniform(chain->random) < 0.5)) {
            scratch[n_staying++] = series;
        } else {
            scratch[whole.count - ++n_leaving] = series;
        }
    }
    const coshift_set staying = {n_staying, scratch};
    const coshift_set leaving = {n_leaving, scratch + n_staying};
    int *buffer = scratch + chain->n_series;
    const coshift_order first = law->draw(law->user, chain, buffer);
    const coshift_order second = law->draw(law->user, chain, buffer + chain->n_times);
    double log_ratio =
        (whole.count - 2) * log(2.0) + chain->by_count[n_tables + 1] - chain->by_count[n_tables];
    log_ratio -= coshift_seated_weight(chain, law, table);
    log_ratio += coshift_table_weight(chain, law, staying, first);
    log_ratio += coshift_table_weight(chain, law, leaving, second);
    if (coshift_accept(chain, log_ratio)) {
        const int fresh = chain->empty_table(chain);
        for (int i = 0; i < leaving.count; i++) {
            chain->seat(chain, leaving.items[i], fresh);
        }
        chain->set_order(chain, table, first);
        chain->set_order(chain, fresh, second);
    }
}

static inline void coshift_random_merge(coshift_chain *chain, const coshift_order_law *law,
                                        int table, int other, int *scratch) {
    const int n_tables = chain->tables(chain).count;
    const coshift_set staying = chain->members(chain, table);
    const coshift_set joining = chain->members(chain, other);
    const coshift_set whole = {staying.count + joining.count, scratch};
    for (int i = 0; i < whole.count; i++) {
        scratch[i] = i < staying.count ? staying.items[i] : joining.items[i - staying.count];
    }
    const coshift_order order = law->draw(law->user, chain, scratch + chain->n_series);
    double log_ratio =
        -(whole.count - 2) * log(2.0) + chain->by_count[n_tables - 1] - chain->by_count[n_tables];
    log_ratio -= coshift_seated_weight(chain, law, table);
    log_ratio -= coshift_seated_weight(chain, law, other);
    log_ratio += coshift_table_weight(chain, law, whole, order);
    if (coshift_accept(chain, log_ratio)) {
        for (int i = staying.count; i < whole.count; i++) {
            chain->seat(chain, whole.items[i], table);
        }
        chain->set_order(chain, table, order);
    }
}

/* One attempt: picks two series, and splits their table or merges their tables. */
static inline void coshift_random_split_merge(coshift_chain *chain, const coshift_order_law *law,
                                              int *scratch) {
    const int n_series = chain->n_series;
    if (n_series < 2) {
        return;
    }
    const int one = coshift_below(chain->random, n_series);
    const int other = (one + 1 + coshift_below(chain->random, n_series - 1)) % n_series;
    if (chain->table_of(chain, one) == chain->table_of(chain, other)) {
        coshift_random_split(chain, law, one, other, scratch);
    } else {
        coshift_random_merge(chain, law, chain->table_of(chain, one), chain->table_of(chain, other),
                             scratch);
    }
}

#endif
