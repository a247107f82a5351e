#include "model/model.h"

#include "model/eligibility.h"
#include "recursion/recursion.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Carrying the number of blocks takes T^2 cells and T^3 steps. */
enum { COUNTED_TIMES_LIMIT = 3000 };

static coshift_status check_shape(const cs_model *model, const char *source) {
    const cs_candidates *kernels = &model->plan->kernels;
    coshift_dimensions dims = kernels->items[0].dimensions;
    for (int k = 1; k < kernels->count; k++) {
        dims.least = cs_min(dims.least, kernels->items[k].dimensions.least);
        dims.most = cs_max(dims.most, kernels->items[k].dimensions.most);
    }
    const int n_dims = model->panel->n_dims;
    if (n_dims < dims.least || n_dims > dims.most) {
        return cs_fail(model->context, COSHIFT_BAD_CONFIG,
                       "%s has %d value%s for each series and time, and kernel %s takes at %s %d; "
                       "change input.value or the kernel",
                       source, n_dims, n_dims == 1 ? "" : "s", cs_candidates_name(kernels),
                       n_dims < dims.least ? "least" : "most",
                       n_dims < dims.least ? dims.least : dims.most);
    }
    if (model->whole_order != NULL && model->settings->temper != 1) {
        return cs_fail(model->context, COSHIFT_BAD_CONFIG,
                       "temper needs a kernel that scores each regime by itself, and %s does not; "
                       "see whether it has such an option of its own",
                       cs_candidates_name(kernels));
    }
    if (model->n_times < 2) {
        return cs_fail(model->context, COSHIFT_BAD_DATA,
                       "%s has %d time point, and a change needs at least 2", source,
                       model->n_times);
    }
    if (model->settings->min_block_length > model->n_times) {
        return cs_fail(model->context, COSHIFT_BAD_CONFIG,
                       "min_block_length is %d, and %s has only %d times",
                       model->settings->min_block_length, source, model->n_times);
    }
    return COSHIFT_OK;
}

static coshift_status create_with(const cs_candidate *candidate, const coshift_series *series,
                                  cs_model_series *made) {
    cs_plugin *plugin = candidate->plugin;
    made->candidate = candidate;
    return cs_plugin_outcome(plugin,
                             candidate->kernel->create(&plugin->host, series, &made->state));
}

static void destroy_state(const cs_model_series *series) {
    if (series->candidate->kernel->destroy != NULL) {
        series->candidate->kernel->destroy(series->state);
    }
}

/* With the first eligible kernel that takes the series. */
static coshift_status create_state(cs_model *model, const coshift_series *series,
                                   cs_model_series *made) {
    bool has_value = false;
    for (int dim = 0; dim < series->n_dims; dim++) {
        for (int t = 0; t < series->n_times; t++) {
            const double value = series->values[dim][t];
            if (fabs(value) > 1e150) {
                return cs_fail(model->context, COSHIFT_SKIP_SERIES,
                               "its value %g at %s is too large to square", value,
                               series->time_labels[t]);
            }
            has_value = has_value || !isnan(value);
        }
    }
    if (!has_value) {
        return cs_fail(model->context, COSHIFT_SKIP_SERIES, "it has no values");
    }
    const cs_candidates *kernels = &model->plan->kernels;
    coshift_status status = COSHIFT_SKIP_SERIES;
    for (int k = 0; k < kernels->count; k++) {
        if (made->eligible[k] && (status == COSHIFT_SKIP_SERIES || status == COSHIFT_BAD_DATA)) {
            status = create_with(&kernels->items[k], series, made);
        }
    }
    return made->candidate != NULL ? status
                                   : cs_fail(model->context, status,
                                             "none of the candidates of kernel auto is for such "
                                             "values; add one with `for: any`");
}

coshift_status cs_model_remake_state(cs_model *model, int series, const cs_candidate *candidate) {
    cs_model_series remade = model->series[series];
    const coshift_status status = create_with(candidate, model->panel->series[series], &remade);
    if (status != COSHIFT_OK) {
        return cs_fail_within(model->context,
                              status == COSHIFT_SKIP_SERIES ? COSHIFT_BAD_DATA : status,
                              "series '%s'", model->panel->series[series]->name);
    }
    destroy_state(&model->series[series]);
    model->series[series] = remade;
    return COSHIFT_OK;
}

