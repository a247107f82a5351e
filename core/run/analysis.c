#include "run/analysis.h"

#include "base/files.h"
#include "fitting/tuning.h"
#include "loose/loose.h"
#include "sampling/exact.h"
#include "sampling/mcmc.h"
#include "sampling/moves.h"
#include "sampling/pilots.h"
#include "summary/fit_check.h"
#include "summary/models.h"
#include "summary/summary.h"

#include <stdlib.h>
#include <string.h>

typedef struct analysis {
    coshift_result result; /* first, so that freeing it can find the rest */
    cs_arena arena;
    cs_model model;
    cs_posterior posterior;
    cs_convergence convergence;
    void (*release)(void *owner);
    void *owner;
} analysis;

/* What cannot be done without, whatever is cached: the kernel's sums, the results, the draws. */
static coshift_status check_budget(const cs_plan *plan, const cs_table *table) {
    const cs_settings *settings = &plan->settings;
    const double points = (double)table->n_series * table->n_dims * table->n_times;
    const double draws =
        (double)settings->chains * (settings->draws == CS_AUTO ? 300 : settings->draws);
    const double needed = 140 * points + draws * (150 + 16.0 * table->n_series);
    if (needed > settings->memory_bytes) {
        return cs_fail(
            plan->loader.context, COSHIFT_BAD_CONFIG,
            "%d series of %d times with %.0f draws need about %.0f MB, over the budget of "
            "%.0f; raise engine.memory_mb, or use fewer series, times or draws",
            table->n_series, table->n_times, draws, ceil(needed / 1e6),
            settings->memory_bytes / 1e6);
    }
    return COSHIFT_OK;
}

static coshift_status choose_method(const cs_model *model, coshift_task task, bool *exact) {
    const cs_plan *plan = model->plan;
    const cs_value *place = cs_value_get(plan->loader.config->root, "sampler");
    const bool clustering = task == COSHIFT_CLUSTER;
    CS_TRY(cs_check_sharing(model, task));
    if (plan->settings.sharing.mode == CS_SHARING_LOOSE) {
        *exact = false;
        return COSHIFT_OK;
    }
    if (plan->settings.method == CS_METHOD_EXACT) {
        *exact = true;
        if (model->whole_order != NULL) {
            return cs_value_fail(model->context, place,
                                 "the exact method needs a kernel that scores each regime by "
                                 "itself, and %s does not; use method: mcmc",
                                 plan->kernel->descriptor->name);
        }
        if (clustering && model->n_series > CS_EXACT_SERIES_LIMIT) {
            return cs_value_fail(model->context, place,
                                 "the exact method scores every set of series, so it takes at most "
                                 "%d, and the data has %d; use method: mcmc",
                                 CS_EXACT_SERIES_LIMIT, model->n_series);
        }
        return COSHIFT_OK;
    }
    bool has_move = clustering;
    for (int i = 0; i < plan->n_proposals; i++) {
        has_move = has_move || cs_proposal_serves(plan->proposals[i], task);
    }
    const bool chains_wanted = plan->settings.method == CS_METHOD_MCMC || plan->proposals_named;
    *exact = model->whole_order == NULL &&
             (chains_wanted ? !has_move : !clustering || cs_exact_is_cheaper(model));
    if (*exact && plan->settings.method == CS_METHOD_MCMC) {
        cs_say(model->context, COSHIFT_NOTE,
               "the proposals only move series between clusters, so the changes are drawn exactly");
    }
    return COSHIFT_OK;
}

static coshift_status learn_integrated(cs_model *model, const cs_posterior *posterior) {
    const coshift_integrated *integrated =
        cs_ability(model->plan->partition_prior->descriptor, COSHIFT_INTEGRATED);
    if (integrated == NULL) {
        return COSHIFT_OK;
    }
    const int count = posterior->n_chains * posterior->n_draws;
    double mean = 0;
    for (int d = 0; d < count && !isnan(mean); d++) {
        mean +=
            integrated->mean(model->partition_prior_state, posterior->draws[d]->n_tables) / count;
    }
    if (!isnan(mean)) {
        double *learned = cs_model_learn(model, "partition_prior", integrated->parameter, false);
        if (learned == NULL) {
            return cs_no_memory(model->context);
        }
        *learned = mean;
    }
    return COSHIFT_OK;
}

