/* The block marginal of ou.c for a run of starts, as loops that vectorise. */
#include "ou.h"

#include <coshift/vector.h>

COSHIFT_LOOP void complete_row(const ou_series *s, int end, int first, int count,
                               double *restrict out) {
    const double *xr = s->xr.by_start + first;
    const double *rr = s->rr.by_start + first;
    const double *inverse_weight = s->inverse_weight + (s->n_times - end + first);
    const double *constant = s->constant + (s->n_times - end + first);
    const double xr_end = s->xr.by_end[end];
    const double rr_end = s->rr.by_end[end];
    const double a = s->a;
    const double b = s->b;
    for (int j = 0; j < count; j++) {
        const double sum = xr_end + xr[j];
        const double residual = rr_end + rr[j] - sum * sum * inverse_weight[j];
        out[j] = b + 0.5 * (residual > 0 ? residual : 0);
    }
    s->host->log_each(out, count);
    for (int j = 0; j < count; j++) {
        out[j] = constant[j] - (a + 0.5 * (end - first - j)) * out[j];
    }
}

COSHIFT_LOOP void gapped_row(const ou_series *s, int end, int first, int count,
                             double *restrict out) {
    while (count > 0 && s->seen_before[first + count - 1] == s->seen_before[end]) {
        out[--count] = 0;
    }
    double weight[COSHIFT_ROW_LIMIT];
    for (int j = 0; j < count; j++) {
        weight[j] = s->c + (s->xx.by_end[end] + s->xx.by_start[first + j]);
        const double sum = s->xr.by_end[end] + s->xr.by_start[first + j];
        const double residual =
            s->rr.by_end[end] + s->rr.by_start[first + j] - sum * sum / weight[j];
        out[j] = s->b + 0.5 * (residual > 0 ? residual : 0);
    }
    s->host->log_each(out, count);
    s->host->log_each(weight, count);
    for (int j = 0; j < count; j++) {
        const int points = s->seen_before[end] - s->seen_before[first + j];
        const double innovation =
            s->log_innovation.by_end[end] + s->log_innovation.by_start[first + j];
        out[j] =
            s->by_points[points] - 0.5 * (innovation + weight[j]) - (s->a + 0.5 * points) * out[j];
    }
}

COSHIFT_PATHS(complete_row, (const ou_series *s, int end, int first, int count, double *out),
              (s, end, first, count, out));
COSHIFT_PATHS(gapped_row, (const ou_series *s, int end, int first, int count, double *out),
              (s, end, first, count, out));

void ou_row(const void *state, int end, int first, int count, double *out) {
    const ou_series *s = state;
    (s->constant != NULL ? complete_row_paths
                         : gapped_row_paths)[s->host->instructions](s, end, first, count, out);
}
