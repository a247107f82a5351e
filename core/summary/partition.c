#include "summary/partition.h"

#include "model/memo.h"
#include "summary/overlaps.h"

#include <stdlib.h>

typedef struct search {
    coshift_context *context;
    cs_arena arena;
    int n;
    int wanted; /* clusters; below 1 for any number */
    double *f;
    int n_visited;
    cs_visited *visited;
    double *losses;
    int *counts; /* n for each thread */
    cs_overlaps overlaps;
    int *labels;
    int *sizes;
    int n_labels;  /* labels stay below it */
    double *steps; /* [m]: f(m + 1) - f(m) - f(1) */
    double *gains;
} search;

static int compare_hashes(const void *left, const void *right) {
    const cs_visited *a = left;
    const cs_visited *b = right;
    return a->hash != b->hash ? (a->hash < b->hash ? -1 : 1)
                              : (a->draw > b->draw) - (a->draw < b->draw);
}

static int compare_plausibility(const void *left, const void *right) {
    const cs_visited *a = left;
    const cs_visited *b = right;
    if (a->weight != b->weight) {
        return a->weight > b->weight ? -1 : 1;
    }
    if (a->draw->log_posterior != b->draw->log_posterior) {
        return a->draw->log_posterior > b->draw->log_posterior ? -1 : 1;
    }
    return compare_hashes(a, b);
}

/* Lists the distinct partitions, the most frequent first. */
static void list_visited(search *self, const coshift_draw *draws, int n_draws) {
    cs_visited *visited = self->visited;
    for (int d = 0; d < n_draws; d++) {
        visited[d] = (cs_visited){.draw = &draws[d], .weight = 1};
        for (int i = 0; i < self->n; i++) {
            visited[d].hash = coshift_scramble(visited[d].hash ^ (uint64_t)draws[d].labels[i]);
        }
    }
    qsort(visited, (size_t)n_draws, sizeof *visited, compare_hashes);
    for (int d = 0; d < n_draws; d++) {
        if (self->n_visited > 0 && visited[self->n_visited - 1].hash == visited[d].hash) {
            visited[self->n_visited - 1].weight++;
        } else {
            visited[self->n_visited++] = visited[d];
        }
    }
    qsort(visited, (size_t)self->n_visited, sizeof *visited, compare_plausibility);
    for (int v = 0; v < self->n_visited; v++) {
        visited[v].weight /= n_draws;
    }
}

/* counts is n zeros, before and after. */
static double expected_loss(const search *self, const int *labels, int *counts) {
    double loss = 0;
    for (int i = 0; i < self->n; i++) {
        loss += self->f[counts[labels[i]] + 1] - self->f[counts[labels[i]]];
        counts[labels[i]]++;
    }
    memset(counts, 0, (size_t)self->n * sizeof *counts);
    for (int v = 0; v < self->n_visited; v++) {
        const cs_visited *visited = &self->visited[v];
        double sum = 0;
        for (int z = 0, start = 0; z < visited->draw->n_clusters; start = visited->ends[z++]) {
            for (int i = start; i < visited->ends[z]; i++) {
                counts[labels[visited->sorted[i]]]++;
            }
            for (int i = start; i < visited->ends[z]; i++) {
                sum -= 2 * self->f[counts[labels[visited->sorted[i]]]];
                counts[labels[visited->sorted[i]]] = 0;
            }
            sum += self->f[visited->ends[z] - start];
        }
        loss += visited->weight * sum;
    }
    return fmax(0, loss);
}

static coshift_status score_visited(void *job, int index, int worker) {
    const search *self = job;
    self->losses[index] = expected_loss(self, self->visited[index].draw->labels,
                                        self->counts + (int64_t)worker * self->n);
    return COSHIFT_OK;
}

static int distance_from_wanted(const search *self, int index) {
    return self->wanted > 0 ? abs(self->visited[index].draw->n_clusters - self->wanted) : 0;
}

