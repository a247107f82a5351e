#include "deal.h"
#include "pick.h"

static double bounded(double gain) {
    return gain > 100 ? 100 : gain > -100 ? gain : -100;
}

/* Of each later side against the first. */
static void find_odds(const deck *self, const side *sides, int n_sides) {
    double *odds = self->odds;
    for (int s = 1; s < n_sides; s++) {
        for (int i = 0; i < self->n_members; i++) {
            *odds++ = bounded(sides[s].log_likelihoods[i] - sides[0].log_likelihoods[i]);
        }
    }
    self->host->exp_each(self->odds, (n_sides - 1) * self->n_members);
}

static int present_side(const deck *self, int member, int n_sides) {
    const int table = self->chain->table_of(self->chain, self->members[member]);
    int s = 0;
    while (s + 1 < n_sides && self->tables[s] != table) {
        s++;
    }
    return s;
}

double deal(const deck *self, const side *sides, int n_sides, bool follow) {
    coshift_chain *chain = self->chain;
    find_odds(self, sides, n_sides);
    int sizes[MOST_SIDES] = {0};
    double log_weight = 0;
    double probability = 1; /* of the deal since log_weight last took it in */
    for (int i = 0; i < self->n_members; i++) {
        int chosen = i < self->n_anchors ? i : 0;
        if (i >= self->n_anchors && n_sides > 1) {
            double weights[MOST_SIDES] = {sizes[0] + 0.5};
            double total = weights[0];
            for (int s = 1; s < n_sides; s++) {
                weights[s] = (sizes[s] + 0.5) * self->odds[(s - 1) * self->n_members + i];
                total += weights[s];
            }
            chosen = follow ? present_side(self, i, n_sides) : pick(chain, weights, n_sides, total);
            probability *= weights[chosen] / total;
        }
        if (probability < 1e-150) {
            log_weight -= log(probability);
            probability = 1;
        }
        log_weight += sides[chosen].log_likelihoods[i];
        sizes[chosen]++;
        self->sides[i] = follow ? self->sides[i] : chosen;
    }
    for (int s = 0; s < n_sides; s++) {
        log_weight += sizes[s] > 0
                          ? chain->by_size[sizes[s]] + chain->log_order_prior(chain, sides[s].order)
                          : -INFINITY;
    }
    return log_weight - log(probability);
}
