/* Reseats one series at a time with the orders integrated out. It joins table B with weight
 * Z(B + series) / Z(B) times the prior's, or opens a table with weight Z({series}) times the
 * prior's.
 *
 * Each weight can cost a forward pass, and most tables are hopeless. So each other table is
 * shortlisted with a probability guessed from pairs of series, and every weight is divided by its
 * table's probability. The guess ignores where the series sits, which keeps the step exact. */
#include <coshift/kit/panel_sizes.h>
#include <coshift/proposal.h>

static const coshift_option options[] = {
    {"share", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(0, 1]",
     "of the series that a sweep reseats; auto is all, or fewer while the clusters are large"},
    {"shortlist", COSHIFT_NUMBER, "3", "(0, 1e9]",
     "about how many tables a series is weighed against"},
    {0}};

static const double least_chance = 0.02;
enum { SMALL_TABLE = 8 };

typedef struct settings {
    double share;
    double shortlist;
} settings;

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    settings *made = host->allocate(host, 1, sizeof *made);
    if (made == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    *made = (settings){coshift_number(host, "share"), coshift_number(host, "shortlist")};
    *state = made;
    *scratch_size = (size_t)(chain->n_series + 1) * (2 * sizeof(double) + sizeof(int));
    return COSHIFT_OK;
}

/* Large tables seldom recur, so each weight costs a forward pass; and their orders are so sure that
 * an uncollapsed move does as well. So the more crowded the tables, the more often a series is only
 * moved among the small ones, if it sits at one. Returns the most others that a table may have to
 * take part, or -1 to leave the series where it is. */
static int reach_of_turn(const settings *chosen, coshift_chain *chain, int series) {
    const int n = chain->n_series;
    const double luck = coshift_uniform(chain->random);
    if (!isnan(chosen->share) || n <= COSHIFT_SMALL_PANEL) {
        return luck > chosen->share ? -1 : n;
    }
    /* A chain's first tables are random, and not worth this move. */
    if (n > COSHIFT_MEDIUM_PANEL && (chain->warmth <= 0.1 || luck * n > COSHIFT_MEDIUM_PANEL)) {
        return -1;
    }
    const double full = pow(4 / coshift_crowding(chain, series), 3) + 0.2 / n;
    return coshift_uniform(chain->random) < full ? n : SMALL_TABLE;
}

typedef struct workspace {
    double *weights; /* [table] */
    double *chances;
    int reach;
} workspace;

static double evidence_alone(coshift_chain *chain, int series) {
    return chain->log_evidence(chain, (coshift_set){1, &series}, COSHIFT_NOBODY);
}

static int others_at(coshift_chain *chain, int table, int series) {
    return chain->members(chain, table).count - (table == chain->table_of(chain, series));
}

/* From the log Bayes factors of the series with each member. Members partly repeat each other's
 * evidence, and a guess should err toward giving a chance. */
static void guess_chances(const settings *chosen, coshift_chain *chain, int series,
                          const workspace *work) {
    const coshift_set tables = chain->tables(chain);
    double *chances = work->chances;
    double largest = 0;
    for (int k = 0; k < tables.count; k++) {
        const coshift_set members = chain->members(chain, tables.items[k]);
        int size = 0;
        double sum = 0;
        const bool within = others_at(chain, tables.items[k], series) <= work->reach;
        for (int i = 0; within && i < members.count; i++) {
            if (members.items[i] != series) {
                sum += chain->log_evidence(chain, (coshift_set){1, &series}, members.items[i]) -
                       evidence_alone(chain, series) - evidence_alone(chain, members.items[i]);
                size++;
            }
        }
        chances[k] = size > 0 ? 0.5 * (sum / sqrt(size) + log(size)) : -INFINITY;
        largest = chances[k] > largest ? chances[k] : largest;
    }
    double total = exp(-largest);
    for (int k = 0; k < tables.count; k++) {
        chances[k] = chances[k] > largest - 30 ? exp(chances[k] - largest) : 0;
        total += chances[k];
    }
    for (int k = 0; k < tables.count; k++) {
        chances[k] = least_chance + chosen->shortlist * chances[k] / total;
    }
}

static void reseat(const settings *chosen, coshift_chain *chain, int series,
                   const workspace *work) {
    double *weights = work->weights;
    const int from = chain->table_of(chain, series);
    const coshift_set tables = chain->tables(chain);
    const bool alone = chain->members(chain, from).count == 1;
    const int n_others = tables.count - alone;
    /* With many series at few tables, the pairs would cost more than the shortlist saves. */
    const bool shortlisting =
        !chain->is_loose && n_others > chosen->shortlist &&
        (work->reach == SMALL_TABLE || chain->n_series <= COSHIFT_SMALL_PANEL ||
         8 * n_others > chain->n_series);
    if (shortlisting) {
        guess_chances(chosen, chain, series, work);
    }
    for (int k = 0; k < tables.count; k++) {
        const int table = tables.items[k];
        const int size = others_at(chain, table, series);
        const double chance = shortlisting && work->chances[k] < 1 ? work->chances[k] : 1;
        if (size == 0 || size > work->reach ||
            (table != from && coshift_uniform(chain->random) > chance)) {
            weights[k] = -INFINITY;
            continue;
        }
        const double gain = chain->log_table_evidence(chain, table, series) -
                            chain->log_table_evidence(chain, table, COSHIFT_NOBODY);
        weights[k] = (table == from ? -gain : gain) + chain->by_size[size + 1] -
                     chain->by_size[size] + chain->by_count[n_others] - log(chance);
    }
    weights[tables.count] =
        evidence_alone(chain, series) + chain->by_size[1] + chain->by_count[n_others + 1];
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
    double *doubles = scratch;
    const ptrdiff_t size = n + 1;
    workspace work = {doubles, .chances = doubles + size};
    int *sequence = (int *)(doubles + 2 * size);
    for (int i = 0; i < n; i++) {
        sequence[i] = i;
    }
    coshift_shuffle(chain->random, sequence, n);
    for (int i = 0; i < n; i++) {
        work.reach = reach_of_turn(chosen, chain, sequence[i]);
        if (others_at(chain, chain->table_of(chain, sequence[i]), sequence[i]) <= work.reach) {
            reseat(chosen, chain, sequence[i], &work);
        }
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
