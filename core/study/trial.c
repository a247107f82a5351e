#include "study/trial.h"

#include "base/files.h"
#include "config/options.h"
#include "data/input.h"
#include "prepare/prepare.h"
#include "run/analysis.h"
#include "simulate/simulate.h"
#include "study/scores.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct trial {
    coshift_context *context; /* its own: one thread, and silent */
    const cs_design *design;
    cs_arena arena;
    cs_config config;
    cs_plan plan;
    cs_table table;
    cs_truth truth;
    const double *raw_positions; /* of the times before the prepare steps */
    coshift_result *result;
} trial;

static coshift_status trial_open(coshift_context *parent, const cs_design *design, trial *self) {
    *self = (trial){.context = coshift_context_new(), .design = design};
    if (self->context == NULL) {
        return cs_no_memory(parent);
    }
    self->context->parent = parent;
    coshift_context_set_threads(self->context, 1);
    return COSHIFT_OK;
}

static void trial_close(trial *self) {
    coshift_result_free(self->result);
    cs_truth_free(&self->truth);
    cs_table_free(&self->table);
    cs_plan_free(&self->plan);
    cs_config_free(&self->config);
    cs_arena_free(&self->arena);
    coshift_context_free(self->context);
}

static coshift_status make_plan(trial *self, int cell) {
    CS_TRY(cs_design_cell(self->context, self->design, cell, &self->config));
    return cs_plan_make(self->context, &self->config, &self->plan);
}

static coshift_status read_files(trial *self) {
    if (self->plan.reader == NULL) {
        return cs_value_fail(self->context, self->config.root,
                             "a study needs data: a simulate map, or input.path");
    }
    if (strcmp(cs_option_text(self->plan.input, "path", 0), "-") == 0) {
        return cs_fail(self->context, COSHIFT_BAD_USAGE,
                       "a study reads its input once for each run, so it must be a file");
    }
    CS_TRY(cs_plan_read_raw(&self->plan, &self->table));
    const char *path = self->design->truth_path;
    return path == NULL ? COSHIFT_OK
                        : cs_truth_read(self->context, path, &self->table, &self->truth);
}

static coshift_status make_data(trial *self, uint64_t seed) {
    CS_TRY(self->design->simulated ? cs_simulate(&self->plan, seed, &self->table, &self->truth)
                                   : read_files(self));
    self->raw_positions =
        cs_copy(&self->arena, self->table.time_positions, self->table.n_times, sizeof(double));
    CS_TRY(cs_check_arena(self->context, &self->arena));
    return cs_prepare_apply(self->context, self->plan.prepare, seed, &self->table);
}

/* Series mostly keep their order, so the search starts from the row found before. */
static coshift_status find_row(const trial *self, const char *name, int *row) {
    for (int tried = 0; tried < self->truth.n_series; tried++) {
        if (strcmp(self->truth.names[*row], name) == 0) {
            return COSHIFT_OK;
        }
        *row = (*row + 1) % self->truth.n_series;
    }
    return cs_fail(self->context, COSHIFT_BAD_DATA, "the truth has no series '%s'", name);
}

static coshift_status check_files(trial *self) {
    CS_TRY(make_data(self, cs_replicate_seed(self->design->plan.settings.seed, 0)));
    for (int i = 0, row = 0; self->truth.n_series > 0 && i < self->table.n_series; i++) {
        const coshift_status status = find_row(self, self->table.names[i], &row);
        if (status != COSHIFT_OK) {
            return cs_fail_within(self->context, status, "%s", self->design->truth_path);
        }
    }
    return COSHIFT_OK;
}

static uint64_t hash_text(uint64_t hash, const char *text) {
    do {
        hash = coshift_scramble(hash ^ (unsigned char)*text);
    } while (*text++ != '\0');
    return hash;
}

