/* For proposals: a Metropolis-Hastings walk over the orders of a fixed set of series, by the split,
 * merge and shuffle of blocks of Martinez and Mena (2014). */
#ifndef COSHIFT_KIT_BLOCK_WALK_H
#define COSHIFT_KIT_BLOCK_WALK_H

#include <coshift/proposal.h>

#include <string.h>

typedef struct coshift_block_walk {
    coshift_chain *chain;
    coshift_set series;
    /* The chain's log_likelihood or its log_blocks. */
    double (*log_likelihood)(coshift_chain *chain, coshift_set series, coshift_order order);
    double split_probability;
    int *changes; /* two buffers of n_times ints, which the walk swaps */
    int *proposed;
    int n_changes;
    double log_target;
} coshift_block_walk;

static inline coshift_order coshift_walk_order(const coshift_block_walk *walk) {
    const coshift_order order = {walk->n_changes, walk->changes};
    return order;
}

static inline double coshift_walk_target(const coshift_block_walk *walk, coshift_order order) {
    const double prior = walk->chain->log_order_prior(walk->chain, order);
    return isinf(prior) ? prior : prior + walk->log_likelihood(walk->chain, walk->series, order);
}

/* Sets the last two fields; the caller has set the others. */
static inline void coshift_walk_start(coshift_block_walk *walk, coshift_order order) {
    for (int i = 0; i < order.n_changes; i++) {
        walk->changes[i] = order.changes[i];
    }
    walk->n_changes = order.n_changes;
    walk->log_target = coshift_walk_target(walk, coshift_walk_order(walk));
}

/* Decides on the order in walk->proposed. log_ratio is log q(back) - log q(forth). */
static inline bool coshift_walk_decide(coshift_block_walk *walk, int n_changes, double log_ratio) {
    int *const changes = walk->proposed;
    const coshift_order order = {n_changes, changes};
    const double log_target = coshift_walk_target(walk, order);
    if (!(log(coshift_uniform(walk->chain->random)) < log_target - walk->log_target + log_ratio)) {
        return false;
    }
    walk->proposed = walk->changes;
    walk->changes = changes;
    walk->n_changes = n_changes;
    walk->log_target = log_target;
    return true;
}

static inline double coshift_walk_split_chance(const coshift_block_walk *walk, int n_changes) {
    return n_changes == walk->chain->n_times - 1 ? 0 : n_changes == 0 ? 1 : walk->split_probability;
}

/* The places at which a block can be cut. */
static inline int coshift_walk_cuts(const coshift_block_walk *walk, coshift_order order,
                                    int block) {
    return coshift_block_end(order, block, walk->chain->n_times) -
           coshift_block_start(order, block) - 1;
}

/* log q(merge back) - log q(split) for one cut in a block of `coarse`. A split picks a block of two
 * or more times, then a place in it; a merge picks a change. */
static inline double coshift_walk_split_ratio(const coshift_block_walk *walk, coshift_order coarse,
                                              int block) {
    int n_splittable = 0;
    for (int other = 0; other <= coarse.n_changes; other++) {
        n_splittable += coshift_walk_cuts(walk, coarse, other) > 0;
    }
    const double split = coshift_walk_split_chance(walk, coarse.n_changes) / n_splittable /
                         coshift_walk_cuts(walk, coarse, block);
    const double merge =
        (1 - coshift_walk_split_chance(walk, coarse.n_changes + 1)) / (coarse.n_changes + 1);
    return log(merge / split);
}

/* Returns whether the move was accepted. Needs two or more times. */
static inline bool coshift_walk_split_or_merge(coshift_block_walk *walk) {
    coshift_random *random = walk->chain->random;
    const coshift_order order = coshift_walk_order(walk);
    const int count = order.n_changes;
    if (coshift_uniform(random) < coshift_walk_split_chance(walk, count)) {
        int block = coshift_below(random, count + 1);
        while (coshift_walk_cuts(walk, order, block) == 0) {
            block = coshift_below(random, count + 1);
        }
        for (int i = 0; i < count; i++) {
            walk->proposed[i + (i >= block)] = order.changes[i];
        }
        walk->proposed[block] = coshift_block_start(order, block) + 1 +
                                coshift_below(random, coshift_walk_cuts(walk, order, block));
        return coshift_walk_decide(walk, count + 1, coshift_walk_split_ratio(walk, order, block));
    }
    const int block = coshift_below(random, count);
    for (int i = 0; i < count - 1; i++) {
        walk->proposed[i] = order.changes[i + (i >= block)];
    }
    const coshift_order coarse = {count - 1, walk->proposed};
    return coshift_walk_decide(walk, count - 1, -coshift_walk_split_ratio(walk, coarse, block));
}

/* Moves a change anywhere between its neighbours, likewise. Needs a change. */
static inline bool coshift_walk_shuffle(coshift_block_walk *walk) {
    coshift_random *random = walk->chain->random;
    const coshift_order order = coshift_walk_order(walk);
    const int change = coshift_below(random, order.n_changes);
    const int start = coshift_block_start(order, change);
    const int end = coshift_block_end(order, change + 1, walk->chain->n_times);
    memcpy(walk->proposed, order.changes, (size_t)order.n_changes * sizeof(int));
    walk->proposed[change] = start + 1 + coshift_below(random, end - start - 1);
    return coshift_walk_decide(walk, order.n_changes, 0);
}

#endif
