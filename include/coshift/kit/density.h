/* What kernels of real values with AR(1) noise have in common: logs, the way back to the data's own
 * units, rounded values, and the noise's whitening. */
#ifndef COSHIFT_KIT_DENSITY_H
#define COSHIFT_KIT_DENSITY_H

#include <coshift/kit/kernel.h>

/* A kernel that calls coshift_take_in_units lists this among its options. */
#define COSHIFT_LOG_OPTION                                                                         \
    {                                                                                              \
        "log", COSHIFT_BOOLEAN | COSHIFT_ADDED, "false", NULL,                                     \
            "model the logarithms, for positive series that change by factors"                     \
    }

/* A value, or its logarithm, is centre + spread * what the kernel models. */
typedef struct coshift_units {
    const double *values;
    bool logs;
    coshift_scale scale;
    double rounding; /* the variance that rounding hides, in the kernel's units */
} coshift_units;

/* Equal neighbours would pass for a regime without noise. Where they are common, each value stands
 * for any within half the smallest move, whose variance is that move squared over 12. */
static inline double coshift_rounding_variance(const double *y, int n_times) {
    double smallest = INFINITY;
    double last = NAN;
    int n_ties = 0;
    int n_moves = 0;
    for (int t = 0; t < n_times; t++) {
        const double move = fabs(y[t] - last);
        smallest = move > 0 && move < smallest ? move : smallest;
        n_ties += move == 0;
        n_moves += move > 0;
        last = isnan(y[t]) ? last : y[t];
    }
    return n_moves > 0 && 10 * n_ties > n_moves ? smallest * smallest / 12 : 0;
}

/* Copies a series into out, as logarithms if the kernel's option `log` is true. */
static inline coshift_status coshift_take_logs(const coshift_host *host,
                                               const coshift_series *series, double *out,
                                               coshift_units *units) {
    const coshift_units plain = {series->values[0], coshift_flag(host, "log"), {0, 1}, 0};
    *units = plain;
    for (int t = 0; t < series->n_times; t++) {
        const double value = series->values[0][t];
        if (units->logs && value <= 0) {
            return host->fail(host, COSHIFT_BAD_DATA,
                              "the value at %s is %g, and has no logarithm; set the kernel's log: "
                              "false, or add the prepare step `clip: {min: 1e-300, to: missing}`",
                              series->time_labels[t], value);
        }
        out[t] = units->logs ? log(value) : value;
    }
    return COSHIFT_OK;
}

/* As coshift_density wants it. */
static inline double coshift_log_jacobian(const coshift_units *units, int start, int end) {
    const double log_spread = log(units->scale.spread);
    double total = 0;
    for (int t = start; t < end; t++) {
        const double value = units->values[t];
        total -= isnan(value) ? 0 : log_spread + (units->logs ? log(value) : 0);
    }
    return total;
}

/* As coshift_take, after coshift_take_logs. scratch holds n_times values. */
static inline coshift_status coshift_take_in_units(const coshift_host *host,
                                                   const coshift_series *series, double *scratch,
                                                   double *out, coshift_units *units) {
    const coshift_status status = coshift_take_logs(host, series, scratch, units);
    if (status == COSHIFT_OK) {
        const double *const row = scratch;
        coshift_series taken = *series;
        taken.values = &row;
        units->scale = coshift_take(host, &taken, 0, out);
        units->rounding = coshift_rounding_variance(out, series->n_times);
    }
    return status;
}

/* From a level on the scale of centre and spread to the data's own. */
static inline double coshift_unlog(const coshift_units *units, double level) {
    return units->logs ? exp(level) : level;
}

static inline coshift_interval coshift_unlog_level(const coshift_units *units,
                                                   coshift_interval level) {
    const coshift_interval plain = {coshift_unlog(units, level.mean),
                                    coshift_unlog(units, level.lower),
                                    coshift_unlog(units, level.upper)};
    return plain;
}