static uint64_t hash_truth(uint64_t hash, const cs_truth *truth) {
    for (int i = 0; i < truth->n_series; i++) {
        hash = hash_text(hash ^ (uint64_t)truth->cluster_of[i], truth->names[i]);
        for (int j = 0; truth->orders != NULL && j < truth->orders[i].n_changes; j++) {
            hash = coshift_scramble(hash ^ (uint64_t)truth->orders[i].changes[j]);
        }
    }
    return coshift_scramble(hash + (truth->orders != NULL));
}

static uint64_t hash_versions(uint64_t hash, const cs_plan *plan) {
    const cs_plugin *model[] = {plan->kernel, plan->order_prior, plan->partition_prior};
    for (int i = 0; i < CS_COUNT(model) + plan->n_proposals; i++) {
        const cs_plugin *plugin =
            i < CS_COUNT(model) ? model[i] : plan->proposals[i - CS_COUNT(model)];
        hash = hash_text(hash, plugin->descriptor->version);
    }
    for (int k = 1; k < plan->kernels.count; k++) {
        hash = hash_text(hash, plan->kernels.items[k].plugin->descriptor->version);
    }
    return hash_text(hash, "1.0.0"); /* the release that fixed the format */
}

/* Of a dotted name, with the groups that this leaves empty. */
static void drop_key(cs_value *map, const char *name) {
    char key[128];
    const int length = (int)strcspn(name, ".");
    snprintf(key, sizeof key, "%.*s", length, name);
    cs_value *group = name[length] == '.' ? cs_value_get(map, key) : NULL;
    if (group != NULL) {
        drop_key(group, name + length + 1);
    }
    if (group == NULL || group->count == 0) {
        cs_value_remove(map, key);
    }
}

/* An option that was added to a released list is no difference while it has its default. */
static void drop_added(const coshift_option *declared, cs_value *resolved) {
    for (; declared != NULL && declared->name != NULL; declared++) {
        const char *text = cs_option_text(resolved, declared->name, 0);
        if (!(declared->type & COSHIFT_ADDED) || text == NULL || declared->default_value == NULL ||
            strcmp(text, declared->default_value) != 0) {
            continue;
        }
        drop_key(resolved, declared->name);
    }
}

static void drop_added_everywhere(const cs_plan *plan, cs_value *settings) {
    drop_added(cs_settings_options, settings);
    drop_added(plan->kernel->descriptor->options, cs_value_get(settings, "kernel"));
    drop_added(plan->order_prior->descriptor->options, cs_value_get(settings, "order_prior"));
    drop_added(plan->partition_prior->descriptor->options,
               cs_value_get(settings, "partition_prior"));
    const cs_value *proposals = cs_value_get(cs_value_get(settings, "sampler"), "proposals");
    for (int i = 0; proposals != NULL && i < proposals->count; i++) {
        drop_added(plan->proposals[i]->descriptor->options, proposals->items[i]);
    }
    if (plan->reader != NULL) {
        drop_added(cs_input_options, cs_value_get(settings, "input"));
        drop_added(plan->reader->descriptor->options, cs_value_get(settings, "input"));
    }
}

/* The settings that bear on the scores. Paths are left out, since shards may keep files apart. */
static const char *describe_settings(trial *self) {
    static const char *const idle[] = {"outputs", "plugin_path"};
    cs_value *settings = cs_value_clone(&self->arena, self->plan.resolved);
    if (settings == NULL) {
        return NULL;
    }
    drop_added_everywhere(&self->plan, settings);
    for (int i = 0; i < CS_COUNT(idle); i++) {
        cs_value_remove(settings, idle[i]);
    }
    if (self->design->simulated) {
        cs_value_remove(settings, "input");
        cs_value_put(&self->arena, settings, "simulate",
                     cs_value_clone(&self->arena, cs_value_get(self->config.root, "simulate")));
    } else {
        cs_value_remove(cs_value_get(settings, "input"), "path");
    }
    return cs_yaml_text(&self->arena, settings, true);
}