void cs_model_give_power(cs_model *model) {
    const bool was_tempering = model->kernels_temper;
    model->kernels_temper = model->power < 1;
    for (int i = 0; i < model->n_series && (was_tempering || model->kernels_temper); i++) {
        const cs_model_series *series = &model->series[i];
        if (series->candidate->tempering.set_power != NULL) {
            series->candidate->tempering.set_power(series->state, model->power);
        }
    }
}

coshift_status cs_model_untemper(const cs_model *model, cs_arena *arena, cs_model *full) {
    *full = *model;
    if (model->power == 1) {
        return COSHIFT_OK;
    }
    full->series = cs_copy(arena, model->series, model->n_series, sizeof *model->series);
    CS_TRY(cs_check_arena(model->context, arena));
    for (int i = 0; i < model->n_series; i++) {
        full->series[i].cells = NULL;
    }
    full->n_stored = 0;
    full->power = 1;
    cs_model_give_power(full);
    return COSHIFT_OK;
}

bool cs_model_has_rows(const cs_model *model) {
    for (int i = 0; i < model->n_series; i++) {
        if (model->series[i].candidate->rows == NULL) {
            return false;
        }
    }
    return true;
}

static coshift_status create_states(cs_model *model, const char *source) {
    coshift_context *context = model->context;
    const int offered = model->panel->n_series;
    const coshift_series **kept = CS_NEW(&model->arena, const coshift_series *, offered);
    model->series = CS_NEW(&model->arena, cs_model_series, offered);
    const cs_candidates *kernels = &model->plan->kernels;
    bool *eligible = CS_NEW(&model->arena, bool, (int64_t)offered * kernels->count);
    CS_TRY(cs_check_arena(context, &model->arena));
    cs_find_eligible(kernels, model->panel, eligible);
    for (int i = 0; i < offered; i++, eligible += kernels->count) {
        const coshift_series *series = model->panel->series[i];
        cs_model_series *made = &model->series[model->n_series];
        *made = (cs_model_series){.source = i, .eligible = eligible};
        const coshift_status status = create_state(model, series, made);
        if (status == COSHIFT_OK) {
            kept[model->n_series++] = series;
        } else if (status == COSHIFT_SKIP_SERIES) {
            cs_say(context, COSHIFT_WARNING, "series '%s' is left out: %s", series->name,
                   context->error);
        } else if (status == COSHIFT_BAD_CONFIG) {
            return status;
        } else {
            return cs_fail_within(context, status, "%s: series '%s'", source, series->name);
        }
        CS_TRY(cs_check_interrupt(context));
    }
    model->panel->series = kept;
    model->panel->n_series = model->n_series;
    if (model->n_series == 0) {
        return cs_fail(context, COSHIFT_BAD_DATA, "%s has no series that kernel %s can use", source,
                       cs_candidates_name(&model->plan->kernels));
    }
    return COSHIFT_OK;
}

static coshift_status check_weights(const cs_plugin *plugin, const double *weights, int first,
                                    int last) {
    for (int i = first; i <= last; i++) {
        if (!(weights[i] < INFINITY)) {
            return cs_fail(plugin->context, COSHIFT_FAILED, "%s %s gave the log weight %g",
                           cs_role_name(plugin->descriptor->role), plugin->descriptor->name,
                           weights[i]);
        }
    }
    return COSHIFT_OK;
}

static bool varies(const double *values, int first, int last) {
    for (int i = first; i < last; i++) {
        if (values[i] != values[i + 1]) {
            return true;
        }
    }
    return false;
}

/* Moves by_count's level and slope into by_start. p0 stays the same, and the recursion that ignores
 * by_count, which proposes windows and surveys the noise, comes nearer to the true one. */
