/* The block marginal of ou.c for a run of starts, as loops that vectorise. */
#include "ou.h"

COSHIFT_LOOP void complete_row(const ou_series *s, int end, int first, int count,
                               double *restrict out) {
    const double *xr = s->xr.by_start + first;
    const double *rr = s->rr.by_start + first;
    const double *inverse_weight = s->inverse_weight + (s->noise.n_times - end + first);
    const double *constant = s->constant + (s->noise.n_times - end + first);
    const double xr_end = s->xr.by_end[end];
    const double rr_end = s->rr.by_end[end];
    const double a = s->noise.a;
    const double b = s->noise.b;
    const double half = 0.5 * s->noise.power;
    for (int j = 0; j < count; j++) {
        const double sum = xr_end + xr[j];
        const double residual = rr_end + rr[j] - sum * sum * inverse_weight[j];
        out[j] = b + 0.5 * coshift_at_least(0, residual);
    }
    s->host->log_each(out, count);
    for (int j = 0; j < count; j++) {
        out[j] = constant[j] - (a + half * (end - first - j)) * out[j];
    }
}

COSHIFT_LOOP void gapped_row(const ou_series *s, int end, int first, int count,
                             double *restrict out) {
    count = coshift_skip_empty(&s->noise, end, first, count, out);
    double sharpenings[COSHIFT_ROW_LIMIT];
    for (int j = 0; j < count; j++) {
        const double weight = s->c + coshift_lagged_over(s->xx, first + j, end);
        const double sum = coshift_lagged_over(s->xr, first + j, end);
        const double residual = coshift_lagged_over(s->rr, first + j, end) - sum * sum / weight;
        sharpenings[j] = weight * (1 / s->c);
        out[j] = s->noise.b + 0.5 * coshift_at_least(0, residual);
    }
    coshift_regression_row(s->host, &s->noise, s->log_innovation, end, first, count, sharpenings,
                           out);
}

COSHIFT_LOOP void any_row(const ou_series *s, int end, int first, int count, double *restrict out) {
    if (s->constant != NULL) {
        complete_row(s, end, first, count, out);
    } else {
        gapped_row(s, end, first, count, out);
    }
}

COSHIFT_ROW_FUNCTION(row, any_row, ou_series);
const coshift_rows ou_rows = {row};