static void list_plugin(const cs_plugin *plugin, coshift_plugin_use *uses, int *count) {
    if (plugin == NULL) {
        return;
    }
    const coshift_descriptor *descriptor = plugin->descriptor;
    for (int i = 0; i < *count; i++) {
        if (uses[i].role == descriptor->role && strcmp(uses[i].name, descriptor->name) == 0) {
            return;
        }
    }
    uses[(*count)++] =
        (coshift_plugin_use){descriptor->role, descriptor->name, descriptor->version};
}

/* The method is written out, since naming the proposals would otherwise turn auto into mcmc. The
 * sharing is too, since the exact method would otherwise rule out its pilots. */
static const char *repeatable_config(analysis *self) {
    cs_value *config = cs_value_clone(&self->arena, self->model.plan->resolved);
    const bool exact_instead =
        self->posterior.exact && self->model.settings->method == CS_METHOD_MCMC;
    cs_value_put(
        &self->arena, cs_value_get(config, "sampler"), "method",
        cs_value_new(&self->arena, CS_SCALAR, exact_instead ? "mcmc" : self->result.method, NULL));
    const cs_loose *loose = self->model.loose;
    cs_value *sharing = cs_value_get(config, "sharing");
    cs_value_put(&self->arena, sharing, "mode",
                 cs_value_new(&self->arena, CS_SCALAR, loose != NULL ? "loose" : "strict", NULL));
    if (loose != NULL) {
        cs_value_put(
            &self->arena, sharing, "lag",
            cs_value_new(&self->arena, CS_SCALAR, cs_format(&self->arena, "%d", loose->lag), NULL));
    }
    static const char *const commands[] = {"run", "detect", "detect --joint"};
    const char *text = cs_yaml_text(&self->arena, config, false);
    return cs_format(&self->arena, "# coshift %s. To repeat the run: coshift %s config.yaml\n%s",
                     coshift_version(), commands[self->result.task], text != NULL ? text : "");
}

static coshift_status record_provenance(analysis *self, const cs_table *table) {
    const cs_plan *plan = self->model.plan;
    coshift_context *context = self->model.context;
    coshift_result *result = &self->result;
    const int n_messages = context->n_messages;
    coshift_plugin_use *uses =
        CS_NEW(&self->arena, coshift_plugin_use,
               3 + plan->kernels.count + plan->n_proposals + plan->n_writers);
    coshift_message *messages = CS_NEW(&self->arena, coshift_message, n_messages + 1);
    CS_TRY(cs_check_arena(context, &self->arena));
    list_plugin(plan->reader, uses, &result->n_plugins);
    for (int k = 0; k < plan->kernels.count; k++) {
        list_plugin(plan->kernels.items[k].plugin, uses, &result->n_plugins);
    }
    list_plugin(plan->order_prior, uses, &result->n_plugins);
    list_plugin(plan->partition_prior, uses, &result->n_plugins);
    for (int i = 0; !self->posterior.exact && i < plan->n_proposals; i++) {
        list_plugin(plan->proposals[i], uses, &result->n_plugins);
    }
    for (int i = 0; i < plan->n_writers; i++) {
        list_plugin(plan->writers[i], uses, &result->n_plugins);
    }
    for (int i = 0; i < n_messages; i++) {
        messages[i] = (coshift_message){context->messages[i].level,
                                        cs_copy_text(&self->arena, context->messages[i].text)};
    }
    result->n_messages = n_messages;
    if (context->n_unsaid > 0) {
        const char *rest =
            cs_format(&self->arena, "%d more messages are not shown", context->n_unsaid);
        messages[result->n_messages++] = (coshift_message){COSHIFT_WARNING, rest};
        cs_remark(context, "%s", rest != NULL ? rest : "");
    }
    result->plugins = uses;
    result->messages = messages;
    result->n_learned = self->model.n_learned;
    result->learned = self->model.learned;
    result->version = coshift_version();
    result->input_name = table->source;
    result->input_checksum = table->checksum;
    result->config = repeatable_config(self);
    return cs_check_arena(context, &self->arena);
}

