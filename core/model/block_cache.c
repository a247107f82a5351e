#include "model/block_cache.h"

#include <coshift/kit/panel_sizes.h>

#include <string.h>

enum { WAYS = 4, MOST_SLOTS = 2048 };
static const double share_of_budget = 0.35;

void cs_block_cache_make(const cs_model *model, int n_users, cs_arena *arena,
                         cs_block_cache *cache) {
    const double affordable = share_of_budget * model->settings->memory_bytes / n_users /
                              ((double)model->n_series * sizeof(double));
    unsigned n_slots =
        model->n_stored < model->n_series || model->n_series > COSHIFT_SMALL_PANEL ? MOST_SLOTS : 0;
    while (n_slots > WAYS && n_slots > affordable) {
        n_slots /= 2;
    }
    *cache = (cs_block_cache){model, n_slots, CS_NEW(arena, cs_cached_block, n_slots),
                              CS_NEW(arena, double, (int64_t)n_slots * model->n_series), 0};
}

static double *cells_of(cs_block_cache *cache, int start, int end) {
    const int64_t n = cache->model->n_series;
    const unsigned hash = ((unsigned)start * 0x9e3779b1U + (unsigned)end * 0x85ebca6bU) >> 16;
    const unsigned first = hash & (cache->n_slots - WAYS);
    unsigned oldest = first;
    for (unsigned slot = first; slot < first + WAYS; slot++) {
        cs_cached_block *block = &cache->slots[slot];
        if (block->start == start && block->end == end) {
            block->last_use = cache->clock;
            return cache->cells + slot * n;
        }
        oldest = block->last_use < cache->slots[oldest].last_use ? slot : oldest;
    }
    cache->slots[oldest] = (cs_cached_block){start, end, ++cache->clock};
    double *cells = cache->cells + oldest * n;
    for (int64_t i = 0; i < n; i++) {
        cells[i] = NAN;
    }
    return cells;
}

/* Adds series i's blocks to out[i * stride]. */
static inline void add_blocks(cs_block_cache *cache, coshift_set series, coshift_order order,
                              ptrdiff_t stride, double *out) {
    const cs_model *model = cache->model;
    for (int b = 0; b <= order.n_changes; b++) {
        const int start = coshift_block_start(order, b);
        const int end = coshift_block_end(order, b, model->n_times);
        double *cells = cache->n_slots > 0 ? cells_of(cache, start, end) : NULL;
        for (int i = 0; i < series.count; i++) {
            double cell = cells != NULL ? cells[series.items[i]] : NAN;
            if (isnan(cell)) {
                cell = cs_cell(model, series.items[i], start, end);
                if (cells != NULL) {
                    cells[series.items[i]] = cell;
                }
            }
            out[i * stride] += cell;
        }
    }
}

double cs_cached_log_blocks(cs_block_cache *cache, coshift_set series, coshift_order order) {
    double total = 0;
    add_blocks(cache, series, order, 0, &total);
    return total;
}

void cs_cached_log_blocks_each(cs_block_cache *cache, coshift_set series, coshift_order order,
                               double *out) {
    memset(out, 0, (size_t)series.count * sizeof *out);
    add_blocks(cache, series, order, 1, out);
}