/* Of the plugins that analyse the data, and of the one that simulates or reads it. */
static coshift_status find_builds(const trial *self, uint64_t *builds) {
    *builds = cs_analysis_builds(&self->plan);
    if (!self->design->simulated) {
        *builds += self->plan.reader->library.build;
        return COSHIFT_OK;
    }
    const cs_value *name = cs_value_get(cs_value_get(self->config.root, "simulate"), "kernel");
    cs_plugin *simulator = NULL;
    CS_TRY(cs_plugin_open(&self->plan.loader, COSHIFT_KERNEL, name, &simulator));
    *builds += simulator->library.build;
    cs_plugin_free(simulator);
    return COSHIFT_OK;
}

static coshift_status identify(trial *self, int cell, uint64_t *fingerprint, uint64_t *builds) {
    const cs_design *design = self->design;
    CS_TRY(make_plan(self, cell));
    CS_TRY(design->simulated ? cs_simulate_check(&self->plan) : check_files(self));
    const char *settings = describe_settings(self);
    const char *rest = cs_format(&self->arena, "%" PRIu64 " %d %d %s", design->plan.settings.seed,
                                 design->tolerance, self->plan.proposals_named,
                                 self->table.checksum != NULL ? self->table.checksum : "");
    CS_TRY(cs_check_arena(self->context, &self->arena));
    const uint64_t hash = hash_text(hash_text(0, settings), rest);
    *fingerprint = hash_truth(hash_versions(hash, &self->plan), &self->truth);
    return find_builds(self, builds);
}

coshift_status cs_trial_identify(coshift_context *context, const cs_design *design, int cell,
                                 uint64_t *fingerprint, uint64_t *builds) {
    trial self;
    CS_TRY(trial_open(context, design, &self));
    const coshift_status status = identify(&self, cell, fingerprint, builds);
    if (status != COSHIFT_OK) {
        cs_fail(context, status, "%s", coshift_context_error(self.context));
    }
    trial_close(&self);
    return status;
}

/* The true changes on the analysed times: each falls on the first time that is not before it. */
static coshift_order follow_changes(const trial *self, coshift_order raw, int *buffer) {
    const coshift_panel *panel = self->result->panel;
    coshift_order order = {0, buffer};
    for (int i = 0, time = 0, last = 0; i < raw.n_changes; i++) {
        while (time < panel->n_times &&
               panel->time_positions[time] < self->raw_positions[raw.changes[i]]) {
            time++;
        }
        if (time > last && time < panel->n_times) {
            buffer[order.n_changes++] = last = time;
        }
    }
    return order;
}

/* Pooled over the series. row_of[series] is its place in the truth. */
static double change_f1(trial *self, const int *row_of) {
    const coshift_result *result = self->result;
    int *true_times = CS_NEW(&self->arena, int, result->panel->n_times);
    int *found_times = CS_NEW(&self->arena, int, result->panel->n_times);
    if (self->truth.orders == NULL || self->arena.failed) {
        return NAN;
    }
    double matched = 0;
    double total = 0;
    for (int i = 0; i < result->panel->n_series; i++) {
        const coshift_regimes *regimes = &result->regimes[i];
        for (int j = 0; j < regimes->n_changes; j++) {
            found_times[j] = regimes->changes[j].time;
        }
        const coshift_order found = {regimes->n_changes, found_times};
        const coshift_order real = follow_changes(self, self->truth.orders[row_of[i]], true_times);
        matched += 2 * cs_count_matches(found, real, self->design->tolerance);
        total += found.n_changes + real.n_changes;
    }
    return total > 0 ? matched / total : 1;
}

static coshift_status score_accuracy(trial *self, double *scores) {
    const coshift_panel *panel = self->result->panel;
    int *row_of = CS_NEW(&self->arena, int, panel->n_series);
    int *true_cluster = CS_NEW(&self->arena, int, panel->n_series);
    CS_TRY(cs_check_arena(self->context, &self->arena));
    for (int i = 0, row = 0; i < panel->n_series; i++) {
        CS_TRY(find_row(self, panel->series[i]->name, &row));
        row_of[i] = row;
        true_cluster[i] = self->truth.cluster_of[row];
    }
    const cs_agreement agreement = cs_compare_partitions(&self->arena, self->result->cluster_of,
                                                         true_cluster, panel->n_series);
    scores[CS_SCORE_BINDER] = agreement.binder;
    scores[CS_SCORE_VI] = agreement.vi;
    scores[CS_SCORE_ADJUSTED_RAND] = agreement.adjusted_rand;
    scores[CS_SCORE_CHANGE_F1] = change_f1(self, row_of);
    return cs_check_arena(self->context, &self->arena);
}

