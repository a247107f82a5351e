/* Each regime's mean and standard deviation in each dimension, then each pair's correlation. */
#include "mv_ou.h"

#include <stdio.h>
#include <string.h>

static int n_parameters(const mv_ou_series *s) {
    return s->n_dims + mv_ou_pair(s->n_dims, 0);
}

static const char *name_of(const coshift_host *host, const char *kind, const char *first,
                           const char *second) {
    const size_t size = strlen(kind) + strlen(first) + strlen(second) + sizeof "[:]";
    char *name = host->allocate(host, (int64_t)size, 1);
    if (name != NULL) {
        snprintf(name, size, "%s[%s%s%s]", kind, first, *second ? ":" : "", second);
    }
    return name;
}

bool mv_ou_name_parameters(mv_ou_series *s, const coshift_series *series) {
    const char **names = s->host->allocate(s->host, n_parameters(s), sizeof *names);
    if (names == NULL) {
        return false;
    }
    const char **correlation = names + (ptrdiff_t)2 * s->n_dims;
    for (int row = 0; row < s->n_dims; row++) {
        names[row] = name_of(s->host, "mean", series->dim_names[row], "");
        names[s->n_dims + row] = name_of(s->host, "sd", series->dim_names[row], "");
        for (int column = 0; column < row; column++) {
            *correlation++ =
                name_of(s->host, "correlation", series->dim_names[column], series->dim_names[row]);
        }
    }
    s->parameter_names = names;
    bool named = true;
    for (int i = 0; i < n_parameters(s); i++) {
        named &= names[i] != NULL;
    }
    return named;
}

static const char *parameter(const void *state, int index) {
    const mv_ou_series *s = state;
    return index < n_parameters(s) ? s->parameter_names[index] : NULL;
}

/* By Fisher's transformation, under which the posterior is close to normal. */
static coshift_interval correlation_interval(double correlation, double shape, double probability) {
    const double kept = fmax(-1 + 1e-15, fmin(1 - 1e-15, correlation));
    const double reach = gsl_cdf_ugaussian_Pinv((1 + probability) / 2) / sqrt(2 * shape);
    return (coshift_interval){kept, tanh(atanh(kept) - reach), tanh(atanh(kept) + reach)};
}

static void estimate_block(const void *state, int start, int end, double probability,
                           coshift_interval *intervals, double *fitted) {
    const mv_ou_series *s = state;
    const int points = coshift_points(&s->noise, start, end);
    if (points == 0) {
        return;
    }
    const double per_weight = 1 / mv_ou_weight(s, start, end);
    const double shape = s->noise.a + 0.5 * points;
    double rates[MV_OU_MOST_DIMS];
    coshift_interval *correlation = intervals + (ptrdiff_t)2 * s->n_dims;
    for (int row = 0; row < s->n_dims; row++) {
        const coshift_scale scale = s->scales[row];
        const double mean = coshift_lagged_over(s->xr[row], start, end) * per_weight;
        rates[row] = fmax(s->noise.b, mv_ou_rate(s, row, row, start, end, per_weight));
        intervals[row] = coshift_t_interval(scale.centre + scale.spread * mean,
                                            scale.spread * sqrt(rates[row] * per_weight / shape),
                                            2 * shape, probability);
        intervals[s->n_dims + row] =
            coshift_stretch(coshift_sd_interval(shape, rates[row], probability), scale.spread);
        coshift_fill(fitted + (ptrdiff_t)row * s->noise.n_times, start, end, intervals[row].mean);
        for (int column = 0; column < row; column++) {
            const double product = mv_ou_rate(s, row, column, start, end, per_weight);
            *correlation++ = correlation_interval(product / sqrt(rates[row]) / sqrt(rates[column]),
                                                  shape, probability);
        }
    }
}

static coshift_status estimate(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted) {
    const mv_ou_series *s = state;
    return coshift_estimate_blocks(estimate_block, n_parameters(s), s->noise.n_times, s, order,
                                   probability, intervals, fitted);
}

const coshift_estimates mv_ou_estimates = {parameter, estimate};
