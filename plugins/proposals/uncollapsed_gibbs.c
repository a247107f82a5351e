/* Draws each table's order given its members, then each series' table given the orders. A new table
 * has weight Z({series}) and takes an order from that series' own posterior (Neal, 2000, algorithm
 * 2). A series costs a few blocks for each table, where a collapsed move costs a forward pass. */
#include <coshift/proposal.h>

static const coshift_option options[] = {
    {"probability", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(0, 1]",
     "of taking part in a sweep; auto is 1 from 100 series, and less for fewer"},
    {0}};

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    double *probability = host->allocate(host, 1, sizeof *probability);
    if (probability == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const double asked = coshift_number(host, "probability");
    *probability = !isnan(asked) ? asked : chain->n_series > 150 ? 1 : 0.1;
    *state = probability;
    *scratch_size =
        (size_t)(chain->n_series + 1) * sizeof(double) + (size_t)chain->n_times * sizeof(int);
    return COSHIFT_OK;
}

static void reseat(coshift_chain *chain, int series, double *weights, int *changes) {
    const coshift_set self = {1, &series};
    const int from = chain->table_of(chain, series);
    const coshift_set tables = chain->tables(chain);
    const bool alone = chain->members(chain, from).count == 1;
    const int n_others = tables.count - alone;
    for (int k = 0; k < tables.count; k++) {
        const int table = tables.items[k];
        const int size = chain->members(chain, table).count - (table == from);
        weights[k] = size == 0 ? -INFINITY
                               : chain->log_blocks(chain, self, chain->order(chain, table)) +
                                     chain->by_size[size + 1] - chain->by_size[size] +
                                     chain->by_count[n_others];
    }
    weights[tables.count] = chain->log_evidence(chain, self, COSHIFT_NOBODY) + chain->by_size[1] +
                            chain->by_count[n_others + 1];
    const int chosen = coshift_choose(chain->random, weights, tables.count + 1);
    int to = from;
    if (chosen < tables.count) {
        to = tables.items[chosen];
    } else if (!alone) {
        to = chain->empty_table(chain);
        chain->set_order(chain, to, chain->draw_order(chain, self, changes));
    }
    chain->seat(chain, series, to);
    chain->tally(chain, to != from);
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    if (coshift_uniform(chain->random) > *(const double *)state) {
        return;
    }
    double *weights = scratch;
    const coshift_set tables = chain->tables(chain);
    for (int k = 0; k < tables.count; k++) {
        chain->forget_order(chain, tables.items[k]);
        chain->order(chain, tables.items[k]);
    }
    for (int series = 0; series < chain->n_series; series++) {
        reseat(chain, series, weights, (int *)(weights + chain->n_series + 1));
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
