#include "inference/recursion.h"

#include <math.h>
#include <string.h>

void cs_recursion_make(const cs_model *model, cs_arena *arena, cs_recursion *recursion) {
    const int64_t size = (int64_t)model->n_times + 1;
    *recursion = (cs_recursion){model, CS_NEW(arena, double, 2 * size), CS_NEW(arena, double, size),
                                CS_NEW(arena, double, size)};
}

void cs_forward_make(const cs_model *model, cs_arena *arena, cs_forward *forward) {
    const int64_t size = (int64_t)model->n_times + 1;
    *forward =
        (cs_forward){.before = CS_NEW(arena, double, size), .first = CS_NEW(arena, int, size)};
    if (model->order.depends_on_count) {
        forward->blocks = CS_NEW(arena, double, size *size);
        forward->fewest = CS_NEW(arena, int, size);
        forward->most = CS_NEW(arena, int, size);
    }
}

double cs_forward_bytes(const cs_model *model) {
    const double size = model->n_times + 1;
    return 12 * size + (model->order.depends_on_count ? 8 * size * (size + 1) : 0);
}

double cs_forward_row(cs_recursion *recursion, const cs_source *source, const cs_forward *forward,
                      int end) {
    const cs_model *model = recursion->model;
    const int first = forward->first[end];
    cs_row_terms terms = {.before = forward->before + first};
    if (model->order.depends_on_length) {
        terms.by_length = model->order.by_length_reversed + (model->n_times - end + first);
    }
    cs_cells_fetch(model, source, end, first, end - first, recursion->scratch, &terms);
    return model->loops->log_sum_exp(&terms, end - first, recursion->weights);
}

static void to_probabilities(cs_recursion *recursion, int count, double log_total) {
    double *weights = recursion->weights;
    /* The floor keeps exp off its slow path. */
    const double floor = -650;
    for (int j = 0; j < count; j++) {
        const double behind = weights[j] - log_total;
        weights[j] = behind > floor ? behind : floor;
    }
    recursion->model->loops->exp_each(weights, count);
    for (int j = 0; j < count; j++) {
        weights[j] = weights[j] > 1e-280 ? weights[j] : 0;
    }
}

int cs_start_probabilities(cs_recursion *recursion, const cs_source *source,
                           const cs_forward *forward, int end) {
    const int count = end - forward->first[end];
    to_probabilities(recursion, count, cs_forward_row(recursion, source, forward, end));
    return count;
}

/* How far a start s must trail a change at e before it is dropped. A block from s through e gains
 * on that change at most what the cut costs each member, so the margin grows with the set. */
static double pruning_margin(const cs_model *model, const cs_source *source) {
    if (!model->settings->pruning || !model->order.prunable) {
        return INFINITY;
    }
    double cut_cost = 0;
    for (int i = 0; i < source->members.count; i++) {
        cut_cost += model->series[source->members.items[i]].cut_cost;
    }
    if (source->toggled != COSHIFT_NOBODY) {
        cut_cost += source->sign * model->series[source->toggled].cut_cost;
    }
    return cut_cost + 20 + log(model->n_times);
}

/* blocks(e, k + 1) = sum_s P(s | e) blocks(s, k) */
static void carry_blocks(cs_recursion *recursion, cs_forward *forward, int end, double log_total) {
    const int64_t stride = recursion->model->n_times + 1;
    double *row = forward->blocks + end * stride;
    memset(row, 0, (size_t)(end + 1) * sizeof *row);
    to_probabilities(recursion, end, log_total);
    for (int start = 0; start < end; start++) {
        const int fewest = forward->fewest[start];
        if (recursion->weights[start] > 0) {
            recursion->model->loops->add_scaled(
                forward->blocks + start * stride + fewest, recursion->weights[start],
                forward->most[start] - fewest + 1, row + fewest + 1);
        }
    }
    int fewest = 1;
    int most = end;
    for (; fewest < most && row[fewest] < 1e-280; fewest++) {
        row[fewest] = 0;
    }
    for (; most > fewest && row[most] < 1e-280; most--) {
        row[most] = 0;
    }
    forward->fewest[end] = fewest;
    forward->most[end] = most;
}

