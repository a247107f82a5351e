/* Steps b and c of Algorithm 1 of Corradin, Danese, KhudaBukhsh and Ongaro: a random split or merge
 * whose orders come from the mixture of the single-series posteriors,
 *
 *     psi(order) = 1/n * sum over series i of p0(order) * L_i(order) / Z({i}).
 *
 * For a kernel that scores whole orders, L_i here is its stand-in's. That is still a density which
 * can be drawn from, and the move is decided by the kernel itself. */
#include "constants.h"

#include <coshift/kit/block_walk.h>
#include <coshift/kit/random_split_merge.h>

#include <string.h>

typedef struct mixture {
    double *log_constants; /* [series] */
    bool draws_exactly;
    int steps;
    double split_probability;
} mixture;

typedef struct attempt {
    const mixture *mixture;
    int *spare; /* n_times ints */
} attempt;

static const coshift_option options[] = {
    {"constants", COSHIFT_CHOICE, "exact", "exact|importance",
     "how the mixture is normalised; importance is the paper's way, and approximate"},
    {"importance_draws", COSHIFT_INTEGER, "10000", "[1, 1000000000]",
     "B: the draws behind each constant, with constants: importance"},
    {"importance_rate", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(0, 1)",
     "p: those draws' chance of a change at each time; auto follows the order prior"},
    {"orders", COSHIFT_CHOICE, "exact", "exact|steps",
     "how an order is drawn from the mixture; steps is the paper's way, and approximate"},
    {"steps", COSHIFT_INTEGER, "1", "[1, 1000000]",
     "L: the moves made from a draw of the prior, with orders: steps"},
    {"split_probability", COSHIFT_NUMBER, "0.5", "(0, 1)",
     "q: such a move's chance of splitting a block rather than merging two"},
    {0}};

static coshift_order walk_from_prior(const attempt *self, coshift_chain *chain, coshift_set series,
                                     int *buffer) {
    coshift_block_walk walk = {.chain = chain,
                               .series = series,
                               .log_likelihood = chain->log_blocks,
                               .split_probability = self->mixture->split_probability,
                               .changes = buffer,
                               .proposed = self->spare};
    coshift_walk_start(&walk, chain->draw_order(chain, (coshift_set){0, NULL}, self->spare));
    for (int step = 0; step < self->mixture->steps && chain->n_times > 1; step++) {
        coshift_walk_split_or_merge(&walk);
        if (walk.n_changes > 0) {
            coshift_walk_shuffle(&walk);
        }
    }
    memmove(buffer, walk.changes, (size_t)walk.n_changes * sizeof(int));
    return (coshift_order){walk.n_changes, buffer};
}

static coshift_order draw_from_mixture(void *user, coshift_chain *chain, int *buffer) {
    const attempt *self = user;
    const int series = coshift_below(chain->random, chain->n_series);
    const coshift_set alone = {1, &series};
    return self->mixture->draws_exactly ? chain->draw_order(chain, alone, buffer)
                                        : walk_from_prior(self, chain, alone, buffer);
}

static double log_tilt(void *user, coshift_chain *chain, coshift_order order) {
    const attempt *self = user;
    double total = -INFINITY;
    for (int series = 0; series < chain->n_series; series++) {
        const double log_blocks = chain->log_blocks(chain, (coshift_set){1, &series}, order);
        total = coshift_log_add(total, log_blocks - self->mixture->log_constants[series]);
    }
    return total - log(chain->n_series);
}

static double exact_constant(coshift_chain *chain, int series) {
    return chain->log_evidence(chain, (coshift_set){1, &series}, COSHIFT_NOBODY);
}

static coshift_status find_constants(const coshift_host *host, coshift_chain *chain,
                                     double *log_constants) {
    if (strcmp(coshift_text(host, "constants"), "exact") == 0) {
        for (int series = 0; series < chain->n_series; series++) {
            log_constants[series] = exact_constant(chain, series);
        }
        return COSHIFT_OK;
    }
    const int n_draws = (int)coshift_number(host, "importance_draws");
    const coshift_status status = estimate_constants(
        host, chain, n_draws, coshift_number(host, "importance_rate"), log_constants);
    if (status != COSHIFT_OK) {
        return status;
    }
    double worst = 0;
    for (int series = 0; series < chain->n_series; series++) {
        worst = fmax(worst, fabs(log_constants[series] - exact_constant(chain, series)));
    }
    host->say(host, COSHIFT_APPROXIMATION,
              "informed_split_merge estimates its constants from %d draws, and is off by up to "
              "%.3g nats, so the chain is approximate; constants: exact mends that",
              n_draws, worst);
    return COSHIFT_OK;
}

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    mixture *self = host->allocate(host, 1, sizeof *self);
    double *log_constants = host->allocate(host, chain->n_series, sizeof(double));
    if (self == NULL || log_constants == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    *self = (mixture){.log_constants = log_constants,
                      .draws_exactly = strcmp(coshift_text(host, "orders"), "exact") == 0,
                      .steps = (int)coshift_number(host, "steps"),
                      .split_probability = coshift_number(host, "split_probability")};
    if (!self->draws_exactly) {
        host->say(host, COSHIFT_APPROXIMATION,
                  "informed_split_merge takes a walk of length %d for a draw from its mixture, so "
                  "the chain is approximate; orders: exact mends that",
                  self->steps);
    }
    *state = self;
    *scratch_size = ((size_t)chain->n_times + coshift_random_split_merge_ints(chain)) * sizeof(int);
    return find_constants(host, chain, log_constants);
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    attempt self = {state, scratch};
    const coshift_order_law psi = {&self, draw_from_mixture, log_tilt};
    coshift_random_split_merge(chain, &psi, self.spare + chain->n_times);
}

static const coshift_proposal proposal = {
    .traits = COSHIFT_MOVES_SERIES, .create = create, .sweep = sweep};

static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "informed_split_merge",
    .version = "1",
    .summary = "The paper's move: one random split or merge, with orders that suit single series",
    .options = options,
    .table = &proposal};

COSHIFT_PLUGIN(&descriptor);