static const char *joined(cs_arena *arena, const char *list, const char *glue, const char *item) {
    return list == NULL || item == NULL ? cs_copy_text(arena, item)
                                        : cs_format(arena, "%s%s%s", list, glue, item);
}

static void record_sampling(cs_arena *arena, const coshift_result *result, double seconds,
                            cs_record *record) {
    double *scores = record->scores;
    for (int i = 0; i < result->n_diagnostics; i++) {
        scores[CS_SCORE_ESS] = fmin(scores[CS_SCORE_ESS], result->diagnostics[i].ess_bulk);
    }
    if (strcmp(result->method, "exact") == 0) {
        scores[CS_SCORE_ESS] = (double)result->n_chains * result->n_draws;
    }
    for (int i = 0; i < result->n_acceptances; i++) {
        const coshift_acceptance *counts = &result->acceptances[i];
        if (counts->attempts > 0) {
            const double rate = (double)counts->accepted / (double)counts->attempts;
            scores[CS_SCORE_ACCEPTANCE] = i == 0 ? rate : scores[CS_SCORE_ACCEPTANCE];
            record->acceptances = joined(arena, record->acceptances, ";",
                                         cs_format(arena, "%s=%.4g", counts->proposal, rate));
        }
    }
    for (int i = 0; i < result->n_messages; i++) {
        const coshift_message *message = &result->messages[i];
        record->approximate = record->approximate || message->level == COSHIFT_APPROXIMATION;
        if (message->level != COSHIFT_NOTE) {
            record->warnings = joined(arena, record->warnings, " | ", message->text);
        }
    }
    scores[CS_SCORE_N_CLUSTERS] = result->n_clusters;
    scores[CS_SCORE_ESS_PER_SECOND] = scores[CS_SCORE_ESS] / seconds;
    scores[CS_SCORE_SECONDS] = seconds;
    record->method = cs_copy_text(arena, result->method);
    record->converged = result->converged;
}

/* Processor time, so that other runs on the machine do not count. */
static double thread_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static coshift_status run_and_score(trial *self, int run, cs_arena *arena, cs_record *record) {
    const cs_design *design = self->design;
    const int replicate = run % design->n_replicates;
    CS_TRY(make_plan(self, run / design->n_replicates));
    CS_TRY(make_data(self, cs_replicate_seed(design->plan.settings.seed, replicate)));
    uint64_t builds = 0;
    CS_TRY(find_builds(self, &builds));
    record->builds = cs_format(arena, "%" PRIx64, builds);
    self->plan.settings.seed = cs_replicate_seed(self->plan.settings.seed, replicate);
    const double start = thread_seconds();
    CS_TRY(cs_analyse(&self->plan, &self->table, COSHIFT_CLUSTER, NULL, &self->result));
    record_sampling(arena, self->result, thread_seconds() - start, record);
    return self->truth.n_series > 0 ? score_accuracy(self, record->scores) : COSHIFT_OK;
}

coshift_status cs_trial_run(coshift_context *context, cs_arena *arena, const cs_design *design,
                            int run, cs_record *record) {
    trial self;
    *record = cs_record_empty();
    CS_TRY(trial_open(context, design, &self));
    const coshift_status status = run_and_score(&self, run, arena, record);
    if (status != COSHIFT_OK) {
        *record = cs_record_empty();
        record->error = cs_copy_text(arena, coshift_context_error(self.context));
    }
    trial_close(&self);
    return status == COSHIFT_INTERRUPTED ? cs_check_interrupt(context)
                                         : cs_check_arena(context, arena);
}
