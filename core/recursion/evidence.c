#include "recursion/evidence.h"

#include <stdlib.h>

static const double sums_share_of_budget = 0.15;
static const double forwards_share_of_budget = 0.05;

coshift_status cs_evidence_make(const cs_model *model, int n_users, cs_evidence *evidence) {
    *evidence = (cs_evidence){.model = model, .n_words = (model->n_series + 63) / 64};
    cs_arena *arena = &evidence->arena;
    const double budget = model->settings->memory_bytes / n_users;
    const double sum_bytes = (double)cs_n_cells(model) * sizeof(double);
    evidence->most_sums = (int)fmin(64, sums_share_of_budget * budget / sum_bytes);
    evidence->most_forwards =
        (int)fmax(1, fmin(128, forwards_share_of_budget * budget / cs_forward_bytes(model)));
    evidence->sums = CS_NEW(arena, cs_kept_sum, evidence->most_sums);
    evidence->forwards = CS_NEW(arena, cs_kept_forward, evidence->most_forwards);
    evidence->wanted = CS_NEW(arena, uint64_t, evidence->n_words);
    cs_recursion_make(model, arena, &evidence->recursion);
    cs_forward_make(model, arena, &evidence->spare);
    return cs_check_arena(model->context, arena);
}

void cs_evidence_free(cs_evidence *evidence) {
    cs_arena_free(&evidence->arena);
}

coshift_status cs_evidence_make_each(const cs_model *model, cs_evidence **each) {
    const int threads = model->context->threads;
    *each = calloc((size_t)threads, sizeof **each);
    if (*each == NULL) {
        return cs_no_memory(model->context);
    }
    for (int i = 0; i < threads; i++) {
        CS_TRY(cs_evidence_make(model, threads, &(*each)[i]));
    }
    return COSHIFT_OK;
}

void cs_evidence_free_each(const cs_model *model, cs_evidence *each) {
    for (int i = 0; each != NULL && i < model->context->threads; i++) {
        cs_evidence_free(&each[i]);
    }
    free(each);
}

cs_key cs_key_of_set(coshift_set series) {
    cs_key key = {0, 0};
    for (int i = 0; i < series.count; i++) {
        key = cs_key_toggle(key, series.items[i]);
    }
    return key;
}

/* The sum that differs from the series in the fewest members, if that is fewer than they are; or
 * -1. */
static int nearest_sum(cs_evidence *self, coshift_set series, int *least) {
    memset(self->wanted, 0, (size_t)self->n_words * sizeof *self->wanted);
    for (int i = 0; i < series.count; i++) {
        self->wanted[series.items[i] / 64] |= UINT64_C(1) << series.items[i] % 64;
    }
    int nearest = -1;
    *least = series.count;
    for (int k = 0; *least > 0 && k < self->n_sums; k++) {
        int distance = 0;
        for (int w = 0; w < self->n_words; w++) {
            distance += __builtin_popcountll(self->sums[k].members[w] ^ self->wanted[w]);
        }
        if (distance < *least) {
            *least = distance;
            nearest = k;
        }
    }
    return nearest;
}

/* A new sum while the budget and the memory last, and then the one longest unused; -1 for none. */
static int vacate_sum(cs_evidence *self) {
    if (self->n_sums < self->most_sums && !self->arena.failed) {
        cs_kept_sum *kept = &self->sums[self->n_sums];
        kept->sum.cells = CS_NEW(&self->arena, double, cs_n_cells(self->model));
        kept->sum.filled_from = CS_NEW(&self->arena, int, cs_n_tiles(self->model));
        kept->members = CS_NEW(&self->arena, uint64_t, self->n_words);
        self->n_sums += !self->arena.failed;
    }
    int oldest = 0;
    for (int k = 1; k < self->n_sums; k++) {
        oldest = self->sums[k].last_use < self->sums[oldest].last_use ? k : oldest;
    }
    return self->n_sums > 0 ? oldest : -1;
}

static void move_sum(cs_evidence *self, cs_kept_sum *kept) {
    for (int w = 0; w < self->n_words; w++) {
        for (uint64_t left = kept->members[w] ^ self->wanted[w]; left != 0; left &= left - 1) {
            const int bit = __builtin_ctzll(left);
            cs_sum_update(self->model, &kept->sum, 64 * w + bit,
                          self->wanted[w] >> bit & 1 ? 1 : -1);
        }
    }
}

static cs_source summed_source(cs_evidence *self, coshift_set series) {
    cs_source source = cs_source_of(series);
    if (series.count < 2 || self->most_sums == 0) {
        return source;
    }
    int distance = 0;
    const int nearest = nearest_sum(self, series, &distance);
    const bool near = nearest >= 0 && 3 * distance < 2 * series.count;
    const int index = near ? nearest : vacate_sum(self);
    if (index < 0) {
        return source;
    }
    cs_kept_sum *kept = &self->sums[index];
    if (near) {
        move_sum(self, kept);
    } else {
        cs_sum_clear(self->model, &kept->sum);
    }
    memcpy(kept->members, self->wanted, (size_t)self->n_words * sizeof *self->wanted);
    kept->last_use = ++self->clock;
    source.sum = &kept->sum;
    return source;
}

double cs_log_evidence(cs_evidence *evidence, coshift_set series, int toggled) {
    cs_source source = summed_source(evidence, series);
    source.toggled = toggled;
    source.sign = 1;
    for (int i = 0; i < series.count; i++) {
        source.sign = series.items[i] == toggled ? -1 : source.sign;
    }
    return cs_forward_run(&evidence->recursion, &source, &evidence->spare);
}

static cs_kept_forward *vacate_forward(cs_evidence *self) {
    if (self->n_forwards < self->most_forwards && !self->arena.failed) {
        cs_forward_make(self->model, &self->arena, &self->forwards[self->n_forwards].forward);
        self->n_forwards += !self->arena.failed;
    }
    cs_kept_forward *oldest = NULL;
    for (int k = 0; k < self->n_forwards; k++) {
        cs_kept_forward *kept = &self->forwards[k];
        oldest = oldest == NULL || kept->last_use < oldest->last_use ? kept : oldest;
    }
    return oldest;
}

const cs_forward *cs_evidence_forward(cs_evidence *evidence, coshift_set series,
                                      cs_source *source) {
    const cs_key key = cs_key_of_set(series);
    for (int k = 0; k < evidence->n_forwards; k++) {
        cs_kept_forward *kept = &evidence->forwards[k];
        if (cs_key_equal(kept->key, key)) {
            /* Going back reads few rows: worth a sum that is at hand, but not moving one. */
            int distance = 0;
            const int nearest = nearest_sum(evidence, series, &distance);
            *source = cs_source_of(series);
            source->sum = nearest >= 0 && distance == 0 ? &evidence->sums[nearest].sum : NULL;
            kept->last_use = ++evidence->clock;
            return &kept->forward;
        }
    }
    *source = summed_source(evidence, series);
    cs_kept_forward *kept = vacate_forward(evidence);
    cs_forward *forward = kept != NULL ? &kept->forward : &evidence->spare;
    cs_forward_run(&evidence->recursion, source, forward);
    if (kept != NULL) {
        kept->key = key;
        kept->last_use = ++evidence->clock;
    }
    return forward;
}
