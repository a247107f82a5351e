#include "summary/summary.h"

#include "loose/loose.h"
#include "summary/changes.h"
#include "summary/events.h"
#include "summary/neighbours.h"
#include "summary/partition.h"
#include "summary/placements.h"
#include "summary/regimes.h"
#include "summary/shifts.h"
#include "summary/similarity.h"

#include <stdlib.h>
#include <string.h>

typedef struct summariser {
    const cs_model *model;
    const cs_posterior *posterior;
    cs_arena *arena;
    pthread_mutex_t lock; /* guards the arena while threads run */
    coshift_result *result;
    int n_draws;
    double *change_probability;
    double *event_probability;
    coshift_cluster *clusters;
    coshift_regimes *regimes;
    cs_lone_changes lone;
} summariser;

static void *allocate_shared(summariser *self, int64_t count, size_t size) {
    pthread_mutex_lock(&self->lock);
    void *memory = cs_allocate(self->arena, count, size);
    pthread_mutex_unlock(&self->lock);
    return memory;
}

static coshift_status describe_draws(summariser *self) {
    const cs_posterior *posterior = self->posterior;
    coshift_context *context = self->model->context;
    coshift_result *result = self->result;
    const int n = self->model->n_series;
    coshift_draw *draws = CS_NEW(self->arena, coshift_draw, self->n_draws);
    double *n_clusters = CS_NEW(self->arena, double, n + 1);
    double *similarity =
        n <= CS_SIMILARITY_LIMIT ? CS_NEW(self->arena, double, (int64_t)n *n) : NULL;
    CS_TRY(cs_check_arena(context, self->arena));
    for (int d = 0; d < self->n_draws; d++) {
        draws[d] = posterior->draws[d]->view;
        n_clusters[draws[d].n_clusters]++;
    }
    const double tail = (1 - result->interval_probability) / 2;
    double below = 0;
    for (int k = 0; k <= n; k++) {
        n_clusters[k] /= self->n_draws;
        result->fewest_clusters = below <= tail ? k : result->fewest_clusters;
        result->most_clusters = below < 1 - tail ? k : result->most_clusters;
        below += n_clusters[k];
    }
    result->disagreement = NAN;
    if (result->task == COSHIFT_CLUSTER || similarity != NULL) {
        CS_TRY(cs_similarity(context, posterior, n, similarity, &result->disagreement));
    }
    if (similarity == NULL && result->task == COSHIFT_CLUSTER) {
        cs_say(context, COSHIFT_NOTE,
               "with over %d series, each one's mean similarity to each cluster replaces the full "
               "matrix, and the gap between chains is of the similarities to %d of the series",
               CS_SIMILARITY_LIMIT, CS_LANDMARKS);
    }
    result->draws = draws;
    result->n_clusters_probability = n_clusters;
    result->similarity = similarity;
    return COSHIFT_OK;
}

static void count_changes(const summariser *self, int series,
                          coshift_order (*order_of)(const cs_draw *, int), double *probabilities) {
    double *probability = probabilities + (int64_t)series * self->model->n_times;
    for (int d = 0; d < self->n_draws; d++) {
        const coshift_order order = order_of(self->posterior->draws[d], series);
        for (int i = 0; i < order.n_changes; i++) {
            probability[order.changes[i]]++;
        }
    }
    for (int t = 0; t < self->model->n_times; t++) {
        probability[t] /= self->n_draws;
    }
}

static coshift_status find_change_probability(void *job, int series, int worker) {
    (void)worker;
    const summariser *self = job;
    if (self->posterior->change_probability == NULL) {
        count_changes(self, series, cs_draw_changes_of, self->change_probability);
    }
    if (self->model->loose != NULL) {
        count_changes(self, series, cs_draw_events_of, self->event_probability);
    }
    double *probability = self->change_probability + (int64_t)series * self->model->n_times;
    for (int t = 0; t < self->model->n_times; t++) {
        probability[t] = fmin(1, probability[t]);
    }
    return COSHIFT_OK;
}

static coshift_status list_members(summariser *self) {
    const coshift_result *result = self->result;
    const int n = self->model->n_series;
    int *members = CS_NEW(self->arena, int, n);
    int *ends = CS_NEW(self->arena, int, result->n_clusters);
    self->clusters = CS_NEW(self->arena, coshift_cluster, result->n_clusters);
    CS_TRY(cs_check_arena(self->model->context, self->arena));
    cs_sort_by_label(
        &(coshift_draw){.n_clusters = result->n_clusters, .labels = result->cluster_of}, n, NULL,
        ends, members);
    for (int c = 0, start = 0; c < result->n_clusters; start = ends[c++]) {
        self->clusters[c] =
            (coshift_cluster){.n_members = ends[c] - start, .members = members + start};
    }
    return COSHIFT_OK;
}

/* The members take turns to stand for the set, so doubt about membership widens the intervals. */
static coshift_status date_changes(summariser *self,
                                   coshift_order (*order_of)(const cs_draw *, int),
                                   coshift_cluster *cluster) {
    const cs_model *model = self->model;
    cs_arena arena = {0};
    coshift_order *orders = CS_NEW(&arena, coshift_order, self->n_draws);
    coshift_status status = cs_check_arena(model->context, &arena);
    for (int d = 0; status == COSHIFT_OK && d < self->n_draws; d++) {
        orders[d] = order_of(self->posterior->draws[d], cluster->members[d % cluster->n_members]);
    }
    if (status == COSHIFT_OK) {
        status = cs_estimate_changes(model->context, orders, self->n_draws, model->n_times,
                                     model->settings->interval_probability, &arena, cluster);
    }
    if (status == COSHIFT_OK) {
        coshift_change *kept = allocate_shared(self, cluster->n_changes, sizeof *kept);
        status = kept != NULL ? status : cs_no_memory(model->context);
        cluster->changes =
            kept != NULL ? memcpy(kept, cluster->changes, (size_t)cluster->n_changes * sizeof *kept)
                         : NULL;
    }
    cs_arena_free(&arena);
    return status;
}

