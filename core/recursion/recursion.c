#include "recursion/recursion.h"

#include "recursion/counted.h"

#include <math.h>

void cs_recursion_make(const cs_model *model, cs_arena *arena, cs_recursion *recursion) {
    const int64_t size = (int64_t)model->n_times + 1;
    *recursion = (cs_recursion){.model = model,
                                .scratch = CS_NEW(arena, double, 3 * (int64_t)CS_CHUNK_CELLS),
                                .weights = CS_NEW(arena, double, size),
                                .spare = CS_NEW(arena, double, size),
                                .within_band = CS_NEW(arena, double, size)};
    if (model->order.depends_on_count) {
        recursion->whole_tile = CS_NEW(arena, double, (size + CS_TILE) * CS_TILE);
    }
}

void cs_forward_make(const cs_model *model, cs_arena *arena, cs_forward *forward) {
    const int64_t size = (int64_t)model->n_times + 1;
    *forward = (cs_forward){.before = CS_NEW(arena, double, size + CS_TILE),
                            .first = CS_NEW(arena, int, size)};
    if (model->order.depends_on_count) {
        double *before = CS_NEW(arena, double, size *size);
        forward->layers = CS_NEW(arena, cs_layer, size);
        for (int k = 0; k < size && !arena->failed; k++) {
            forward->layers[k].before = before + k * size;
        }
    }
}

double cs_forward_bytes(const cs_model *model) {
    const double size = model->n_times + 1;
    return 12 * size + (model->order.depends_on_count ? 8 * size * (size + 2) : 0);
}

void cs_source_row(cs_recursion *recursion, const cs_source *source, int end, int first, int count,
                   double *out) {
    const cs_model *model = recursion->model;
    cs_cells_row(model, source, end, first, count, out);
    if (source->toggled != COSHIFT_NOBODY) {
        const cs_source toggled = cs_source_of((coshift_set){1, &source->toggled});
        cs_cells_row(model, &toggled, end, first, count, recursion->spare);
        model->loops->add_scaled(recursion->spare, source->sign, count, out);
    }
}

double cs_normalise_row(const cs_model *model, const double *before, int end, int first, int count,
                        double *row) {
    for (int j = 0; model->order.depends_on_length && j < count; j++) {
        row[j] += model->order.by_length[end - first - j];
    }
    return model->loops->normalise(before + first, count, row);
}

double cs_weigh_starts(cs_recursion *recursion, const cs_source *source, const double *before,
                       int end, int first, int count) {
    cs_source_row(recursion, source, end, first, count, recursion->weights);
    return cs_normalise_row(recursion->model, before, end, first, count, recursion->weights);
}

int cs_start_probabilities(cs_recursion *recursion, const cs_source *source,
                           const cs_forward *forward, int end) {
    const int first = forward->first[end];
    cs_weigh_starts(recursion, source, forward->before, end, first, end - first);
    return end - first;
}

double cs_forward_run(cs_recursion *recursion, const cs_source *source, cs_forward *forward) {
    const cs_model *model = recursion->model;
    forward->log_evidence =
        model->order.depends_on_count
            ? cs_counted_run(recursion, source, forward)
            : cs_forward_run_between(recursion, source, 0, model->n_times, forward);
    return forward->log_evidence;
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
    return status == COSHIFT_OK ? cs_check_interrupt(model->context) : status;
}

coshift_status cs_fail_not_finite(const cs_model *model, coshift_set series) {
    CS_TRY(cs_check_interrupt(model->context));
    const int first = series.count > 0 ? series.items[0] : 0;
    return cs_fail(model->context, COSHIFT_FAILED,
                   "kernel %s gave a score that is not finite for series '%s'%s; 'coshift plugins "
                   "check' tests a kernel",
                   model->series[first].candidate->plugin->descriptor->name,
                   model->panel->series[first]->name,
                   series.count == 1 ? "" : " or one that shares its cluster");
}
