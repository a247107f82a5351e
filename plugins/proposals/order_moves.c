/* Moves of one table's order, for any kernel: add, remove or shift a change, or redraw a window. */
#include <coshift/kit/stand_in.h>

static const coshift_option options[] = {
    {"local_moves", COSHIFT_NUMBER, "0.5", "[0, 1000]",
     "attempts to add, remove or shift a change, for each regime of a typical series"},
    {"redraws", COSHIFT_NUMBER, "1", "[0, 1000]",
     "passes over the times that redraw a window of changes from the kernel's stand-in"},
    {0},
};

/* The numbers of moves are fixed beforehand, since counting the current changes would bias them. */
typedef struct order_moves {
    coshift_survey survey;
    int n_local;
    int n_redraws;
} order_moves;

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    order_moves *moves = host->allocate(host, 1, sizeof *moves);
    if (!moves || coshift_survey_make(host, chain, &moves->survey) != COSHIFT_OK) {
        return COSHIFT_NO_MEMORY;
    }
    moves->n_local = (int)ceil(coshift_number(host, "local_moves") * (moves->survey.n_changes + 1));
    moves->n_redraws =
        (int)ceil(coshift_number(host, "redraws") * (1 + chain->n_times / moves->survey.window));
    if (moves->n_local + moves->n_redraws == 0) {
        return host->fail(host, COSHIFT_BAD_CONFIG, "local_moves and redraws cannot both be 0");
    }
    *state = moves;
    *scratch_size = 2 * (size_t)chain->n_times * sizeof(int);
    return COSHIFT_OK;
}

/* Steps to the order without the change at time `removed` and with one at `added`; 0 for neither.
 * Fails if there is a change at `added` already. */
static bool edit(coshift_chain *chain, coshift_walk *walk, int removed, int added,
                 double log_ratio) {
    int *changes = walk->buffers[1];
    int count = 0;
    for (int c = 0; c < walk->order.n_changes; c++) {
        const int change = walk->order.changes[c];
        if (change == added) {
            return false;
        }
        if (added > 0 && added < change) {
            changes[count++] = added;
            added = 0;
        }
        if (change != removed) {
            changes[count++] = change;
        }
    }
    if (added > 0) {
        changes[count++] = added;
    }
    return coshift_walk_to(chain, walk, (coshift_order){count, changes}, log_ratio, 1);
}

static bool move_locally(coshift_chain *chain, coshift_walk *walk) {
    coshift_random *random = chain->random;
    const int n_places = chain->n_times - 1;
    const int n_changes = walk->order.n_changes;
    const double kind = coshift_uniform(random);
    if (kind < 0.3) {
        const int added = 1 + coshift_below(random, n_places);
        return edit(chain, walk, 0, added, log(n_places / (n_changes + 1.0)));
    }
    if (n_changes == 0) {
        return false;
    }
    const int change = walk->order.changes[coshift_below(random, n_changes)];
    if (kind < 0.6) {
        return edit(chain, walk, change, 0, log((double)n_changes / n_places));
    }
    /* Mostly a step or two, and now and then a leap. */
    const int distance = (int)pow(n_places + 1, pow(coshift_uniform(random), 2));
    const int added = coshift_uniform(random) < 0.5 ? change - distance : change + distance;
    return added >= 1 && added <= n_places && edit(chain, walk, change, added, 0);
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    const order_moves *moves = state;
    for (int i = 0; i < chain->tables(chain).count && chain->n_times > 1; i++) {
        const int table = chain->tables(chain).items[i];
        coshift_walk walk = coshift_walk_from(chain, chain->members(chain, table),
                                              chain->order(chain, table), scratch);
        for (int move = 0; move < moves->n_redraws; move++) {
            chain->tally(chain, coshift_walk_window(chain, &walk, moves->survey.window, 1));
        }
        for (int move = 0; move < moves->n_local; move++) {
            chain->tally(chain, move_locally(chain, &walk));
        }
        chain->set_order(chain, table, walk.order);
    }
}

static const coshift_proposal proposal = {COSHIFT_MOVES_ORDERS, create, sweep, NULL};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "order_moves",
    .version = "1",
    .summary = "Adds, removes, shifts and redraws a cluster's changes, for any kernel",
    .options = options,
    .table = &proposal,
};
COSHIFT_PLUGIN(&descriptor);