static coshift_status date_cluster(void *job, int index, int worker) {
    (void)worker;
    summariser *self = job;
    const int n_times = self->model->n_times;
    coshift_cluster *cluster = &self->clusters[index];
    double *mean = allocate_shared(self, n_times, sizeof *mean);
    if (mean == NULL) {
        return cs_no_memory(self->model->context);
    }
    for (int i = 0; i < cluster->n_members; i++) {
        const double *own = self->change_probability + (int64_t)cluster->members[i] * n_times;
        for (int t = 0; t < n_times; t++) {
            mean[t] += (own[t] - mean[t]) / (i + 1);
        }
    }
    cluster->change_probability = mean;
    return date_changes(self, cs_draw_events_of, cluster);
}

static coshift_status date_series(void *job, int series, int worker) {
    (void)worker;
    summariser *self = job;
    coshift_cluster alone = self->clusters[self->result->cluster_of[series]];
    if (self->model->loose != NULL) {
        alone = (coshift_cluster){.n_members = 1, .members = &series};
        CS_TRY(date_changes(self, cs_draw_changes_of, &alone));
    }
    self->regimes[series] = (coshift_regimes){alone.n_changes, .changes = alone.changes};
    return COSHIFT_OK;
}

static coshift_sharing describe_sharing(const summariser *self) {
    const cs_loose *loose = self->model->loose;
    if (loose == NULL) {
        return (coshift_sharing){.uptake = 1};
    }
    coshift_sharing sharing = {true, .lag = loose->lag};
    for (int d = 0; d < self->n_draws; d++) {
        sharing.uptake += (self->posterior->draws[d]->uptake - sharing.uptake) / (d + 1);
        sharing.private_rate +=
            (self->posterior->draws[d]->private_rate - sharing.private_rate) / (d + 1);
    }
    return sharing;
}

static coshift_status summarise(summariser *self) {
    const cs_model *model = self->model;
    coshift_context *context = model->context;
    coshift_result *result = self->result;
    const int wanted = result->task == COSHIFT_CLUSTER ? model->settings->n_clusters : CS_AUTO;
    CS_TRY(describe_draws(self));
    CS_TRY(
        cs_estimate_partition(context, model->settings->loss_is_vi, wanted, self->arena, result));
    if (self->change_probability == NULL) {
        self->change_probability =
            CS_NEW(self->arena, double, (int64_t)model->n_series * model->n_times);
    }
    self->event_probability =
        model->loose != NULL
            ? CS_NEW(self->arena, double, (int64_t)model->n_series * model->n_times)
            : self->change_probability;
    self->regimes = CS_NEW(self->arena, coshift_regimes, model->n_series);
    CS_TRY(list_members(self));
    result->sharing = describe_sharing(self);
    result->event_probability = self->event_probability;
    result->regimes = self->regimes;
    result->clusters = self->clusters;
    result->change_probability = self->change_probability;
    CS_TRY(cs_parallel_for(context, NULL, model->n_series, find_change_probability, self));
    CS_TRY(cs_parallel_for(context, "dating changes", result->n_clusters, date_cluster, self));
    CS_TRY(cs_parallel_for(context, NULL, model->n_series, date_series, self));
    CS_TRY(cs_place_series(context, self->arena, result));
    CS_TRY(cs_find_neighbours(model, self->arena, result));
    CS_TRY(cs_add_lone_changes(model, result, &self->lone));
    /* Tempering decides where the changes are. What the regimes hold is then taken in full. */
    cs_model full;
    CS_TRY(cs_model_untemper(model, self->arena, &full));
    CS_TRY(model->power < 1 ? cs_add_lone_changes(&full, result, &self->lone) : COSHIFT_OK);
    CS_TRY(cs_fit_regimes(&full, self->arena, self->regimes, result));
    CS_TRY(cs_list_shifts(&full, self->arena, result));
    return cs_find_events(model, &self->lone, self->arena, result);
}

coshift_status cs_summarise(const cs_model *model, const cs_posterior *posterior, cs_arena *arena,
                            coshift_result *result) {
    result->panel = model->panel;
    result->method = posterior->exact ? "exact" : "mcmc";
    result->log_evidence = posterior->log_evidence;
    result->loss = model->settings->loss_is_vi ? "vi" : "binder";
    result->interval_probability = model->settings->interval_probability;
    result->n_chains = posterior->n_chains;
    result->n_draws = posterior->n_draws;
    result->n_sweeps = posterior->n_sweeps;
    result->n_temperatures = posterior->n_temperatures;
    result->n_acceptances = posterior->n_acceptances;
    result->acceptances = posterior->acceptances;
    summariser self = {.model = model,
                       .posterior = posterior,
                       .arena = arena,
                       .result = result,
                       .n_draws = posterior->n_chains * posterior->n_draws,
                       .change_probability = posterior->change_probability};
    pthread_mutex_init(&self.lock, NULL);
    const coshift_status status = summarise(&self);
    pthread_mutex_destroy(&self.lock);
    cs_arena_free(&self.lone.arena);
    return status;
}
