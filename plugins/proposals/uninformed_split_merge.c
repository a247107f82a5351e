/* The baseline for informed_split_merge: the same move with orders drawn from the prior. */
#include <coshift/kit/random_split_merge.h>

static coshift_order draw_from_prior(void *user, coshift_chain *chain, int *buffer) {
    (void)user;
    return chain->draw_order(chain, (coshift_set){0, NULL}, buffer);
}

static double no_tilt(void *user, coshift_chain *chain, coshift_order order) {
    (void)user, (void)chain, (void)order;
    return 0;
}

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    (void)host;
    *state = NULL;
    *scratch_size = coshift_random_split_merge_ints(chain) * sizeof(int);
    return COSHIFT_OK;
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    static const coshift_order_law prior = {.draw = draw_from_prior, .log_tilt = no_tilt};
    (void)state;
    coshift_random_split_merge(chain, &prior, scratch);
}

static const coshift_proposal proposal = {
    .traits = COSHIFT_MOVES_SERIES, .create = create, .sweep = sweep};

static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "uninformed_split_merge",
    .version = "1",
    .summary = "One random split or merge of clusters, with orders from the prior: a baseline",
    .table = &proposal};

COSHIFT_PLUGIN(&descriptor);