static void flatten_counts(cs_order_weights *order, int n_times) {
    const int k = cs_min(8, n_times - 1);
    const double slope = order->by_count[k + 1] - order->by_count[k];
    for (int t = 0; t < n_times && isfinite(slope); t++) {
        order->by_start[t] += slope;
        order->by_count[t + 1] -= slope * (t + 1);
    }
    if (!order->depends_on_count) {
        order->by_start[0] += order->by_count[1];
        memset(order->by_count, 0, (size_t)(n_times + 1) * sizeof *order->by_count);
    }
}

/* A step between two forbidden counts is NaN, which fmax and fmin pass over. */
static void bound_gains(cs_order_weights *order, int n_times) {
    order->most_gain[n_times] = -INFINITY;
    order->least_gain[n_times] = INFINITY;
    for (int k = n_times - 1; k >= 0; k--) {
        const double gain = order->by_count[k + 1] - order->by_count[k];
        order->most_gain[k] = fmax(gain, order->most_gain[k + 1]);
        order->least_gain[k] = fmin(gain, order->least_gain[k + 1]);
    }
}

static coshift_status forbid_short_blocks(cs_model *model) {
    cs_order_weights *order = &model->order;
    for (int length = 1; length < model->settings->min_block_length; length++) {
        order->by_length[length] = -INFINITY;
    }
    double log_total = 0;
    CS_TRY(cs_total_order_weight(model, &log_total));
    if (!isfinite(log_total)) {
        return cs_fail(model->context, COSHIFT_BAD_CONFIG,
                       "order_prior allows no set of changes in which every regime has at least %d "
                       "times; lower min_block_length",
                       model->settings->min_block_length);
    }
    order->by_start[0] -= log_total;
    return COSHIFT_OK;
}

coshift_status cs_model_weigh_orders(cs_model *model) {
    const int n = model->n_times;
    const cs_plugin *plugin = model->plan->order_prior;
    cs_order_weights *order = &model->order;
    double *by_length = order->by_length;
    memset(order->by_start, 0, 3 * (size_t)(n + CS_TILE) * sizeof *by_length);
    const coshift_order_weights weights = {sizeof weights, order->by_start, by_length,
                                           order->by_count};
    ((const coshift_order_prior *)plugin->descriptor->table)
        ->weights(model->order_prior_state, &weights);
    CS_TRY(check_weights(plugin, order->by_start, 0, n - 1));
    CS_TRY(check_weights(plugin, by_length, 1, n));
    CS_TRY(check_weights(plugin, order->by_count, 1, n));
    order->depends_on_count = varies(order->by_count, 1, n);
    order->prunable = !order->depends_on_count && !varies(by_length, 1, n) && by_length[1] == 0;
    order->depends_on_length = !order->prunable || model->settings->min_block_length > 1;
    if (order->depends_on_count && n > COUNTED_TIMES_LIMIT) {
        return cs_value_fail(model->context, plugin->place,
                             "order prior %s depends on the number of regimes, so it takes at most "
                             "%d times, and the data has %d",
                             plugin->descriptor->name, COUNTED_TIMES_LIMIT, n);
    }
    flatten_counts(order, n);
    if (order->depends_on_count) {
        bound_gains(order, n);
    }
    return model->settings->min_block_length > 1 ? forbid_short_blocks(model) : COSHIFT_OK;
}

static coshift_status create_priors(cs_model *model) {
    const int n = model->n_series;
    const int64_t size = (int64_t)model->n_times + CS_TILE;
    double *weights = CS_NEW(&model->arena, double, 5 * size);
    model->by_count = CS_NEW(&model->arena, double, n + 2);
    model->by_size = CS_NEW(&model->arena, double, n + 2);
    CS_TRY(cs_check_arena(model->context, &model->arena));
    model->order.by_start = weights;
    model->order.by_length = weights + size;
    model->order.by_count = weights + 2 * size;
    model->order.most_gain = weights + 3 * size;
    model->order.least_gain = weights + 4 * size;

    cs_plugin *plugin = model->plan->order_prior;
    const coshift_order_prior *orders = plugin->descriptor->table;
    CS_TRY(cs_plugin_outcome(
        plugin, orders->create(&plugin->host, model->panel, &model->order_prior_state)));
    CS_TRY(cs_model_weigh_orders(model));

    plugin = model->plan->partition_prior;
    const coshift_partition_prior *partitions = plugin->descriptor->table;
    CS_TRY(cs_plugin_outcome(
        plugin, partitions->create(&plugin->host, model->panel, &model->partition_prior_state)));
    partitions->weights(model->partition_prior_state,
                        &(coshift_partition_weights){sizeof(coshift_partition_weights),
                                                     model->by_count, model->by_size});
    CS_TRY(check_weights(plugin, model->by_count, 1, n));
    return check_weights(plugin, model->by_size, 1, n);
}

