/* Groups whose orders differ only a little are hard to part: no series would leave alone, and a
 * split with random anchors seldom finds them. Here a table's order parts into two siblings, and
 * its members are dealt between them in random sequence. The reverse merges two siblings' tables.
 */
#include "deal.h"
#include "kinship.h"

#include <coshift/kit/panel_sizes.h>

static const coshift_option options[] = {
    {"attempts", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "(0, 1e6]",
     "mean number in a sweep, of splits in which one side edits the order; auto follows the number "
     "of series"},
    {"forks", COSHIFT_NUMBER | COSHIFT_OR_AUTO | COSHIFT_ADDED, "auto", "[0, 1e6]",
     "the same, of splits in which the sides divide a few of its changes; auto is 0 above 200 "
     "series, or if attempts is set"},
    {0}};

/* The scratch starts with a number for each series in each of these. */
enum { FIRST, SECOND, PARENT, BYSTANDER, ODDS, N_ARRAYS = ODDS + MOST_SIDES - 1 };

typedef struct settings {
    const coshift_host *host;
    double attempts;
    double forks;
} settings;

static coshift_status create(const coshift_host *host, coshift_chain *chain, void **state,
                             size_t *scratch_size) {
    settings *made = host->allocate(host, 1, sizeof *made);
    if (made == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const double asked = coshift_number(host, "attempts");
    const size_t n = (size_t)chain->n_series;
    const bool small = n <= COSHIFT_SMALL_PANEL;
    const double most = chain->is_loose ? 30 : 300;
    const double usual = small ? 0.02 : fmax(30, fmin(most, pow(chain->n_series / 35.0, 2)));
    const double forks = coshift_number(host, "forks");
    /* In a large panel forks are dear. They find tiny groups too seldom for the chains to agree. */
    const double usual_forks = !isnan(asked) || n > COSHIFT_MEDIUM_PANEL ? 0 : small ? 0.2 : 20;
    *made = (settings){host, isnan(asked) ? usual : asked, isnan(forks) ? usual_forks : forks};
    *state = made;
    *scratch_size = N_ARRAYS * n * sizeof(double) + 2 * (n + (size_t)chain->n_times) * sizeof(int);
    return COSHIFT_OK;
}

/* The other tables that could be the second sibling of this order. */
static int list_siblings(const kinship *kin, coshift_chain *chain, int table, coshift_order first,
                         int *siblings) {
    const coshift_set tables = chain->tables(chain);
    int count = 0;
    for (int k = 0; k < tables.count; k++) {
        const coshift_order both[2] = {first, chain->order(chain, tables.items[k])};
        siblings[count] = tables.items[k];
        count += tables.items[k] != table && kin->probability(both, chain->n_times) > 0;
    }
    return count;
}

static void add_members(deck *self, int table) {
    const coshift_set members = self->chain->members(self->chain, table);
    for (int i = 0; i < members.count; i++) {
        const int series = members.items[i];
        if (series != self->members[0] && series != self->members[self->n_anchors - 1]) {
            self->members[self->n_members++] = series;
        }
    }
}

/* The sides are the anchor's table, maybe a bystander's, and the second sibling's. A bystander lets
 * members leave that neither sibling suits, and lets others come. In a large panel it is dear. */
static void gather(deck *self, int anchor, int sibling_table) {
    coshift_chain *chain = self->chain;
    const bool wants_bystander =
        chain->n_series <= COSHIFT_MEDIUM_PANEL && coshift_uniform(chain->random) < 0.75;
    const int other = wants_bystander ? coshift_below(chain->random, chain->n_series) : anchor;
    self->tables[0] = chain->table_of(chain, anchor);
    self->tables[1] = chain->table_of(chain, other);
    self->n_anchors =
        self->tables[1] != self->tables[0] && self->tables[1] != sibling_table ? 2 : 1;
    self->tables[self->n_anchors] = sibling_table;
    self->members[self->n_anchors - 1] = other;
    self->members[0] = anchor;
    self->n_members = self->n_anchors;
    for (int s = 0; s < self->n_anchors + (sibling_table != COSHIFT_NOBODY); s++) {
        add_members(self, self->tables[s]);
    }
    coshift_shuffle(chain->random, self->members + self->n_anchors,
                    self->n_members - self->n_anchors);
}

static side weigh(const deck *self, coshift_order order, double *arrays, ptrdiff_t which) {
    double *out = arrays + which * self->chain->n_series;
    self->chain->log_likelihood_each(self->chain, (coshift_set){self->n_members, self->members},
                                     order, out);
    return (side){order, out};
}

/* Draws the deal of the state that is proposed, and follows that of the present one. Returns the
 * log of split over merged, less by_count. */
static double deal_both(const deck *self, const family *orders, bool splitting, double *arrays) {
    coshift_chain *chain = self->chain;
    side split[MOST_SIDES] = {weigh(self, orders->siblings[0], arrays, FIRST)};
    side merged[MOST_SIDES] = {orders->parent.changes == orders->siblings[0].changes
                                   ? split[0]
                                   : weigh(self, orders->parent, arrays, PARENT)};
    if (self->n_anchors == 2) {
        split[1] = merged[1] = weigh(self, chain->order(chain, self->tables[1]), arrays, BYSTANDER);
    }
    split[self->n_anchors] = weigh(self, orders->siblings[1], arrays, SECOND);
    const double log_split = deal(self, split, self->n_anchors + 1, !splitting);
    return log_split - deal(self, merged, self->n_anchors, splitting);
}

static void carry_out(deck *self, const family *orders, bool splitting) {
    coshift_chain *chain = self->chain;
    if (splitting) {
        self->tables[self->n_anchors] = chain->empty_table(chain);
        chain->set_order(chain, self->tables[self->n_anchors], orders->siblings[1]);
    }
    if (orders->siblings[0].changes != orders->parent.changes) {
        chain->set_order(chain, self->tables[0], splitting ? orders->siblings[0] : orders->parent);
    }
    for (int i = 0; i < self->n_members; i++) {
        chain->seat(chain, self->members[i], self->tables[self->sides[i]]);
    }
}

/* The first table is that of a random series, the anchor, which stays: it is as likely to be picked
 * before as after, and large tables get the most attempts. */
static void attempt(const coshift_host *host, const kinship *kin, coshift_chain *chain,
                    double *arrays) {
    const ptrdiff_t n = chain->n_series;
    int *ints = (int *)(arrays + N_ARRAYS * n);
    int *buffer = ints + 2 * n;
    const int anchor = coshift_below(chain->random, chain->n_series);
    const int table = chain->table_of(chain, anchor);
    const bool splitting = coshift_uniform(chain->random) < 0.5;
    family orders = {.parent = chain->order(chain, table)};
    orders.siblings[0] = orders.parent;
    if (splitting && !kin->part(chain, &orders, buffer)) {
        return;
    }
    const int n_siblings = list_siblings(kin, chain, table, orders.siblings[0], ints) + splitting;
    if (n_siblings == 0) {
        return;
    }
    int sibling_table = COSHIFT_NOBODY;
    if (!splitting) {
        sibling_table = ints[coshift_below(chain->random, n_siblings)];
        orders.siblings[1] = chain->order(chain, sibling_table);
        orders.parent = kin->parent_of(orders.siblings, buffer);
    }
    deck cards = {host, chain, .members = ints, .sides = ints + n, .odds = arrays + ODDS * n};
    gather(&cards, anchor, sibling_table);
    const int merged_count = chain->tables(chain).count - !splitting;
    const double log_ratio = deal_both(&cards, &orders, splitting, arrays) +
                             chain->by_count[merged_count + 1] - chain->by_count[merged_count] -
                             log(n_siblings * kin->probability(orders.siblings, chain->n_times));
    if (coshift_accept(chain, splitting ? log_ratio : -log_ratio)) {
        carry_out(&cards, &orders, splitting);
    }
}

static void sweep(const void *state, coshift_chain *chain, void *scratch) {
    const settings *chosen = state;
    for (int left = coshift_repeats(chain, chosen->attempts); left > 0; left--) {
        attempt(chosen->host, &by_edit, chain, scratch);
    }
    for (int left = chosen->forks > 0 ? coshift_repeats(chain, chosen->forks) : 0; left > 0;
         left--) {
        attempt(chosen->host, &by_fork, chain, scratch);
    }
}

static const coshift_proposal proposal = {
    .traits = COSHIFT_MOVES_SERIES, .create = create, .sweep = sweep};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "sibling_split_merge",
    .version = "1",
    .summary = "Splits a table into two whose orders differ a little, or merges two such",
    .options = options,
    .table = &proposal};
COSHIFT_PLUGIN(&descriptor);
