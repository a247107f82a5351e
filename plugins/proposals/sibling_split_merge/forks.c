/* Two groups that share most of their changes can sit at one table, which has the changes of both.
 * Neither gains enough by leaving alone, so both must shed the other's changes at once. */
#include "kinship.h"
#include "pick.h"

/* The probability that so many of the parent's changes are not shared. One is an edit's work. */
enum { MOST_UNSHARED = 4 };
static const double shares[MOST_UNSHARED + 1] = {0, 0, 0.6, 0.3, 0.1};

static bool part(coshift_chain *chain, family *orders, int *buffer) {
    const coshift_order parent = orders->parent;
    int n_unshared = pick(chain, shares, MOST_UNSHARED + 1, 1);
    int *changes[2] = {buffer, buffer + chain->n_times};
    int counts[2] = {0, 0};
    for (int i = 0; i < parent.n_changes; i++) {
        const bool shared = coshift_below(chain->random, parent.n_changes - i) >= n_unshared;
        const int heir = shared ? -1 : coshift_below(chain->random, 2);
        for (int side = 0; side < 2; side++) {
            changes[side][counts[side]] = parent.changes[i];
            counts[side] += shared || side == heir;
        }
        n_unshared -= !shared;
    }
    for (int side = 0; side < 2; side++) {
        orders->siblings[side] = (coshift_order){counts[side], changes[side]};
    }
    return n_unshared == 0;
}

/* The union of their changes. With no buffer they are only counted. */
static coshift_order parent_of(const coshift_order siblings[2], int *buffer) {
    const coshift_order first = siblings[0];
    const coshift_order second = siblings[1];
    int count = 0;
    for (int i = 0, j = 0; i < first.n_changes || j < second.n_changes; count++) {
        const int in_first = i < first.n_changes ? first.changes[i] : INT32_MAX;
        const int in_second = j < second.n_changes ? second.changes[j] : INT32_MAX;
        if (buffer != NULL) {
            buffer[count] = in_first < in_second ? in_first : in_second;
        }
        i += in_first <= in_second;
        j += in_second <= in_first;
    }
    return (coshift_order){count, buffer};
}

static double probability(const coshift_order siblings[2], int n_times) {
    (void)n_times;
    const int n_changes = parent_of(siblings, NULL).n_changes;
    const int n_unshared = 2 * n_changes - siblings[0].n_changes - siblings[1].n_changes;
    if (n_unshared > MOST_UNSHARED) {
        return 0;
    }
    /* Which changes they are, and then the heir of each. */
    double chance = shares[n_unshared];
    for (int k = 0; k < n_unshared; k++) {
        chance *= (k + 1.0) / (n_changes - k) / 2;
    }
    return chance;
}

const kinship by_fork = {part, parent_of, probability};