static void place(search *self, int series, int label) {
    self->labels[series] = label;
    self->sizes[label]++;
    cs_overlaps_change(&self->overlaps, series, label, 1);
}

static void lift(search *self, int series) {
    self->sizes[self->labels[series]]--;
    cs_overlaps_change(&self->overlaps, series, self->labels[series], -1);
}

static coshift_status start_from_best_visited(search *self) {
    /* Scoring each against all is quadratic, so past this much work only the likeliest compete. */
    const double affordable = 4e7 / ((double)self->n_visited * self->n);
    const int n_candidates = (int)fmin(self->n_visited, fmax(8, affordable));
    CS_TRY(cs_parallel_for(self->context, NULL, n_candidates, score_visited, self));
    int best = 0;
    for (int v = 1; v < n_candidates; v++) {
        const int further = distance_from_wanted(self, v) - distance_from_wanted(self, best);
        best = further < 0 || (further == 0 && self->losses[v] < self->losses[best]) ? v : best;
    }
    for (int i = 0; i < self->n; i++) {
        place(self, i, self->visited[best].draw->labels[i]);
    }
    self->n_labels = self->visited[best].draw->n_clusters;
    return COSHIFT_OK;
}

/* What a lifted series would add to the loss under a label, less what it would alone. */
static double cost_under(const search *self, int label) {
    return self->steps[self->sizes[label]] - 2 * self->gains[label];
}

/* Puts a lifted series where the loss is least: under `usual` unless another label is better, or
 * under any label for -1. With may_open, that can be on its own. */
static void settle(search *self, int series, int usual, bool may_open) {
    self->n_labels =
        cs_min(self->n, self->n_labels + (may_open && self->sizes[self->n_labels - 1] > 0));
    cs_overlaps_expect(&self->overlaps, series, self->steps, self->n_labels, self->gains);
    int best = usual;
    for (int c = 0; c < self->n_labels; c++) {
        if ((may_open || self->sizes[c] > 0) &&
            (best < 0 || cost_under(self, c) < cost_under(self, best) - 1e-12 / self->n)) {
            best = c;
        }
    }
    place(self, series, best);
}

static void improve(search *self) {
    enum { MOST_PASSES = 50 };
    bool moved = true;
    for (int pass = 0; moved && pass < MOST_PASSES; pass++) {
        moved = false;
        for (int i = 0; i < self->n && cs_check_interrupt(self->context) == COSHIFT_OK; i++) {
            const int from = self->labels[i];
            if (self->wanted < 1 || self->sizes[from] > 1) {
                lift(self, i);
                settle(self, i, from, self->wanted < 1);
                moved = moved || self->labels[i] != from;
            }
        }
    }
}

static void set_apart(search *self, int series) {
    int label = 0;
    lift(self, series);
    while (self->sizes[label] > 0) {
        label++;
    }
    self->n_labels = cs_max(self->n_labels, label + 1);
    place(self, series, label);
}

static void disperse_smallest(search *self) {
    int smallest = self->labels[0];
    for (int i = 0; i < self->n; i++) {
        smallest =
            self->sizes[self->labels[i]] < self->sizes[smallest] ? self->labels[i] : smallest;
    }
    for (int i = 0; i < self->n; i++) {
        if (self->labels[i] == smallest) {
            lift(self, i);
        }
    }
    for (int i = 0; i < self->n; i++) {
        if (self->labels[i] == smallest) {
            settle(self, i, -1, false);
        }
    }
}

static void set_apart_least_attached(search *self) {
    int loosest = 0;
    double most = -INFINITY;
    for (int i = 0; i < self->n; i++) {
        const int label = self->labels[i];
        lift(self, i);
        cs_overlaps_expect(&self->overlaps, i, self->steps, self->n_labels, self->gains);
        const double cost = self->sizes[label] > 0 ? cost_under(self, label) : -INFINITY;
        loosest = cost > most ? i : loosest;
        most = fmax(most, cost);
        place(self, i, label);
    }
    set_apart(self, loosest);
}

