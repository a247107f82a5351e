/* Part of a large cluster often lacks one of its changes, or has it a little later. */
#include "kinship.h"
#include "pick.h"

#include <stdlib.h>

/* How often each edit is tried. Fusing removes a change and shifts its neighbour, as the members
 * that lack the first may prefer. Keeping the order lets two tables of one order merge. */
typedef enum edit { REMOVE, SHIFT, FUSE, ADD, KEEP } edit;
static const double shares[] = {
    [REMOVE] = 0.7, [SHIFT] = 0.08, [FUSE] = 0.18, [ADD] = 0.02, [KEEP] = 0.02};
static const int n_removed[] = {[REMOVE] = 1, [SHIFT] = 1, [FUSE] = 2, [ADD] = 0, [KEEP] = 0};
/* The probability of a shift by 1, 2 or 3, in one direction. */
static const double shifts[] = {0, 0.35, 0.1, 0.05};
enum { LONGEST_SHIFT = 3 };

static bool part(coshift_chain *chain, family *orders, int *changes) {
    const coshift_order order = orders->parent;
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
    orders->siblings[0] = order;
    orders->siblings[1] = (coshift_order){count + adds, changes};
    return fits || !adds;
}

static coshift_order parent_of(const coshift_order siblings[2], int *buffer) {
    (void)buffer;
    return siblings[0];
}

static double probability(const coshift_order siblings[2], int n_times) {
    const coshift_order order = siblings[0];
    const coshift_order other = siblings[1];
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

const kinship by_edit = {part, parent_of, probability};
