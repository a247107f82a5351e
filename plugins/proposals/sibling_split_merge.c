/* Part of a large cluster often lacks one of its changes, or has it a little later. No series would
 * leave for that order alone, and a split with random anchors seldom finds it. Here a table
 * proposes a sibling order, at most one edit from its own, and its members are dealt between the
 * two in random sequence. The reverse merges a sibling's table into the first. */
#include <coshift/kit/panel_sizes.h>
#include <coshift/proposal.h>

#include <stdlib.h>

static const coshift_option options[] = {
    {"attempts", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(0, 1e6]",
     "mean number in a sweep; auto follows the number of series"},
    {0}};

/* How often each edit is tried. Fusing removes a change and shifts its neighbour, as the members
 * that lack the first may prefer. Keeping the order lets two tables of one order merge. */
typedef enum edit { REMOVE, SHIFT, FUSE, ADD, KEEP } edit;
static const double shares[] = {
    [REMOVE] = 0.7, [SHIFT] = 0.08, [FUSE] = 0.18, [ADD] = 0.02, [KEEP] = 0.02};
static const int n_removed[] = {[REMOVE] = 1, [SHIFT] = 1, [FUSE] = 2, [ADD] = 0, [KEEP] = 0};
/* The probability of a shift by 1, 2 or 3, in one direction. */
static const double shifts[] = {0, 0.35, 0.1, 0.05};
enum { LONGEST_SHIFT = 3 };

typedef struct settings {
    const coshift_host *host;
    double attempts;
} settings;

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    settings *made = host->allocate(host, 1, sizeof *made);
    if (made == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const double asked = coshift_number(host, "attempts");
    const size_t n = (size_t)chain->n_series;
    const double usual = n <= COSHIFT_SMALL_PANEL
                             ? 0.02
                             : fmin(chain->is_loose ? 30 : 300, pow(chain->n_series / 35.0, 2));
    *made = (settings){host, isnan(asked) ? usual : asked};
    *state = made;
    *scratch_size = 2 * n * sizeof(double) + (2 * n + (size_t)chain->n_times) * sizeof(int);
    return COSHIFT_OK;
}

/* Picks an index by weights that sum to total. */
static int pick(coshift_chain *chain, const double *weights, int count, double total) {
    double left = total * coshift_uniform(chain->random);
    int index = 0;
    while (index + 1 < count && (left -= weights[index]) >= 0) {
        index++;
    }
    return index;
}

/* False when the edit drawn cannot be made. */
static bool draw_sibling(coshift_chain *chain, coshift_order order, int *changes,
                         coshift_order *sibling) {
    const edit kind = (edit)pick(chain, shares, KEEP + 1, 1);
    const int removed = n_removed[kind];
    if (order.n_changes < removed) {
        return false;
    }
    int head = coshift_below(chain->random, order.n_changes - removed + 1);
    int added = 0;
    if (kind == ADD) {
        added = 1 + coshift_below(chain->random, chain->n_times - 1);
        for (head = 0; head < order.n_changes && order.changes[head] < added;) {
            head++;
        }
    } else if (kind == SHIFT || kind == FUSE) {
        const int direction = 2 * coshift_below(chain->random, 2) - 1;
        added = order.changes[head + coshift_below(chain->random, removed)];
        added += direction * pick(chain, shifts, LONGEST_SHIFT + 1, 0.5);
    }
    const bool adds = kind != REMOVE && kind != KEEP;
    bool fits = added > 0 && added < chain->n_times;
    int count = 0;
    for (int i = 0; i < order.n_changes; i++) {
        /* The new change must be new, and must take the place of those removed. */
        const int change = order.changes[i];
        fits = fits && (i < head             ? change < added
                        : i < head + removed ? change != added
                                             : change > added);
        if (i < head || i >= head + removed) {
            changes[count++ + (adds && i >= head)] = change;
        }
    }
    if (adds) {
        changes[head] = added;
    }
    *sibling = (coshift_order){count + adds, changes};
    return fits || !adds;
}

/* The probability that draw_sibling turns order into other. */
static double sibling_probability(coshift_order order, coshift_order other, int n_times) {
    const int shorter = order.n_changes < other.n_changes ? order.n_changes : other.n_changes;
    int head = 0;
    while (head < shorter && order.changes[head] == other.changes[head]) {
        head++;
    }
    int same = head;
    while (same < shorter && order.changes[order.n_changes - 1 - (same - head)] ==
                                 other.changes[other.n_changes - 1 - (same - head)]) {
        same++;
    }
    const int removed = order.n_changes - same;
    const int added = other.n_changes - same;
    if (removed > 2 || added > 1 || (removed == 2 && added == 0)) {
        return 0;
    }
    const int places = order.n_changes - removed + 1;
    if (removed == 0 || added == 0) {
        return added == 1     ? shares[ADD] / (n_times - 1)
               : removed == 1 ? shares[REMOVE] / places
                              : shares[KEEP];
    }
    double shifted = 0;
    for (int i = head; i < head + removed; i++) {
        const int distance = abs(order.changes[i] - other.changes[head]);
        shifted += distance <= LONGEST_SHIFT ? shifts[distance] / removed : 0;
    }
    return shares[removed == 1 ? SHIFT : FUSE] / places * shifted;
}