static void reach_wanted(search *self) {
    for (int count = self->n_labels;
         count != self->wanted && cs_check_interrupt(self->context) == COSHIFT_OK;
         count += count < self->wanted ? 1 : -1) {
        (count < self->wanted ? set_apart_least_attached : disperse_smallest)(self);
    }
}

static void relabel(search *self, const int *labels) {
    self->n_labels = 0;
    for (int i = 0; i < self->n; i++) {
        lift(self, i);
        place(self, i, labels[i]);
        self->n_labels = cs_max(self->n_labels, labels[i] + 1);
    }
}

/* A number of clusters that the draws seldom have leaves single moves with local optima, so the
 * likeliest partitions are tried as starts too. */
static coshift_status search_for_wanted(search *self) {
    enum { MOST_STARTS = 16 };
    int *best = CS_NEW(&self->arena, int, self->n);
    CS_TRY(cs_check_arena(self->context, &self->arena));
    double least = INFINITY;
    for (int start = 0; start <= cs_min(self->n_visited, MOST_STARTS); start++) {
        if (start > 0) {
            relabel(self, self->visited[start - 1].draw->labels);
        }
        reach_wanted(self);
        improve(self);
        const double loss = expected_loss(self, self->labels, self->counts);
        if (loss < least) {
            least = loss;
            memcpy(best, self->labels, (size_t)self->n * sizeof *best);
        }
    }
    relabel(self, best);
    return COSHIFT_OK;
}

/* The drawn cluster that holds the most members of each of the estimate's. */
static void find_homes(const search *self, const cs_visited *visited, int *homes, int *shares) {
    memset(shares, 0, (size_t)self->n_labels * sizeof *shares);
    for (int z = 0, start = 0; z < visited->draw->n_clusters; start = visited->ends[z++]) {
        for (const cs_overlap *overlap = visited->overlaps + start;
             overlap < visited->overlaps + start + visited->n_overlaps[z]; overlap++) {
            homes[overlap->label] =
                overlap->count > shares[overlap->label] ? z : homes[overlap->label];
            shares[overlap->label] = cs_max(overlap->count, shares[overlap->label]);
        }
    }
}

/* Series that fit several large groups equally meet each other in all of them, and the loss then
 * makes them a small group of their own. A group that most draws put with a larger one is no
 * finding, so its members are set apart, as undecided. */
static coshift_status dissolve_passengers(search *self) {
    const int n_labels = self->n_labels;
    int *homes = CS_NEW(&self->arena, int, n_labels);
    int *shares = CS_NEW(&self->arena, int, n_labels);
    int *largest = CS_NEW(&self->arena, int, self->n);
    double *carried = CS_NEW(&self->arena, double, self->n);
    CS_TRY(cs_check_arena(self->context, &self->arena));
    for (const cs_visited *visited = self->visited; visited < self->visited + self->n_visited;
         visited++) {
        find_homes(self, visited, homes, shares);
        memset(largest, 0, (size_t)visited->draw->n_clusters * sizeof *largest);
        for (int c = 0; c < n_labels; c++) {
            largest[homes[c]] = cs_max(largest[homes[c]], self->sizes[c]);
        }
        for (int c = 0; c < n_labels; c++) {
            carried[c] +=
                self->sizes[c] > 1 && largest[homes[c]] > self->sizes[c] ? visited->weight : 0;
        }
    }
    for (int i = 0; i < self->n; i++) {
        if (carried[self->labels[i]] > 0.5 && self->sizes[self->labels[i]] > 1) {
            set_apart(self, i);
        }
    }
    return COSHIFT_OK;
}

typedef struct ranked {
    int label;
    int size;
    int first;
} ranked;

static int compare_ranked(const void *left, const void *right) {
    const ranked *a = left;
    const ranked *b = right;
    return a->size != b->size ? b->size - a->size : a->first - b->first;
}

