/* Reseats one series at a time with the orders integrated out. It joins table B with weight
 * Z(B + series) / Z(B) times the prior's, or opens a table with weight Z({series}) times the
 * prior's. */
#include <coshift/proposal.h>

static const coshift_option options[] = {
    {"series", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(0, 1e9]",
     "mean number of series reseated in a sweep; auto is fewer in larger panels"},
    {0}};

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    double *visits = host->allocate(host, 1, sizeof *visits);
    if (visits == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const int n = chain->n_series;
    const double asked = coshift_number(host, "series");
    /* In a large panel tables seldom recur, so nearly every weight costs a forward pass. */
    *visits = fmin(n, !isnan(asked) ? asked : n > 150 ? 0.25 : n);
    *state = visits;
    *scratch_size = (size_t)(n + 1) * (sizeof(double) + sizeof(int));
    return COSHIFT_OK;
}

static void reseat(coshift_chain *chain, int series, double *weights) {
    const int from = chain->table_of(chain, series);
    const coshift_set tables = chain->tables(chain);
    const bool alone = chain->members(chain, from).count == 1;
    const int n_others = tables.count - alone;
    for (int k = 0; k < tables.count; k++) {
        const int table = tables.items[k];
        const int size = chain->members(chain, table).count - (table == from);
        if (size == 0) {
            weights[k] = -INFINITY;
            continue;
        }
        const double gain = chain->log_table_evidence(chain, table, series) -
                            chain->log_table_evidence(chain, table, COSHIFT_NOBODY);
        weights[k] = (table == from ? -gain : gain) + chain->by_size[size + 1] -
                     chain->by_size[size] + chain->by_count[n_others];
    }
    weights[tables.count] = chain->log_evidence(chain, (coshift_set){1, &series}, COSHIFT_NOBODY) +
                            chain->by_size[1] + chain->by_count[n_others + 1];
    const int chosen = coshift_choose(chain->random, weights, tables.count + 1);
    int to = from;
    if (chosen < tables.count || !alone) {
        to = chosen < tables.count ? tables.items[chosen] : chain->empty_table(chain);
    }
    chain->seat(chain, series, to);
    chain->forget_order(chain, from);
    chain->forget_order(chain, to);
    chain->tally(chain, to != from);
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    const int n = chain->n_series;
    double *weights = scratch;
    int *sequence = (int *)(weights + n + 1);
    for (int i = 0; i < n; i++) {
        sequence[i] = i;
    }
    coshift_shuffle(chain->random, sequence, n);
    const int visits = (int)(*(const double *)state + coshift_uniform(chain->random));
    for (int i = 0; i < visits && i < n; i++) {
        reseat(chain, sequence[i], weights);
    }
}

static const coshift_proposal proposal = {.traits = COSHIFT_MOVES_SERIES | COSHIFT_MOVES_ORDERS |
                                                    COSHIFT_NEEDS_BLOCKS | COSHIFT_COLLAPSED,
                                          .create = create,
                                          .sweep = sweep};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "collapsed_gibbs",
    .version = "1",
    .summary = "Reseats one series at a time, with the orders integrated out",
    .options = options,
    .table = &proposal};
COSHIFT_PLUGIN(&descriptor);