coshift_status cs_model_make(const cs_plan *plan, const cs_table *table, cs_model *model) {
    const coshift_descriptor *kernel = plan->kernel->descriptor;
    *model = (cs_model){.context = plan->loader.context,
                        .plan = plan,
                        .power = 1,
                        .settings = &plan->settings,
                        .loops = cs_vector_loops_for(plan->settings.instructions),
                        .whole_order = cs_ability(kernel, COSHIFT_WHOLE_ORDER)};
    model->panel = cs_table_view(&model->arena, table);
    model->learned = CS_NEW(&model->arena, coshift_learned, CS_LEARNED_LIMIT);
    if (model->panel == NULL || model->learned == NULL) {
        return cs_no_memory(model->context);
    }
    model->n_times = model->panel->n_times;
    const char *source = table->source != NULL ? table->source : "the data";
    CS_TRY(check_shape(model, source));
    CS_TRY(create_states(model, source));
    if (plan->settings.n_clusters > model->n_series) {
        return cs_fail(model->context, COSHIFT_BAD_CONFIG,
                       "estimate.clusters is %d, and %s has only %d series",
                       plan->settings.n_clusters, source, model->n_series);
    }
    return create_priors(model);
}

double *cs_model_learn(cs_model *model, const char *owner, const char *name, bool per_series) {
    char key[256];
    snprintf(key, sizeof key, "%s%s%s", owner != NULL ? owner : "", owner != NULL ? "." : "", name);
    for (int k = 0; k < model->n_learned; k++) {
        if (strcmp(model->learned[k].name, key) == 0) {
            return (double *)model->learned[k].values;
        }
    }
    const int count = per_series ? model->n_series : 1;
    double *values = CS_NEW(&model->arena, double, count);
    const char *kept = cs_copy_text(&model->arena, key);
    if (values == NULL || kept == NULL || model->n_learned == CS_LEARNED_LIMIT) {
        return NULL;
    }
    for (int i = 0; i < count; i++) {
        values[i] = NAN;
    }
    model->learned[model->n_learned++] = (coshift_learned){kept, per_series, values};
    return values;
}

void cs_model_free(cs_model *model) {
    for (int i = 0; i < model->n_series; i++) {
        destroy_state(&model->series[i]);
    }
    if (model->order_prior_state != NULL) {
        const coshift_order_prior *prior = model->plan->order_prior->descriptor->table;
        if (prior->destroy != NULL) {
            prior->destroy(model->order_prior_state);
        }
    }
    if (model->partition_prior_state != NULL) {
        const coshift_partition_prior *prior = model->plan->partition_prior->descriptor->table;
        if (prior->destroy != NULL) {
            prior->destroy(model->partition_prior_state);
        }
    }
    cs_arena_free(&model->arena);
    *model = (cs_model){0};
}

double cs_log_order_prior(const cs_model *model, coshift_order order) {
    const cs_order_weights *weights = &model->order;
    double total = weights->by_count[order.n_changes + 1];
    for (int b = 0; b <= order.n_changes; b++) {
        const int start = coshift_block_start(order, b);
        const int length = coshift_block_end(order, b, model->n_times) - start;
        total += weights->by_start[start] + weights->by_length[length];
    }
    return total;
}

double cs_log_blocks(const cs_model *model, coshift_set series, coshift_order order) {
    double total = 0;
    for (int i = 0; i < series.count; i++) {
        for (int b = 0; b <= order.n_changes; b++) {
            total += cs_cell(model, series.items[i], coshift_block_start(order, b),
                             coshift_block_end(order, b, model->n_times));
        }
    }
    return total;
}
