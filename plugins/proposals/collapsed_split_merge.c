/* Splits a table or merges two, with the orders integrated out. Two series are the anchors. A split
 * deals the other members to them in random sequence, each by its predictive weight (Dahl and
 * Newcomb, 2022); a merge finds the probability of the deal that would undo it. With
 *
 *     R = posterior(split) / (posterior(merged) * probability of the deal),
 *
 * a split is accepted with probability min(1, R) and a merge with min(1, 1/R). For a large table,
 * the R of its first few members screens the move, and the rest of R decides (delayed acceptance).
 */
#include <coshift/kit/panel_sizes.h>
#include <coshift/proposal.h>

static const coshift_option options[] = {
    {"attempts", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(0, 1e6]",
     "mean number in a sweep; auto is several during warm-up, and then at most 0.2"},
    {"screen", COSHIFT_INTEGER, "12", "[2, 1e9]", "members of a larger table that screen a move"},
    {0}};

typedef struct settings {
    double attempts;
    int screen;
} settings;

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    settings *made = host->allocate(host, 1, sizeof *made);
    if (made == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const int n = chain->n_series;
    made->attempts = coshift_number(host, "attempts");
    made->screen = (int)coshift_number(host, "screen");
    *state = made;
    *scratch_size = 3 * (size_t)n * sizeof(int);
    return COSHIFT_OK;
}

typedef struct deal {
    coshift_chain *chain;
    int tables[2]; /* of the anchors; equal for a split */
    int n_members;
    int *members; /* the anchors, then the rest in random sequence */
    int *sides[2];
    int sizes[2];
    double log_probability; /* of the deal so far */
} deal;

static double log_weight(coshift_chain *chain, const int *members, int count) {
    return chain->by_size[count] +
           chain->log_evidence(chain, (coshift_set){count, members}, COSHIFT_NOBODY);
}

static bool splitting(const deal *self) {
    return self->tables[0] == self->tables[1];
}

/* The side that a member is on now, for a merge. */
static int side_of(const deal *self, int series) {
    return self->chain->table_of(self->chain, series) == self->tables[1];
}

static void deal_until(deal *self, int count) {
    coshift_chain *chain = self->chain;
    for (int i = self->sizes[0] + self->sizes[1]; i < count; i++) {
        const int series = self->members[i];
        double gains[2];
        for (int side = 0; side < 2; side++) {
            const coshift_set members = {self->sizes[side], self->sides[side]};
            gains[side] = chain->by_size[members.count + 1] +
                          chain->log_evidence(chain, members, series) -
                          log_weight(chain, members.items, members.count);
        }
        const double total = coshift_log_add(gains[0], gains[1]);
        const int side = splitting(self) ? log(coshift_uniform(chain->random)) < gains[1] - total
                                         : side_of(self, series);
        self->log_probability += gains[side] - total;
        self->sides[side][self->sizes[side]++] = series;
    }
}

/* log posterior(split) - log posterior(merged), for the first count members. A merge knows its
 * sides before they are dealt, and writes them ahead. */
static double log_split_odds(const deal *self, int count) {
    coshift_chain *chain = self->chain;
    int sizes[2] = {self->sizes[0], self->sizes[1]};
    for (int i = sizes[0] + sizes[1]; i < count; i++) {
        const int side = side_of(self, self->members[i]);
        self->sides[side][sizes[side]++] = self->members[i];
    }
    const int merged_count = chain->tables(chain).count - !splitting(self);
    return chain->by_count[merged_count + 1] - chain->by_count[merged_count] +
           log_weight(chain, self->sides[0], sizes[0]) +
           log_weight(chain, self->sides[1], sizes[1]) - log_weight(chain, self->members, count);
}

/* One stage's decision, on the first count members. *log_ratio holds the earlier stage's log R, and
 * then this one's. */
static bool passes(deal *self, int count, double *log_ratio) {
    const double earlier = *log_ratio;
    const double threshold = log(coshift_uniform(self->chain->random));
    if (splitting(self)) {
        deal_until(self, count);
        *log_ratio = log_split_odds(self, count) - self->log_probability;
        return threshold < *log_ratio - earlier;
    }
    /* Dealing can only lower the probability of the deal, so most merges fail without it. */
    const double odds = log_split_odds(self, count);
    for (int dealt = self->sizes[0] + self->sizes[1];; deal_until(self, ++dealt)) {
        *log_ratio = odds - self->log_probability;
        if (!(threshold < earlier - *log_ratio) || dealt == count) {
            return threshold < earlier - *log_ratio;
        }
    }
}

static void gather(deal *self, const int anchors[2]) {
    coshift_chain *chain = self->chain;
    self->n_members = 2;
    for (int side = 0; side < 2; side++) {
        self->tables[side] = chain->table_of(chain, anchors[side]);
        self->members[side] = anchors[side];
        self->sides[side][self->sizes[side]++] = anchors[side];
    }
    for (int side = 0; side < 2 - splitting(self); side++) {
        const coshift_set members = chain->members(chain, self->tables[side]);
        for (int i = 0; i < members.count; i++) {
            if (members.items[i] != anchors[0] && members.items[i] != anchors[1]) {
                self->members[self->n_members++] = members.items[i];
            }
        }
    }
    coshift_shuffle(chain->random, self->members + 2, self->n_members - 2);
}

static void attempt(const settings *chosen, coshift_chain *chain, int *scratch) {
    const int n = chain->n_series;
    int anchors[2] = {coshift_below(chain->random, n), coshift_below(chain->random, n - 1)};
    anchors[1] += anchors[1] >= anchors[0];
    deal self = {.chain = chain, .members = scratch, .sides = {scratch + n, scratch + n + n}};
    gather(&self, anchors);
    double log_ratio = 0;
    const bool accepted =
        (self.n_members <= chosen->screen || passes(&self, chosen->screen, &log_ratio)) &&
        passes(&self, self.n_members, &log_ratio);
    chain->tally(chain, accepted);
    if (accepted) {
        const int to = splitting(&self) ? chain->empty_table(chain) : self.tables[0];
        for (int i = 0; i < self.sizes[1]; i++) {
            chain->seat(chain, self.sides[1][i], to);
        }
    }
    for (int side = 0; side < 2; side++) {
        chain->forget_order(chain, chain->table_of(chain, anchors[side]));
    }
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    const settings *chosen = state;
    if (chain->n_series == 1) {
        chain->forget_order(chain, chain->table_of(chain, 0));
        return;
    }
    /* Once the tables have settled, nearly every split is a dear way to be refused. */
    const int n = chain->n_series;
    const double eager = fmin(n, COSHIFT_MEDIUM_PANEL) / 12.0 *
                         (n <= COSHIFT_SMALL_PANEL ? 1 : fmin(1, 3 / coshift_crowding(chain, 0)));
    const double usual = fmax(chain->warmth < 1 ? eager : 0, fmin(0.2, n / 200.0));
    const double attempts = isnan(chosen->attempts) ? usual : chosen->attempts;
    for (int left = coshift_repeats(chain, attempts); left > 0; left--) {
        attempt(chosen, chain, scratch);
    }
}

static const coshift_proposal proposal = {.traits = COSHIFT_MOVES_SERIES | COSHIFT_MOVES_ORDERS |
                                                    COSHIFT_NEEDS_BLOCKS | COSHIFT_COLLAPSED,
                                          .create = create,
                                          .sweep = sweep};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "collapsed_split_merge",
    .version = "1",
    .summary = "Splits or merges tables by sequential allocation, with the orders integrated out",
    .options = options,
    .table = &proposal};
COSHIFT_PLUGIN(&descriptor);
