/* Reseats one series at a time with the orders integrated out. It joins table B with weight
 * Z(B + series) / Z(B) times the prior's, or opens a table with weight Z({series}) times the
 * prior's.
 *
 * Each weight can cost a forward pass, and most tables are hopeless. So each other table is
 * shortlisted with a probability guessed from pairs of series, and every weight is divided by its
 * table's probability. The guess ignores where the series sits, which keeps the step exact. */
#include <coshift/proposal.h>

static const coshift_option options[] = {
    {"series", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(0, 1e9]",
     "mean number of series reseated in a sweep; auto is all of up to 200, and hardly any of more"},
    {"shortlist", COSHIFT_NUMBER, "3", "(0, 1e9]",
     "about how many tables a series is weighed against, with up to 200 series"},
    {0}};

/* Above this tables seldom recur, and the pairs are too many. */
enum { LARGE_PANEL = 200 };
static const double least_chance = 0.02;

typedef struct settings {
    double visits;
    double shortlist;
    double *affinity; /* [series * n + other]: the log Bayes factor of the pair; NULL for none */
} settings;

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    const int n = chain->n_series;
    settings *made = host->allocate(host, 1, sizeof *made);
    double *affinity = host->allocate(host, n <= LARGE_PANEL ? n * n : 0, sizeof *affinity);
    if (made == NULL || affinity == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const double asked = coshift_number(host, "series");
    made->visits = fmin(n, !isnan(asked) ? asked : n > LARGE_PANEL ? 0.25 : n);
    made->shortlist = coshift_number(host, "shortlist");
    made->affinity = n <= LARGE_PANEL ? affinity : NULL;
    for (int i = 0; made->affinity != NULL && i < n; i++) {
        const coshift_set one = {1, &i};
        for (int j = 0; j < i; j++) {
            affinity[i * n + j] = affinity[j * n + i] =
                chain->log_evidence(chain, one, j) -
                chain->log_evidence(chain, one, COSHIFT_NOBODY) -
                chain->log_evidence(chain, (coshift_set){0, NULL}, j);
        }
    }
    *state = made;
    *scratch_size = (size_t)(n + 1) * (2 * sizeof(double) + sizeof(int));
    return COSHIFT_OK;
}

/* Members partly repeat each other's evidence, and a guess should err toward giving a chance. */
static void guess_chances(const settings *chosen, coshift_chain *chain, int series,
                          double *chances) {
    const coshift_set tables = chain->tables(chain);
    const double *affinity = chosen->affinity + (ptrdiff_t)series * chain->n_series;
    double largest = 0;
    for (int k = 0; k < tables.count; k++) {
        const coshift_set members = chain->members(chain, tables.items[k]);
        const int size = members.count - (tables.items[k] == chain->table_of(chain, series));
        double sum = 0;
        for (int i = 0; i < members.count; i++) {
            sum += affinity[members.items[i]];
        }
        chances[k] = size > 0 ? 0.5 * (sum / sqrt(size) + log(size)) : -INFINITY;
        largest = fmax(largest, chances[k]);
    }
    double total = exp(-largest);
    for (int k = 0; k < tables.count; k++) {
        chances[k] = chances[k] > largest - 30 ? exp(chances[k] - largest) : 0;
        total += chances[k];
    }
    for (int k = 0; k < tables.count; k++) {
        chances[k] = fmin(1, least_chance + chosen->shortlist * chances[k] / total);
    }
}

static void reseat(const settings *chosen, coshift_chain *chain, int series, double *weights,
                   double *chances) {
    const int from = chain->table_of(chain, series);
    const coshift_set tables = chain->tables(chain);
    const bool alone = chain->members(chain, from).count == 1;
    const int n_others = tables.count - alone;
    if (chosen->affinity != NULL) {
        guess_chances(chosen, chain, series, chances);
    }
    for (int k = 0; k < tables.count; k++) {
        const int table = tables.items[k];
        const int size = chain->members(chain, table).count - (table == from);
        const double chance = chosen->affinity != NULL ? chances[k] : 1;
        if (size == 0 || (table != from && coshift_uniform(chain->random) > chance)) {
            weights[k] = -INFINITY;
            continue;
        }
        const double gain = chain->log_table_evidence(chain, table, series) -
                            chain->log_table_evidence(chain, table, COSHIFT_NOBODY);
        weights[k] = (table == from ? -gain : gain) + chain->by_size[size + 1] -
                     chain->by_size[size] + chain->by_count[n_others] - log(chance);
    }
    weights[tables.count] = chain->log_evidence(chain, (coshift_set){1, &series}, COSHIFT_NOBODY) +
                            chain->by_size[1] + chain->by_count[n_others + 1];
    const int picked = coshift_choose(chain->random, weights, tables.count + 1);
    int to = from;
    if (picked < tables.count || !alone) {
        to = picked < tables.count ? tables.items[picked] : chain->empty_table(chain);
    }
    chain->seat(chain, series, to);
    chain->forget_order(chain, from);
    chain->forget_order(chain, to);
    chain->tally(chain, to != from);
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    const settings *chosen = state;
    const int n = chain->n_series;
    double *weights = scratch;
    double *chances = weights + n + 1;
    int *sequence = (int *)(chances + n + 1);
    for (int i = 0; i < n; i++) {
        sequence[i] = i;
    }
    coshift_shuffle(chain->random, sequence, n);
    const int visits = (int)(chosen->visits + coshift_uniform(chain->random));
    for (int i = 0; i < visits && i < n; i++) {
        reseat(chosen, chain, sequence[i], weights, chances);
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
