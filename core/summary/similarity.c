#include "summary/similarity.h"

#include <math.h>
#include <string.h>

void cs_sort_by_label(const coshift_draw *draw, int n_series, const int *sequence, int *ends,
                      int *sorted) {
    memset(ends, 0, (size_t)draw->n_clusters * sizeof *ends);
    for (int i = 0; i < n_series; i++) {
        ends[draw->labels[i]]++;
    }
    for (int z = 0, start = 0; z < draw->n_clusters; z++) {
        const int size = ends[z];
        ends[z] = start;
        start += size;
    }
    for (int i = 0; i < n_series; i++) {
        const int series = sequence != NULL ? sequence[i] : i;
        sorted[ends[draw->labels[series]]++] = series;
    }
}

typedef struct counter {
    int n;
    int *together; /* one chain's */
    int *fewest;   /* over the chains so far */
    int *most;
    int *ends;
    int *by_second;
    int *by_both;
    coshift_draw all_apart;
} counter;

/* Adds amount for each pair that is together in one draw and apart in the other. */
static void mark_pairs(const counter *self, const coshift_draw *together, const coshift_draw *apart,
                       int amount) {
    cs_sort_by_label(apart, self->n, NULL, self->ends, self->by_second);
    cs_sort_by_label(together, self->n, self->by_second, self->ends, self->by_both);
    const int *sorted = self->by_both;
    for (int z = 0, i = 0; z < together->n_clusters; z++) {
        for (int others = i; i < self->ends[z]; i++) {
            while (others < self->ends[z] &&
                   apart->labels[sorted[others]] <= apart->labels[sorted[i]]) {
                others++;
            }
            int *row = self->together + (int64_t)sorted[i] * self->n;
            for (int j = others; j < self->ends[z]; j++) {
                row[sorted[j]] += amount;
            }
        }
    }
}

/* A pair's count is the sum of the draws at which it parts less those at which it meets, so the
 * cost is that of the pairs which change and not of all of them. */
static void count_all_pairs(const counter *self, cs_draw *const *draws, int n_draws) {
    const int64_t n = self->n;
    for (int d = 0; d <= n_draws; d++) {
        const coshift_draw *before = d > 0 ? &draws[d - 1]->view : &self->all_apart;
        const coshift_draw *after = d < n_draws ? &draws[d]->view : &self->all_apart;
        if (memcmp(before->labels, after->labels, (size_t)n * sizeof(int)) != 0) {
            mark_pairs(self, before, after, d);
            mark_pairs(self, after, before, -d);
        }
    }
    for (int64_t i = 0; i < n; i++) {
        self->together[i * n + i] = n_draws;
        for (int64_t j = 0; j < i; j++) {
            self->together[i * n + j] += self->together[j * n + i];
            self->together[j * n + i] = self->together[i * n + j];
        }
    }
}

static void count_landmark_pairs(const counter *self, cs_draw *const *draws, int n_draws) {
    const int64_t n = self->n;
    for (int d = 0; d < n_draws; d++) {
        const int *labels = draws[d]->view.labels;
        for (int64_t landmark = 0; landmark < CS_LANDMARKS; landmark++) {
            const int label = labels[landmark * n / CS_LANDMARKS];
            int *row = self->together + landmark * n;
            for (int64_t i = 0; i < n; i++) {
                row[i] += labels[i] == label;
            }
        }
    }
}

static double compare_chains(const counter *self, const cs_posterior *posterior, int64_t n_cells,
                             double *similarity) {
    int gap = 0;
    for (int64_t c = 0; c < posterior->n_chains; c++) {
        memset(self->together, 0, (size_t)n_cells * sizeof(int));
        (self->n <= CS_SIMILARITY_LIMIT ? count_all_pairs : count_landmark_pairs)(
            self, posterior->draws + c * posterior->n_draws, posterior->n_draws);
        for (int64_t i = 0; i < n_cells; i++) {
            self->fewest[i] =
                c == 0 ? self->together[i] : cs_min(self->fewest[i], self->together[i]);
            self->most[i] = cs_max(self->most[i], self->together[i]);
            gap = cs_max(gap, self->most[i] - self->fewest[i]);
        }
        for (int64_t i = 0; similarity != NULL && i < n_cells; i++) {
            similarity[i] = (c > 0 ? similarity[i] : 0) + self->together[i];
        }
    }
    for (int64_t i = 0; similarity != NULL && i < n_cells; i++) {
        similarity[i] /= (double)posterior->n_chains * posterior->n_draws;
    }
    return posterior->n_chains > 1 ? (double)gap / posterior->n_draws : NAN;
}

coshift_status cs_similarity(coshift_context *context, const cs_posterior *posterior, int n_series,
                             double *similarity, double *disagreement) {
    const int64_t n_cells =
        (int64_t)n_series * (n_series <= CS_SIMILARITY_LIMIT ? n_series : CS_LANDMARKS);
    cs_arena arena = {0};
    int *own_labels = CS_NEW(&arena, int, n_series);
    const counter self = {n_series,
                          CS_NEW(&arena, int, n_cells),
                          CS_NEW(&arena, int, n_cells),
                          CS_NEW(&arena, int, n_cells),
                          CS_NEW(&arena, int, n_series),
                          CS_NEW(&arena, int, n_series),
                          CS_NEW(&arena, int, n_series),
                          {.n_clusters = n_series, .labels = own_labels}};
    const coshift_status status = cs_check_arena(context, &arena);
    if (status == COSHIFT_OK) {
        for (int i = 0; i < n_series; i++) {
            own_labels[i] = i;
        }
        *disagreement = compare_chains(&self, posterior, n_cells, similarity);
    }
    cs_arena_free(&arena);
    return status;
}