/* Numbers the clusters from the largest, and measures each series against each cluster. */
static coshift_status report(search *self, cs_arena *arena, coshift_result *result) {
    const int n_labels = self->n_labels;
    double *identity = self->steps; /* no longer needed */
    const int n = self->n;
    ranked *ranking = CS_NEW(&self->arena, ranked, n_labels);
    CS_TRY(cs_check_arena(self->context, &self->arena));
    for (int i = n - 1; i >= 0; i--) {
        ranking[self->labels[i]] = (ranked){self->labels[i], self->sizes[self->labels[i]], i};
    }
    qsort(ranking, (size_t)n_labels, sizeof *ranking, compare_ranked);
    int k = 0;
    for (; k < n_labels && ranking[k].size > 0; k++) {
        self->counts[ranking[k].label] = k;
    }
    int *cluster_of = CS_NEW(arena, int, n);
    double *certainty = CS_NEW(arena, double, n);
    double *to_clusters = (double)n * k <= 1e7 ? CS_NEW(arena, double, (int64_t)n *k) : NULL;
    CS_TRY(cs_check_arena(self->context, arena));
    for (int m = 0; m <= n; m++) {
        identity[m] = m;
    }
    for (int i = 0; i < n; i++) {
        const int own = self->labels[i];
        cluster_of[i] = self->counts[own];
        cs_overlaps_expect(&self->overlaps, i, identity, n_labels, self->gains);
        for (int c = 0; c < k; c++) {
            const int label = ranking[c].label;
            const int others = ranking[c].size - (label == own);
            const double mean =
                others > 0 ? fmin(1, fmax(0, (self->gains[label] - (label == own)) / others)) : 1;
            certainty[i] = label == own ? mean : certainty[i];
            if (to_clusters != NULL) {
                to_clusters[(int64_t)i * k + c] = mean;
            }
        }
        certainty[i] = self->sizes[own] > 1 ? certainty[i] : cs_overlaps_alone(&self->overlaps, i);
    }
    result->n_clusters = k;
    result->cluster_of = cluster_of;
    result->certainty = certainty;
    result->cluster_similarity = to_clusters;
    return COSHIFT_OK;
}

static coshift_status estimate(search *self, bool loss_is_vi, cs_arena *arena,
                               coshift_result *result) {
    const int n = self->n;
    const int n_draws = result->n_chains * result->n_draws;
    self->f = CS_NEW(&self->arena, double, n + 1);
    self->visited = CS_NEW(&self->arena, cs_visited, n_draws);
    self->losses = CS_NEW(&self->arena, double, n_draws);
    self->counts = CS_NEW(&self->arena, int, (int64_t)n * self->context->threads);
    self->labels = CS_NEW(&self->arena, int, n);
    self->sizes = CS_NEW(&self->arena, int, n);
    self->gains = CS_NEW(&self->arena, double, n);
    self->steps = CS_NEW(&self->arena, double, n + 1);
    CS_TRY(cs_check_arena(self->context, &self->arena));
    for (int m = 1; m <= n; m++) {
        self->f[m] = (loss_is_vi ? log2(m) : (double)m / n) * m / n;
        self->steps[m - 1] = self->f[m] - self->f[m - 1] - self->f[1];
    }
    list_visited(self, result->draws, n_draws);
    cs_overlaps_make(&self->arena, self->visited, self->n_visited, n, &self->overlaps);
    CS_TRY(cs_check_arena(self->context, &self->arena));
    CS_TRY(start_from_best_visited(self));
    if (self->wanted > 0) {
        CS_TRY(search_for_wanted(self));
    } else {
        improve(self);
        CS_TRY(dissolve_passengers(self));
    }
    CS_TRY(cs_check_interrupt(self->context));
    result->expected_loss = expected_loss(self, self->labels, self->counts);
    return report(self, arena, result);
}

coshift_status cs_estimate_partition(coshift_context *context, bool loss_is_vi, int wanted,
                                     cs_arena *arena, coshift_result *result) {
    search self = {.context = context, .n = result->panel->n_series, .wanted = wanted};
    const coshift_status status = estimate(&self, loss_is_vi, arena, result);
    cs_arena_free(&self.arena);
    return status;
}
