/* Where many series fit several tables, an order and its members hold each other in place. Here
 * both move at once.
 *
 * Each table k of n_k members holds on to one of them, its anchor, and draws v_k = U^(-1/n_k) and a
 * weight u_k ~ Gamma(n_k, v_k). Under a Dirichlet process the other series then choose their tables
 * independently, so they can be summed out:
 *
 *     p(u, orders) ~ prod_k p0(order_k) L_anchor(order_k) exp(-u_k v_k) * prod_i sum_k u_k
 * L_i(order_k).
 *
 * Metropolis steps act on that, and the series are seated again. Any other partition prior differs
 * by exp(by_size[n_k]) / Gamma(n_k), which decides on the whole. Tables of little weight sit out.
 */
#include "mixture.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_gamma.h>
#include <string.h>

enum { MOST_TABLES = 24 };
static const double least_weight = 2;

typedef struct component {
    int table;
    int anchor;
    double weight;
    double decay;
    int n_changes;
    int *changes;
    double log_own;      /* of its order's prior, and its anchor's likelihood */
    double *likelihoods; /* [free series], over exp(references) */
} component;

typedef struct mixture {
    const mixture_guide *guide;
    coshift_chain *chain;
    int count;
    double floor; /* that a weight must stay above, to go on taking part */
    component parts[MOST_TABLES + 1];
    component spare;
    int n_free;
    int *free; /* then one place for an anchor */
    double *references;
    double *rest;
    double *ratios;
} mixture;

