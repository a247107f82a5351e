/* Step d of the paper's Algorithm 1: moves each table's order, given its members. */
#include <coshift/kit/block_walk.h>

typedef struct settings {
    double split_probability;
    int steps;
} settings;

static const coshift_option options[] = {
    {"split_probability", COSHIFT_NUMBER, "0.5", "(0, 1)",
     "q: the chance of splitting a block rather than merging two"},
    {"steps", COSHIFT_INTEGER, "1", "[1, 1000000]",
     "rounds of a split or merge, then a shuffle, for each cluster in a sweep"},
    {0}};

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    settings *self = host->allocate(host, 1, sizeof *self);
    if (self == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    self->split_probability = coshift_number(host, "split_probability");
    self->steps = (int)coshift_number(host, "steps");
    *state = self;
    *scratch_size = 2 * (size_t)chain->n_times * sizeof(int);
    return COSHIFT_OK;
}

static void move_order(const settings *self, coshift_chain *chain, int table, int *scratch) {
    coshift_block_walk walk = {.chain = chain,
                               .series = chain->members(chain, table),
                               .log_likelihood = chain->log_likelihood,
                               .split_probability = self->split_probability,
                               .changes = scratch,
                               .proposed = scratch + chain->n_times};
    coshift_walk_start(&walk, chain->order(chain, table));
    for (int step = 0; step < self->steps; step++) {
        chain->tally(chain, coshift_walk_split_or_merge(&walk));
        if (walk.n_changes > 0) {
            chain->tally(chain, coshift_walk_shuffle(&walk));
        }
    }
    chain->set_order(chain, table, coshift_walk_order(&walk));
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    for (int i = 0; chain->n_times > 1 && i < chain->tables(chain).count; i++) {
        move_order(state, chain, chain->tables(chain).items[i], scratch);
    }
}

static const coshift_proposal proposal = {
    .traits = COSHIFT_MOVES_ORDERS, .create = create, .sweep = sweep};

static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "acceleration",
    .version = "1",
    .summary = "The paper's acceleration step: splits, merges and shuffles each cluster's blocks",
    .options = options,
    .table = &proposal};

COSHIFT_PLUGIN(&descriptor);
