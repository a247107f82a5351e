/* Splits a table or merges two, for any kernel. The stand-in allocates the members one by one and
 * screens the move; only what passes is scored by the kernel itself (delayed acceptance). */
#include <coshift/kit/stand_in.h>

static const coshift_option options[] = {
    {"attempts", COSHIFT_INTEGER | COSHIFT_OR_AUTO, "auto", "[1, 1e6]",
     "attempts in each sweep; auto is one for each series, up to 50"},
    {"annealing", COSHIFT_NUMBER, "0.5", "[0, 1000]",
     "scales the work spent on carrying redrawn orders from the stand-in to the kernel"},
    {0},
};

/* The screen heeds this share of the stand-in's log ratio, in case the stand-in is wrong. */
static const double trust = 0.7;
/* A side is judged by its first members, which bounds the cost of splitting a large table. */
enum { MOST_JUDGES = 8 };

typedef struct split_merge {
    coshift_survey survey;
    double effort;
    int attempts;
} split_merge;

/* Arrays of n_series, and 4 * n_times changes. */
typedef struct workspace {
    int *all; /* the two anchors first */
    int *sides[2];
    int *changes;
} workspace;

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    split_merge *moves = host->allocate(host, 1, sizeof *moves);
    if (!moves) {
        return COSHIFT_NO_MEMORY;
    }
    const double attempts = coshift_number(host, "attempts");
    moves->attempts = (int)(isnan(attempts) ? fmin(chain->n_series, 50) : attempts);
    moves->effort = coshift_number(host, "annealing");
    *state = moves;
    *scratch_size = (3 * (size_t)chain->n_series + 4 * (size_t)chain->n_times) * sizeof(int);
    return coshift_survey_make(host, chain, &moves->survey);
}

/* A table's factor in the stand-in's posterior, with its order summed out. */
static double log_table(coshift_chain *chain, coshift_set members) {
    return chain->by_size[members.count] + chain->log_evidence(chain, members, COSHIFT_NOBODY);
}

static double log_split_gain(coshift_chain *chain, int n_tables_merged, coshift_set all,
                             const coshift_set *sides) {
    return chain->by_count[n_tables_merged + 1] - chain->by_count[n_tables_merged] +
           log_table(chain, sides[0]) + log_table(chain, sides[1]) - log_table(chain, all);
}

/* Deals the members to the anchors' sides, at random or as they sit now, and returns the log
 * probability of that deal. */
static double allocate(coshift_chain *chain, const workspace *work, int count, bool as_seated,
                       coshift_set *sides) {
    for (int side = 0; side < 2; side++) {
        work->sides[side][0] = work->all[side];
        sides[side] = (coshift_set){1, work->sides[side]};
    }
    double log_probability = 0;
    for (int i = 2; i < count; i++) {
        const int series = work->all[i];
        double weights[2];
        for (int side = 0; side < 2; side++) {
            const int size = sides[side].count;
            const coshift_set judges = {size < MOST_JUDGES ? size : MOST_JUDGES, sides[side].items};
            weights[side] = log(size) + chain->log_evidence(chain, judges, series) -
                            chain->log_evidence(chain, judges, COSHIFT_NOBODY);
        }
        const double total = coshift_log_add(weights[0], weights[1]);
        const int side =
            as_seated ? chain->table_of(chain, series) != chain->table_of(chain, work->all[0])
                      : log(coshift_uniform(chain->random)) >= weights[0] - total;
        log_probability += weights[side] - total;
        work->sides[side][sides[side].count++] = series;
    }
    return log_probability;
}

/* Picks two anchors, and lists them and their tables' other members in random order. */
static int gather(coshift_chain *chain, int *all, int *tables) {
    all[0] = coshift_below(chain->random, chain->n_series);
    all[1] = (all[0] + 1 + coshift_below(chain->random, chain->n_series - 1)) % chain->n_series;
    tables[0] = chain->table_of(chain, all[0]);
    tables[1] = chain->table_of(chain, all[1]);
    int count = 2;
    for (int side = 0; side < (tables[0] == tables[1] ? 1 : 2); side++) {
        const coshift_set members = chain->members(chain, tables[side]);
        for (int i = 0; i < members.count; i++) {
            if (members.items[i] != all[0] && members.items[i] != all[1]) {
                all[count++] = members.items[i];
            }
        }
    }
    coshift_shuffle(chain->random, all + 2, count - 2);
    return count;
}

static void attempt(const split_merge *moves, coshift_chain *chain, const workspace *work) {
    int tables[2];
    const coshift_set all = {gather(chain, work->all, tables), work->all};
    const int n_tables = chain->tables(chain).count;
    const double screen = log(coshift_uniform(chain->random)) / trust;
    coshift_set members[2];
    double log_ratio = 0;
    if (tables[0] == tables[1]) {
        log_ratio = -allocate(chain, work, all.count, false, members);
        log_ratio += log_split_gain(chain, n_tables, all, members);
        tables[1] = chain->empty_table(chain);
    } else {
        members[0] = chain->members(chain, tables[0]);
        members[1] = chain->members(chain, tables[1]);
        log_ratio = -log_split_gain(chain, n_tables - 1, all, members);
        if (log_ratio > screen) { /* the deal's probability can only lower it */
            log_ratio += allocate(chain, work, all.count, true, members);
        }
        members[0] = all;
        members[1] = (coshift_set){0, NULL};
    }
    if (log_ratio > screen) {
        coshift_regroup(chain, &moves->survey, moves->effort, tables, members,
                        (1 - trust) * log_ratio, work->changes);
    } else {
        chain->tally(chain, false);
    }
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    const split_merge *moves = state;
    workspace work = {.all = scratch};
    work.sides[0] = work.all + chain->n_series;
    work.sides[1] = work.sides[0] + chain->n_series;
    work.changes = work.sides[1] + chain->n_series;
    for (int i = 0; i < moves->attempts && chain->n_series > 1; i++) {
        attempt(moves, chain, &work);
    }
}

static const coshift_proposal proposal = {COSHIFT_MOVES_SERIES, create, sweep, NULL};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "split_merge",
    .version = "1",
    .summary = "Splits a cluster or merges two, for any kernel",
    .options = options,
    .table = &proposal,
};
COSHIFT_PLUGIN(&descriptor);