static coshift_status plan_resumption(const cs_model *model, const cs_table *table,
                                      coshift_task task, bool exact, const cs_checkpointing *asked,
                                      cs_resumption *resumption) {
    if (asked == NULL || asked->path == NULL) {
        return COSHIFT_OK;
    }
    if (exact && asked->resume && cs_exists(asked->path)) {
        return cs_fail(model->context, COSHIFT_BAD_DATA,
                       "cannot resume from %s: it belongs to other data or settings; to start "
                       "again, use --force in place of --resume",
                       asked->path);
    }
    if (!exact) {
        *resumption = (cs_resumption){
            asked->path, asked->resume, cs_analysis_fingerprint(model->plan, table, task, false),
            asked->resume ? cs_analysis_fingerprint(model->plan, table, task, true) : 0};
    }
    return COSHIFT_OK;
}

static coshift_status draw(analysis *self, bool exact, const cs_resumption *resumption) {
    const cs_model *model = &self->model;
    coshift_result *result = &self->result;
    cs_convergence *convergence = &self->convergence;
    if (exact) {
        CS_TRY(cs_sample_exactly(model, result->task, &self->posterior));
        CS_TRY(cs_assess_convergence(model->context, &self->posterior, model->n_series,
                                     model->n_times, convergence));
    } else {
        CS_TRY(cs_sample_by_mcmc(model, result->task, resumption, &self->posterior, convergence));
    }
    result->converged = convergence->converged;
    result->monte_carlo_error = convergence->precision.error;
    result->diagnostics = convergence->diagnostics;
    result->n_diagnostics = CS_QUANTITIES;
    return cs_explain_convergence(model, &self->posterior, convergence);
}

static coshift_status analyse(const cs_plan *plan, const cs_table *table,
                              const cs_checkpointing *checkpointing, analysis *self) {
    const coshift_task task = self->result.task;
    cs_model *model = &self->model;
    bool exact = false;
    CS_TRY(check_budget(plan, table));
    CS_TRY(cs_model_make(plan, table, model));
    CS_TRY(choose_method(model, task, &exact));
    const bool cells_are_reused = plan->settings.sharing.mode != CS_SHARING_LOOSE &&
                                  (!exact || (task == COSHIFT_CLUSTER && model->n_series > 2));
    CS_TRY(cs_tune(model, cells_are_reused));
    CS_TRY(cs_choose_sharing(model, task));
    CS_TRY(cs_tune_temper(model));
    exact = exact && model->loose == NULL;
    cs_resumption resumption = {0};
    CS_TRY(plan_resumption(model, table, task, exact, checkpointing, &resumption));
    CS_TRY(cs_describe_models(model, table, &self->arena, &self->result));
    CS_TRY(draw(self, exact, &resumption));
    if (task == COSHIFT_CLUSTER) {
        CS_TRY(learn_integrated(model, &self->posterior));
    }
    CS_TRY(cs_summarise(model, &self->posterior, &self->arena, &self->result));
    CS_TRY(cs_check_fit(model, &self->result));
    return record_provenance(self, table);
}

coshift_status cs_analyse(const cs_plan *plan, const cs_table *table, coshift_task task,
                          const cs_checkpointing *checkpointing, coshift_result **result) {
    *result = NULL;
    analysis *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return cs_no_memory(plan->loader.context);
    }
    self->result.struct_size = sizeof self->result;
    self->result.task = task;
    const coshift_status status = analyse(plan, table, checkpointing, self);
    if (status == COSHIFT_OK) {
        *result = &self->result;
    } else {
        coshift_result_free(&self->result);
    }
    return status;
}

coshift_status cs_check_model(const cs_plan *plan, const cs_table *table) {
    cs_model model = {0};
    bool exact = false;
    coshift_status status = check_budget(plan, table);
    if (status == COSHIFT_OK) {
        status = cs_model_make(plan, table, &model);
    }
    if (status == COSHIFT_OK) {
        status = choose_method(&model, COSHIFT_CLUSTER, &exact);
    }
    cs_model_free(&model);
    return status;
}

void cs_result_adopt(coshift_result *result, void (*release)(void *owner), void *owner) {
    ((analysis *)result)->release = release;
    ((analysis *)result)->owner = owner;
}

void coshift_result_free(coshift_result *result) {
    analysis *self = (analysis *)result;
    if (self == NULL) {
        return;
    }
    cs_posterior_free(&self->posterior);
    cs_model_free(&self->model);
    cs_arena_free(&self->arena);
    if (self->release != NULL) {
        self->release(self->owner);
    }
    free(self);
}