/* A slope of logarithms becomes growth: 0.02 is 2% for each time step. */
static inline coshift_interval coshift_unlog_slope(const coshift_units *units,
                                                   coshift_interval slope) {
    const coshift_interval growth = {expm1(slope.mean), expm1(slope.lower), expm1(slope.upper)};
    return units->logs ? growth : slope;
}

/* A point and the one seen before it have correlation g. In (y - g y_before) / sqrt(1 - g^2) the
 * noise is independent of the past, and keeps its variance. */
typedef struct coshift_link {
    double g;
    double scale;          /* 1 / sqrt(1 - g^2) */
    double log_innovation; /* log(1 - g^2) */
} coshift_link;

static inline coshift_link coshift_link_of(double g) {
    const coshift_link link = {g, 1 / sqrt(1 - g * g), log1p(-g * g)};
    return link;
}

static inline double coshift_whiten(coshift_link link, double value, double before) {
    return (value - link.g * before) * link.scale;
}

/* The variance of independent noise, such as rounding's, once whitened. */
static inline double coshift_whiten_variance(coshift_link link, double variance) {
    return variance * (1 + link.g * link.g) * link.scale * link.scale;
}

/* Changes the prior's rate. unit_table is by_points as made with b = 1. */
static inline void coshift_noise_set_b(coshift_noise *noise, const double *unit_table, double b) {
    const double log_prior = noise->a * log(b);
    for (int m = 0; m <= noise->n_times; m++) {
        noise->by_points[m] = unit_table[m] + log_prior;
    }
    noise->b = b;
}

/* Makes each point count as `power` of one, in one dimension; the kernel must scale its sums alike.
 * It writes unit_table, which may be by_points itself if b never changes. */
static inline void coshift_noise_temper(const coshift_host *host, coshift_noise *noise,
                                        double *unit_table, double power) {
    for (int m = 0; m <= noise->n_times; m++) {
        unit_table[m] = noise->a + 0.5 * power * m;
    }
    host->lgamma_each(unit_table, noise->n_times + 1);
    const double prior = -unit_table[0];
    for (int m = 0; m <= noise->n_times; m++) {
        unit_table[m] += prior - 0.5 * power * m * COSHIFT_LOG_TWO_PI;
    }
    noise->power = power;
    coshift_noise_set_b(noise, unit_table, noise->b);
}

/* Zeroes the cells at the end of a row whose blocks hold no point, and counts the rest. */
COSHIFT_LOOP int coshift_skip_empty(const coshift_noise *noise, int end, int first, int count,
                                    double *out) {
    while (count > 0 && coshift_points(noise, first + count - 1, end) == 0) {
        out[--count] = 0;
    }
    return count;
}

/* The log marginal of a regression on whitened values, for a block that holds a point. rate is the
 * posterior's, sharpening is the determinant of the coefficients' posterior precision over the
 * prior's, and log_variance sums the logs of the points' relative variances. */
static inline double coshift_regression_marginal(const coshift_noise *noise,
                                                 coshift_lagged_sum log_variance, int start,
                                                 int end, double rate, double sharpening) {
    return coshift_noise_marginal(noise, coshift_points(noise, start, end), log(rate)) -
           0.5 * (log(sharpening) + coshift_lagged_over(log_variance, start, end));
}

/* The same for a row, in place of its rates. It overwrites the sharpenings. */
COSHIFT_LOOP void coshift_regression_row(const coshift_host *host, const coshift_noise *noise,
                                         coshift_lagged_sum log_variance, int end, int first,
                                         int count, double *__restrict sharpenings,
                                         double *__restrict rates) {
    host->log_each(rates, count);
    host->log_each(sharpenings, count);
    coshift_noise_row(noise, end, first, count, rates);
    for (int j = 0; j < count; j++) {
        rates[j] -= 0.5 * (sharpenings[j] + coshift_lagged_over(log_variance, first + j, end));
    }
}

#endif