static double run(cs_recursion *recursion, const cs_source *source, int from, int to, bool counting,
                  cs_forward *forward) {
    const cs_model *model = recursion->model;
    const double margin = pruning_margin(model, source);
    /* A change at e cannot stand in for the dropped starts until a block from e is allowed. */
    const int delay = model->settings->min_block_length;
    for (int end = from; end <= cs_min(to, from + delay); end++) {
        forward->first[end] = from;
    }
    forward->before[from] = model->order.by_start[0];
    double total = 0;
    for (int end = from + 1; end <= to; end++) {
        total = cs_forward_row(recursion, source, forward, end);
        forward->before[end] = total + model->order.by_start[end];
        if (end + delay <= to) {
            const double *weights = recursion->weights;
            const int first = forward->first[end];
            int kept = forward->first[end + delay - 1];
            while (kept < end - delay && weights[kept - first] < forward->before[end] - margin) {
                kept++;
            }
            forward->first[end + delay] = kept;
        }
        if (counting) {
            carry_blocks(recursion, forward, end, total);
        }
        if (isnan(total)) {
            break;
        }
    }
    return total;
}

double cs_forward_run(cs_recursion *recursion, const cs_source *source, cs_forward *forward) {
    const cs_order_weights *order = &recursion->model->order;
    const int n = recursion->model->n_times;
    if (order->depends_on_count) {
        forward->blocks[0] = 1;
    }
    double total = run(recursion, source, 0, n, order->depends_on_count, forward);
    if (order->depends_on_count && !isnan(total)) {
        const double *blocks = forward->blocks + (int64_t)n * (n + 1);
        double log_mean = -INFINITY;
        for (int k = forward->fewest[n]; k <= forward->most[n]; k++) {
            log_mean = coshift_log_add(log_mean, log(blocks[k]) + order->by_count[k]);
        }
        total += log_mean;
    }
    forward->log_evidence = total;
    return total;
}

double cs_forward_run_between(cs_recursion *recursion, const cs_source *source, int from, int to,
                              cs_forward *forward) {
    return run(recursion, source, from, to, false, forward);
}

/* Without data, and with lengths bounded only below, each F(e) is a running sum. */
static double total_of_prunable(const cs_model *model, double *before) {
    const int shortest = model->settings->min_block_length;
    double total = -INFINITY;
    before[0] = model->order.by_start[0];
    for (int end = 1; end <= model->n_times; end++) {
        total = end >= shortest ? coshift_log_add(total, before[end - shortest]) : total;
        before[end] = total + model->order.by_start[end];
    }
    return total;
}

coshift_status cs_total_order_weight(const cs_model *model, double *log_total) {
    cs_arena arena = {0};
    cs_recursion recursion;
    cs_forward forward;
    cs_recursion_make(model, &arena, &recursion);
    cs_forward_make(model, &arena, &forward);
    const coshift_status status = cs_check_arena(model->context, &arena);
    if (status == COSHIFT_OK) {
        const cs_source nobody = cs_source_of((coshift_set){0});
        *log_total = model->order.prunable ? total_of_prunable(model, forward.before)
                                           : cs_forward_run(&recursion, &nobody, &forward);
    }
    cs_arena_free(&arena);
    return status;
}

coshift_status cs_fail_not_finite(const cs_model *model, coshift_set series) {
    return cs_fail(model->context, COSHIFT_FAILED,
                   "kernel %s gave a score that is not finite for series '%s'%s; 'coshift plugins "
                   "check' tests a kernel",
                   model->plan->kernel->descriptor->name,
                   model->panel->series[series.count > 0 ? series.items[0] : 0]->name,
                   series.count == 1 ? "" : " or one that shares its table");
}