static int list_siblings(coshift_chain *chain, int table, int *siblings) {
    const coshift_order order = chain->order(chain, table);
    const coshift_set tables = chain->tables(chain);
    int count = 0;
    for (int k = 0; k < tables.count; k++) {
        siblings[count] = tables.items[k];
        count +=
            tables.items[k] != table &&
            sibling_probability(order, chain->order(chain, tables.items[k]), chain->n_times) > 0;
    }
    return count;
}

typedef struct pair {
    coshift_order orders[2];
    int sibling_table; /* COSHIFT_NOBODY for a split */
    int n_members;
    int *members;
    int n_leaving;
    int *leaving;
    double *gains; /* [member]: the log likelihood under the sibling, less that under the first */
    double *odds;  /* their exponentials, held within bounds */
} pair;

static double bounded(double gain) {
    return gain > 100 ? 100 : gain > -100 ? gain : -100;
}

static void weigh_members(const coshift_host *host, coshift_chain *chain, const pair *self) {
    const coshift_set members = {self->n_members, self->members};
    coshift_shuffle(chain->random, self->members, members.count);
    chain->log_likelihood_each(chain, members, self->orders[1], self->gains);
    chain->log_likelihood_each(chain, members, self->orders[0], self->odds);
    for (int i = 0; i < members.count; i++) {
        self->gains[i] -= self->odds[i];
        self->odds[i] = bounded(self->gains[i]);
    }
    host->exp_each(self->odds, members.count);
}

/* Deals the members, or for a merge follows their seats, and returns the log of
 * posterior(split) / (posterior(merged) * probability of the deal), less by_count. */
static double deal(coshift_chain *chain, pair *self) {
    const double *by_size = chain->by_size;
    int sizes[2] = {0, 0};
    double log_ratio = chain->log_order_prior(chain, self->orders[1]) - by_size[self->n_members];
    double probability = 1; /* of the deal since log_ratio last took it in */
    for (int i = 0; i < self->n_members; i++) {
        const double weights[2] = {sizes[0] + 1, (sizes[1] + 0.5) * self->odds[i]};
        const double total = weights[0] + weights[1];
        const int side = self->sibling_table == COSHIFT_NOBODY
                             ? coshift_uniform(chain->random) * total < weights[1]
                             : chain->table_of(chain, self->members[i]) == self->sibling_table;
        log_ratio += side == 1 ? self->gains[i] : 0;
        probability *= weights[side] / total;
        if (probability < 1e-200) {
            log_ratio -= log(probability);
            probability = 1;
        }
        self->leaving[sizes[1]] = self->members[i];
        sizes[side]++;
    }
    self->n_leaving = sizes[1];
    return sizes[0] > 0 && sizes[1] > 0
               ? log_ratio - log(probability) + by_size[sizes[0]] + by_size[sizes[1]]
               : -INFINITY;
}

static void add_members(coshift_chain *chain, int table, pair *self) {
    const coshift_set members = chain->members(chain, table);
    for (int i = 0; i < members.count; i++) {
        self->members[self->n_members++] = members.items[i];
    }
}

/* The first table is that of a random series, which must stay: it is as likely to be picked before
 * as after, and large tables get the most attempts. */
static void attempt(const coshift_host *host, coshift_chain *chain, double *doubles) {
    const int n = chain->n_series;
    int *scratch = (int *)(doubles + n + n);
    const int anchor = coshift_below(chain->random, n);
    const int table = chain->table_of(chain, anchor);
    const bool splitting = coshift_uniform(chain->random) < 0.5;
    pair self = {.orders[0] = chain->order(chain, table),
                 .sibling_table = COSHIFT_NOBODY,
                 .members = scratch,
                 .leaving = scratch + n,
                 .gains = doubles,
                 .odds = doubles + n};
    const int n_siblings = list_siblings(chain, table, scratch) + splitting;
    if (splitting ? !draw_sibling(chain, self.orders[0], scratch + n + n, &self.orders[1])
                  : n_siblings == 0) {
        return;
    }
    if (!splitting) {
        self.sibling_table = scratch[coshift_below(chain->random, n_siblings)];
        self.orders[1] = chain->order(chain, self.sibling_table);
        add_members(chain, self.sibling_table, &self);
    }
    add_members(chain, table, &self);
    weigh_members(host, chain, &self);
    const int merged_count = chain->tables(chain).count - !splitting;
    double log_ratio =
        deal(chain, &self) + chain->by_count[merged_count + 1] - chain->by_count[merged_count] -
        log(n_siblings * sibling_probability(self.orders[0], self.orders[1], chain->n_times));
    for (int i = 0; i < self.n_leaving; i++) {
        log_ratio = self.leaving[i] == anchor ? -INFINITY : log_ratio;
    }
    if (coshift_accept(chain, splitting ? log_ratio : -log_ratio)) {
        const int to = splitting ? chain->empty_table(chain) : table;
        if (splitting) {
            chain->set_order(chain, to, self.orders[1]);
        }
        for (int i = 0; i < self.n_leaving; i++) {
            chain->seat(chain, self.leaving[i], to);
        }
    }
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    const settings *chosen = state;
    for (int left = coshift_repeats(chain, chosen->attempts); left > 0; left--) {
        attempt(chosen->host, chain, scratch);
    }
}

static const coshift_proposal proposal = {
    .traits = COSHIFT_MOVES_SERIES, .create = create, .sweep = sweep};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "sibling_split_merge",
    .version = "1",
    .summary = "Splits off, or takes back, the members that prefer an order one edit away",
    .options = options,
    .table = &proposal};
COSHIFT_PLUGIN(&descriptor);