/* Changes are added where single series' own draws have them, or else anywhere. */
coshift_status mixture_guide_make(const coshift_host *host, coshift_chain *chain,
                                  mixture_guide *guide) {
    enum { MOST_DRAWS = 400, MOST_VALUES = 100000 };
    const int n_times = chain->n_times;
    int *buffer = host->allocate(host, n_times, sizeof *buffer);
    double *cumulative = host->allocate(host, n_times, sizeof *cumulative);
    if (buffer == NULL || cumulative == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    double total = 1;
    for (int d = 0; d < MOST_DRAWS && d < MOST_VALUES / n_times; d++) {
        const int series = coshift_below(chain->random, chain->n_series);
        const coshift_order order = chain->draw_order(chain, (coshift_set){1, &series}, buffer);
        for (int i = 0; i < order.n_changes; i++) {
            cumulative[order.changes[i]]++;
        }
        total += order.n_changes;
    }
    for (int t = 1; t < n_times; t++) {
        cumulative[t] += cumulative[t - 1] + 0.3 * total / n_times;
    }
    *guide = (mixture_guide){host, cumulative};
    return COSHIFT_OK;
}

size_t mixture_scratch_size(const coshift_chain *chain) {
    const size_t series = (size_t)chain->n_series + 1;
    const size_t times = (size_t)chain->n_times + 1;
    return (MOST_TABLES + 4) * series * sizeof(double) +
           (2 * series + (MOST_TABLES + 1) * times) * sizeof(int);
}

/* Keeps the heaviest, in descending order. */
static void choose_tables(mixture *self) {
    coshift_chain *chain = self->chain;
    const gsl_rng rng = coshift_gsl_rng(chain->random);
    const coshift_set tables = chain->tables(chain);
    for (int k = 0; k < tables.count; k++) {
        const coshift_set members = chain->members(chain, tables.items[k]);
        const double decay = pow(coshift_uniform(chain->random), -1.0 / members.count);
        const component part = {tables.items[k],
                                members.items[coshift_below(chain->random, members.count)],
                                gsl_ran_gamma(&rng, members.count, 1 / decay), .decay = decay};
        if (part.weight > self->floor) {
            int place = self->count;
            for (; place > 0 && self->parts[place - 1].weight < part.weight; place--) {
                self->parts[place] = self->parts[place - 1];
            }
            self->parts[place] = part;
            self->floor =
                self->count == MOST_TABLES ? self->parts[MOST_TABLES].weight : self->floor;
            self->count += self->count < MOST_TABLES;
        }
    }
}

/* Leaves the likelihoods as logs. */
static void score(mixture *self, component *part) {
    coshift_chain *chain = self->chain;
    const coshift_order order = {part->n_changes, part->changes};
    self->free[self->n_free] = part->anchor;
    chain->log_likelihood_each(chain, (coshift_set){self->n_free + 1, self->free}, order,
                               part->likelihoods);
    part->log_own = chain->log_order_prior(chain, order) + part->likelihoods[self->n_free];
}

static void exponentiate(const mixture *self, const component *part) {
    for (int i = 0; i < self->n_free; i++) {
        const double relative = part->likelihoods[i] - self->references[i];
        part->likelihoods[i] = relative < -300 ? -300 : relative > 300 ? 300 : relative;
    }
    self->guide->host->exp_each(part->likelihoods, self->n_free);
}

static void set_up(mixture *self, double *doubles) {
    coshift_chain *chain = self->chain;
    const ptrdiff_t series = chain->n_series + 1;
    const ptrdiff_t times = chain->n_times + 1;
    self->references = doubles;
    self->rest = doubles + series;
    self->ratios = doubles + 2 * series;
    self->free = (int *)(doubles + (MOST_TABLES + 4) * series);
    for (int k = 0; k <= self->count; k++) {
        component *part = k < self->count ? &self->parts[k] : &self->spare;
        part->likelihoods = doubles + (3 + k) * series;
        part->changes = self->free + 2 * series + k * times;
    }
    for (int k = 0; k < self->count; k++) {
        const coshift_set members = chain->members(chain, self->parts[k].table);
        for (int i = 0; i < members.count; i++) {
            self->free[self->n_free] = members.items[i];
            self->references[self->n_free] = -INFINITY;
            self->n_free += members.items[i] != self->parts[k].anchor;
        }
    }
    for (int k = 0; k < self->count; k++) {
        component *part = &self->parts[k];
        const coshift_order order = chain->order(chain, part->table);
        for (; part->n_changes < order.n_changes; part->n_changes++) {
            part->changes[part->n_changes] = order.changes[part->n_changes];
        }
        score(self, part);
        for (int i = 0; i < self->n_free; i++) {
            const double own = part->likelihoods[i];
            self->references[i] = own > self->references[i] ? own : self->references[i];
        }
    }
    for (int k = 0; k < self->count; k++) {
        exponentiate(self, &self->parts[k]);
    }
}

static void sum_the_rest(const mixture *self, const component *part) {
    memset(self->rest, 0, (size_t)self->n_free * sizeof *self->rest);
    for (const component *other = self->parts; other < self->parts + self->count; other++) {
        const double weight = other != part ? other->weight : 0;
#pragma omp simd
        for (int i = 0; i < self->n_free; i++) {
            self->rest[i] += weight * other->likelihoods[i];
        }
    }
}

/* Of the density at the top, were `part` replaced. */
static double log_ratio_for(const mixture *self, const component *part, const component *proposed) {
#pragma omp simd
    for (int i = 0; i < self->n_free; i++) {
        self->ratios[i] = (self->rest[i] + proposed->weight * proposed->likelihoods[i]) /
                          (self->rest[i] + part->weight * part->likelihoods[i]);
    }
    self->guide->host->log_each(self->ratios, self->n_free);
    double total =
        proposed->log_own - part->log_own - part->decay * (proposed->weight - part->weight);
#pragma omp simd reduction(+ : total)
    for (int i = 0; i < self->n_free; i++) {
        total += self->ratios[i];
    }
    return total;
}

static double log_chance_of(const mixture *self, int time) {
    const double *cumulative = self->guide->cumulative;
    return log((cumulative[time] - cumulative[time - 1]) / cumulative[self->chain->n_times - 1]);
}

static int draw_time(const mixture *self) {
    const double *cumulative = self->guide->cumulative;
    const double target =
        coshift_uniform(self->chain->random) * cumulative[self->chain->n_times - 1];
    int low = 1;
    for (int high = self->chain->n_times - 1; low < high;) {
        const int middle = (low + high) / 2;
        low = cumulative[middle] < target ? middle + 1 : low;
        high = cumulative[middle] < target ? high : middle;
    }
    return low;
}

/* Writes into the spare an order with a change added, removed, shifted or moved anywhere. Returns
 * the log of the proposal ratio, or -INFINITY if the edit cannot be made. */
static double edit_order(mixture *self, const component *part) {
    enum { ADD, REMOVE, SHIFT, MOVE };
    coshift_random *random = self->chain->random;
    const int kind = coshift_below(random, 4);
    const int count = part->n_changes;
    if (kind != ADD && count == 0) {
        return -INFINITY;
    }
    const int removed = kind != ADD ? part->changes[coshift_below(random, count)] : 0;
    const int step = (1 + coshift_below(random, 4) / 3) * (2 * coshift_below(random, 2) - 1);
    int added = kind == REMOVE ? 0 : kind == SHIFT ? removed + step : draw_time(self);
    const double log_ratio = kind == ADD      ? -log(count + 1) - log_chance_of(self, added)
                             : kind == REMOVE ? log(count) + log_chance_of(self, removed)
                             : kind == MOVE
                                 ? log_chance_of(self, removed) - log_chance_of(self, added)
                                 : 0;
    bool fits = kind == REMOVE || (added > 0 && added < self->chain->n_times);
    component *edited = &self->spare;
    edited->n_changes = 0;
    for (int i = 0; i <= count; i++) {
        fits = fits && (i == count || part->changes[i] != added);
        if (added > 0 && (i == count || part->changes[i] > added)) {
            edited->changes[edited->n_changes++] = added;
            added = 0;
        }
        if (i < count && part->changes[i] != removed) {
            edited->changes[edited->n_changes++] = part->changes[i];
        }
    }
    return fits ? log_ratio : -INFINITY;
}

static bool accepts(const mixture *self, double log_ratio) {
    return log(coshift_uniform(self->chain->random)) < log_ratio;
}

static void step_weight(const mixture *self, component *part) {
    coshift_random *random = self->chain->random;
    const double stride = coshift_uniform(random) < 0.5 ? 0.25 : 0.8;
    const double log_factor = stride * coshift_normal(random);
    component proposed = *part;
    proposed.weight *= exp(log_factor);
    if (proposed.weight > self->floor &&
        accepts(self, log_ratio_for(self, part, &proposed) + log_factor)) {
        *part = proposed;
    }
}

static void step_order(mixture *self, component *part) {
    const double log_ratio = edit_order(self, part);
    if (log_ratio == -INFINITY) {
        return;
    }
    component proposed = *part;
    proposed.n_changes = self->spare.n_changes;
    proposed.changes = self->spare.changes;
    proposed.likelihoods = self->spare.likelihoods;
    score(self, &proposed);
    exponentiate(self, &proposed);
    if (accepts(self, log_ratio_for(self, part, &proposed) + log_ratio)) {
        self->spare = *part;
        *part = proposed;
    }
}

static double log_excess(const coshift_chain *chain, int size) {
    return chain->by_size[size] - gsl_sf_lngamma(size);
}

static void seat_again(const mixture *self) {
    coshift_chain *chain = self->chain;
    int *choices = self->free + chain->n_series + 1;
    int sizes[MOST_TABLES] = {0};
    sum_the_rest(self, NULL);
    for (int i = 0; i < self->n_free; i++) {
        double left = coshift_uniform(chain->random) * self->rest[i];
        int k = 0;
        while (k + 1 < self->count &&
               (left -= self->parts[k].weight * self->parts[k].likelihoods[i]) >= 0) {
            k++;
        }
        choices[i] = k;
        sizes[k]++;
    }
    double log_ratio = 0;
    for (int k = 0; k < self->count; k++) {
        log_ratio += log_excess(chain, sizes[k] + 1) -
                     log_excess(chain, chain->members(chain, self->parts[k].table).count);
    }
    if (!accepts(self, log_ratio)) {
        return;
    }
    for (int i = 0; i < self->n_free; i++) {
        chain->seat(chain, self->free[i], self->parts[choices[i]].table);
    }
    for (const component *part = self->parts; part < self->parts + self->count; part++) {
        chain->set_order(chain, part->table, (coshift_order){part->n_changes, part->changes});
    }
}

/* The steps on one table read the same backwards, so the whole is reversible, as the last decision
 * needs. */
void mixture_move(const mixture_guide *guide, coshift_chain *chain, int n_edits, void *scratch) {
    mixture self = {guide, chain, .floor = least_weight};
    choose_tables(&self);
    if (self.count < 2) {
        return;
    }
    set_up(&self, scratch);
    for (int edit = 0; edit < n_edits; edit++) {
        component *part = &self.parts[coshift_below(chain->random, self.count)];
        sum_the_rest(&self, part);
        step_weight(&self, part);
        step_order(&self, part);
        step_weight(&self, part);
    }
    seat_again(&self);
}
