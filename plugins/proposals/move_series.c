/* Moves one series at a time to another table, for any kernel. The stand-in picks the table, and
 * the kernel itself decides. Each series is tried in two ways: with the tables' orders kept, which
 * suits large tables and sharp changes, and with both orders redrawn, which suits the rest. */
#include <coshift/kit/stand_in.h>

static const coshift_option options[] = {
    {"redraws", COSHIFT_INTEGER, "4", "[0, 1000]",
     "attempts with redrawn orders, for each series in each sweep"},
    {"annealing", COSHIFT_NUMBER, "0.5", "[0, 1000]",
     "scales the work spent on carrying redrawn orders from the stand-in to the kernel"},
    {0},
};

/* Tables are picked by this power of their weight, in case the stand-in underrates one. */
static const double trust = 0.7;

typedef struct move_series {
    coshift_survey survey;
    double effort;
    int redraws;
} move_series;

/* Arrays of n_series + 1, and 4 * n_times changes. */
typedef struct workspace {
    double *log_weights;
    double *chances;
    int *tables;
    int *stayers;
    int *joined;
    int *changes;
} workspace;

typedef struct destination {
    int table;
    double log_ratio; /* of the move, were the stand-in the kernel */
} destination;

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    move_series *moves = host->allocate(host, 1, sizeof *moves);
    if (!moves) {
        return COSHIFT_NO_MEMORY;
    }
    moves->effort = coshift_number(host, "annealing");
    moves->redraws = (int)coshift_number(host, "redraws");
    *state = moves;
    *scratch_size = ((size_t)chain->n_series + 1) * (2 * sizeof(double) + 3 * sizeof(int)) +
                    4 * (size_t)chain->n_times * sizeof(int);
    return coshift_survey_make(host, chain, &moves->survey);
}

/* The stand-in's log likelihood of the series at a table where others sit. */
static double log_fit(coshift_chain *chain, int series, int table, bool keep_orders) {
    if (keep_orders) {
        return chain->log_blocks(chain, (coshift_set){1, &series}, chain->order(chain, table));
    }
    const double change = chain->log_table_evidence(chain, table, series) -
                          chain->log_table_evidence(chain, table, COSHIFT_NOBODY);
    return chain->table_of(chain, series) == table ? -change : change;
}

/* The choices are the tables where others sit, and last a table of its own. */
static destination pick_table(coshift_chain *chain, int series, bool keep_orders,
                              const workspace *work) {
    const int home = chain->table_of(chain, series);
    const coshift_set tables = chain->tables(chain);
    int count = 0;
    int current = -1;
    for (int i = 0; i < tables.count; i++) {
        const int table = tables.items[i];
        const int others = chain->members(chain, table).count - (table == home);
        if (others > 0) {
            current = table == home ? count : current;
            work->tables[count] = table;
            work->log_weights[count++] = chain->by_size[others + 1] - chain->by_size[others] +
                                         log_fit(chain, series, table, keep_orders);
        }
    }
    work->tables[count] = current < 0 ? home : chain->empty_table(chain);
    work->log_weights[count] =
        chain->by_size[1] + chain->log_evidence(chain, (coshift_set){1, &series}, COSHIFT_NOBODY);
    for (int i = 0; i <= count; i++) {
        work->log_weights[i] += chain->by_count[i < count ? count : count + 1];
        work->log_weights[i] *= fmax(fmin(chain->warmth, 1), 0.01);
        work->chances[i] = trust * work->log_weights[i];
    }
    const int chosen = coshift_choose(chain->random, work->chances, count + 1);
    const double gain =
        work->log_weights[chosen] - work->log_weights[current < 0 ? count : current];
    return (destination){work->tables[chosen], (1 - trust) * gain};
}

static void move_keeping_orders(coshift_chain *chain, int series, const workspace *work) {
    const int home = chain->table_of(chain, series);
    const destination to = pick_table(chain, series, true, work);
    if (to.table == home) {
        return;
    }
    const coshift_set alone = {1, &series};
    const bool opens = chain->members(chain, to.table).count == 0;
    const double before =
        coshift_walk_from(chain, alone, chain->order(chain, home), work->changes).excess;
    const coshift_order order =
        opens ? chain->draw_order(chain, alone, work->changes) : chain->order(chain, to.table);
    const coshift_walk after = coshift_walk_from(chain, alone, order, work->changes);
    if (coshift_accept(chain, to.log_ratio + after.excess - before)) {
        chain->seat(chain, series, to.table);
        if (opens) {
            chain->set_order(chain, to.table, after.order);
        }
    }
}

static void move_redrawing_orders(const move_series *moves, coshift_chain *chain, int series,
                                  const workspace *work) {
    const destination to = pick_table(chain, series, false, work);
    const int tables[2] = {chain->table_of(chain, series), to.table};
    if (tables[0] == tables[1]) {
        return;
    }
    const coshift_set left = chain->members(chain, tables[0]);
    const coshift_set met = chain->members(chain, tables[1]);
    for (int i = 0, count = 0; i < left.count; i++) {
        if (left.items[i] != series) {
            work->stayers[count++] = left.items[i];
        }
    }
    for (int i = 0; i < met.count; i++) {
        work->joined[i] = met.items[i];
    }
    work->joined[met.count] = series;
    const coshift_set members[2] = {{left.count - 1, work->stayers}, {met.count + 1, work->joined}};
    coshift_regroup(chain, &moves->survey, moves->effort, tables, members, to.log_ratio,
                    work->changes);
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    const move_series *moves = state;
    const int size = chain->n_series + 1;
    workspace work = {.log_weights = scratch};
    work.chances = work.log_weights + size;
    work.tables = (int *)(work.chances + size);
    work.stayers = work.tables + size;
    work.joined = work.stayers + size;
    work.changes = work.joined + size;
    for (int series = 0; series < chain->n_series; series++) {
        move_keeping_orders(chain, series, &work);
    }
    for (int pass = 0; pass < moves->redraws; pass++) {
        for (int series = 0; series < chain->n_series; series++) {
            move_redrawing_orders(moves, chain, series, &work);
        }
    }
}

static const coshift_proposal proposal = {COSHIFT_MOVES_SERIES, create, sweep, NULL};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "move_series",
    .version = "1",
    .summary = "Moves one series at a time to another cluster, for any kernel",
    .options = options,
    .table = &proposal,
};
COSHIFT_PLUGIN(&descriptor);
