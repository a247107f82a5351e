/* What kernels have in common. A plugin that includes this links GSL. */
#ifndef COSHIFT_KIT_KERNEL_H
#define COSHIFT_KIT_KERNEL_H

#include <coshift/kernel.h>
#include <coshift/kit/vector.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

#define COSHIFT_LOG_TWO_PI 1.8378770664093454836

static inline double *coshift_doubles(const coshift_host *host, int64_t count) {
    return (double *)host->allocate(host, count, sizeof(double));
}

/* Running totals in twice the precision of a double, so that the sum over a block is as accurate as
 * if it had been added up alone, whatever came before it. */
typedef struct coshift_sum {
    double *high;
    double *low;
} coshift_sum;

/* False when there is no memory. */
static inline bool coshift_sum_make(const coshift_host *host, int n_times, coshift_sum *sum) {
    sum->high = coshift_doubles(host, (int64_t)n_times + 1);
    sum->low = coshift_doubles(host, (int64_t)n_times + 1);
    return sum->high != NULL && sum->low != NULL;
}

/* Call it for every t in turn. A missing term counts as 0. */
static inline void coshift_sum_add(coshift_sum sum, int t, double term) {
    term = isnan(term) ? 0 : term;
    const double total = sum.high[t] + term;
    const double taken = total - sum.high[t];
    sum.high[t + 1] = total;
    sum.low[t + 1] = sum.low[t] + ((sum.high[t] - (total - taken)) + (term - taken));
}

COSHIFT_LOOP double coshift_sum_over(coshift_sum sum, int start, int end) {
    return (sum.high[end] - sum.high[start]) + (sum.low[end] - sum.low[start]);
}

/* A sum whose terms depend on the point before, so that a block's first point has another term. */
typedef struct coshift_lagged_sum {
    double *by_end;
    double *by_start;
} coshift_lagged_sum;

/* False when there is no memory. */
static inline bool coshift_lagged_make(const coshift_host *host, int n_times,
                                       coshift_lagged_sum *sum) {
    sum->by_end = coshift_doubles(host, (int64_t)n_times + 1);
    sum->by_start = coshift_doubles(host, (int64_t)n_times + 1);
    return sum->by_end != NULL && sum->by_start != NULL;
}

/* Call it for every t in turn. Blocks that start from `opening` to t have this point first, so
 * their sums take as_first in place of term. A missing point has term 0 and opening t + 1. */
static inline void coshift_lagged_add(coshift_lagged_sum sum, int opening, int t, double term,
                                      double as_first) {
    sum.by_end[t + 1] = sum.by_end[t] + term;
    for (int start = opening; start <= t; start++) {
        sum.by_start[start] = as_first - sum.by_end[t + 1];
    }
}

/* For a block that holds a point. */
COSHIFT_LOOP double coshift_lagged_over(coshift_lagged_sum sum, int start, int end) {
    return sum.by_end[end] + sum.by_start[start];
}

/* The correlations of neighbouring points among which `gamma: auto` chooses. */
#define COSHIFT_N_GAMMAS 10
static inline double coshift_gamma_candidate(int candidate) {
    const double gammas[COSHIFT_N_GAMMAS] = {0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.85, 0.92, 0.97, 0.99};
    return gammas[candidate];
}

/* Unlike fmax, this vectorises. */
COSHIFT_LOOP double coshift_at_least(double least, double value) {
    return value > least ? value : least;
}

/* Defines `name`, a row function, from a COSHIFT_LOOP on a state of `type` with a member `host`. */
/* NOLINTBEGIN(bugprone-macro-parentheses): one argument is a type. */
#define COSHIFT_ROW_FUNCTION(name, loop, type)                                                     \
    COSHIFT_PATHS(loop, (const type *s, int end, int first, int count, double *out),               \
                  (s, end, first, count, out));                                                    \
    static void name(const void *state, int end, int first, int count, double *out) {              \
        const type *s = (const type *)state;                                                       \
        loop##_paths[s->host->instructions](s, end, first, count, out);                            \
    }                                                                                              \
    typedef int name##_takes_a_semicolon
/* NOLINTEND(bugprone-macro-parentheses) */

/* Normal noise whose precision is Gamma(a, b), or in d dimensions Wishart with that law for each
 * dimension alone. A block of m points has log M = by_points[m] - (shape + m/2) log det(rate) plus
 * the terms of its mean, where rate is b I plus half the residual sum of squares. */
typedef struct coshift_noise {
    int n_times;
    double a;
    double b;
    double shape;
    int *seen_before;
    double *by_points;
    double power; /* of the likelihood; see coshift_noise_temper in density.h */
} coshift_noise;

/* Reads which times are missing from values. False when there is no memory. */
static inline bool coshift_noise_make(const coshift_host *host, const double *values, int n_times,
                                      int n_dims, double a, double b, coshift_noise *noise) {
    noise->n_times = n_times;
    noise->a = a;
    noise->b = b;
    noise->power = 1;
    noise->shape = a + 0.5 * (n_dims - 1);
    noise->seen_before = (int *)host->allocate(host, (int64_t)n_times + 1, sizeof(int));
    noise->by_points = coshift_doubles(host, (int64_t)n_times + n_dims);
    if (noise->seen_before == NULL || noise->by_points == NULL) {
        return false;
    }
    for (int t = 0; t < n_times; t++) {
        noise->seen_before[t + 1] = noise->seen_before[t] + !isnan(values[t]);
    }
    double *table = noise->by_points;
    for (int m = 0; m < n_times + n_dims; m++) {
        table[m] = a + 0.5 * m;
    }
    host->lgamma_each(table, n_times + n_dims);
    for (int m = 0; m <= n_times; m++) {
        for (int dim = 1; dim < n_dims; dim++) {
            table[m] += table[m + dim]; /* the multivariate gamma function */
        }
    }
    const double prior = n_dims * noise->shape * log(b) - table[0];
    for (int m = 0; m <= n_times; m++) {
        table[m] += prior - 0.5 * m * n_dims * COSHIFT_LOG_TWO_PI;
    }
    return true;
}

COSHIFT_LOOP int coshift_points(const coshift_noise *noise, int start, int end) {
    return noise->seen_before[end] - noise->seen_before[start];
}

COSHIFT_LOOP double coshift_noise_marginal(const coshift_noise *noise, int points,
                                           double log_rate) {
    return noise->by_points[points] - (noise->shape + 0.5 * noise->power * points) * log_rate;
}

/* Turns a row of log rates into coshift_noise_marginal. Without gaps it needs no look-ups. */
COSHIFT_LOOP void coshift_noise_row(const coshift_noise *noise, int end, int first, int count,
                                    double *__restrict out) {
    const int longest = coshift_points(noise, first, end);
    if (longest == end - first) {
        for (int j = 0; j < count; j++) {
            out[j] = coshift_noise_marginal(noise, longest - j, out[j]);
        }
        return;
    }
    for (int j = 0; j < count; j++) {
        out[j] = coshift_noise_marginal(noise, coshift_points(noise, first + j, end), out[j]);
    }
}

/* Refuses a series whose sum of squares leaves no room for the arithmetic of a block. */
static inline coshift_status coshift_check_squares(const coshift_host *host, double squares) {
    return squares < 1e200 ? COSHIFT_OK
                           : host->fail(host, COSHIFT_SKIP_SERIES,
                                        "its values are too large to square; set the kernel's "
                                        "standardize: true, or add the prepare step clip");
}

/* The median of the values that are not NaN, or NaN if there is none. Scrambles the array. */
static inline double coshift_median(double *values, int count) {
    size_t seen = 0;
    for (int i = 0; i < count; i++) {
        if (!isnan(values[i])) {
            values[seen++] = values[i];
        }
    }
    return seen > 0 ? gsl_stats_median(values, 1, seen) : NAN;
}

/* The median of a chi-squared variable with one degree of freedom. */
#define COSHIFT_MEDIAN_SQUARE 0.45493642311957275

/* A value is centre + spread * its standardised form. */
typedef struct coshift_scale {
    double centre;
    double spread;
} coshift_scale;

/* The mean and standard deviation of the values seen; a constant series has spread 1. It works on
 * differences from the first value, over the largest, so that no offset or unit costs precision. */
static inline coshift_scale coshift_measure(const double *values, int n_times) {
    double origin = NAN;
    double unit = 0;
    int seen = 0;
    for (int t = 0; t < n_times; t++) {
        if (!isnan(values[t])) {
            origin = seen++ == 0 ? values[t] : origin;
            unit = fmax(unit, fabs(values[t] - origin));
        }
    }
    coshift_scale scale = {seen > 0 ? origin : 0, 1};
    if (unit == 0) {
        return scale;
    }
    double mean = 0;
    double squares = 0;
    for (int t = 0; t < n_times; t++) {
        mean += isnan(values[t]) ? 0 : (values[t] - origin) / unit / seen;
    }
    for (int t = 0; t < n_times; t++) {
        const double gap = (values[t] - origin) / unit - mean;
        squares += isnan(gap) ? 0 : gap * gap;
    }
    scale.centre = origin + unit * mean;
    scale.spread = unit * sqrt(squares / (seen - 1));
    return scale;
}

/* Standardises one dimension into out, and warns when a single value sets its scale. */
static inline coshift_scale
coshift_standardize(const coshift_host *host, const coshift_series *series, int dim, double *out) {
    const coshift_scale scale = coshift_measure(series->values[dim], series->n_times);
    int seen = 0;
    int farthest = -1;
    for (int t = 0; t < series->n_times; t++) {
        out[t] = (series->values[dim][t] - scale.centre) / scale.spread;
        if (!isnan(out[t])) {
            seen++;
            farthest = farthest < 0 || fabs(out[t]) > fabs(out[farthest]) ? t : farthest;
        }
    }
    if (seen >= 10 && out[farthest] == 0) {
        host->say(host, COSHIFT_NOTE, "series '%s' is constant", series->name);
    } else if (seen >= 10 && out[farthest] * out[farthest] > 0.8 * (seen - 1)) {
        host->say(host, COSHIFT_WARNING,
                  "series '%s': the value %g at %s holds most of its variance, and can hide other "
                  "changes; if it is an error, mend it or add the prepare step outliers",
                  series->name, series->values[dim][farthest], series->time_labels[farthest]);
    }
    return scale;
}

/* Copies one dimension into out, standardised if the kernel's option `standardize` is true. */
static inline coshift_scale coshift_take(const coshift_host *host, const coshift_series *series,
                                         int dim, double *out) {
    if (coshift_flag(host, "standardize")) {
        return coshift_standardize(host, series, dim, out);
    }
    for (int t = 0; t < series->n_times; t++) {
        out[t] = series->values[dim][t];
    }
    const coshift_scale unchanged = {0, 1};
    return unchanged;
}

/* Inverts a distribution function on the positive numbers by halving the range of the logarithm.
 * GSL's own inverses can fail to converge, for ordinary arguments, and then abort the program. */
static inline double coshift_invert(double (*distribution)(double, double, double), double first,
                                    double second, double probability, double most) {
    double low = -700;
    double high = log(most);
    for (int step = 0; step < 48; step++) {
        const double middle = (low + high) / 2;
        *(distribution(exp(middle), first, second) < probability ? &low : &high) = middle;
    }
    return exp(high);
}

static inline double coshift_gamma_quantile(double probability, double shape, double rate) {
    if (shape < 5) {
        return coshift_invert(gsl_cdf_gamma_P, shape, 1, probability, 2 * shape + 100) / rate;
    }
    /* Wilson and Hilferty's form is good to 1e-6 from a shape of 1000. Below, Newton's steps in the
     * logarithm mend it. */
    const double root =
        1 - 1 / (9 * shape) + gsl_cdf_ugaussian_Pinv(probability) / (3 * sqrt(shape));
    double x = shape * pow(fmax(root, 0.1), 3);
    double step = shape < 1e3 ? 1 : 0;
    for (int steps = 0; fabs(step) > 1e-6 && steps < 50; steps++) {
        step = (gsl_cdf_gamma_P(x, shape, 1) - probability) /
               exp(shape * log(x) - x - gsl_sf_lngamma(shape));
        x *= exp(-fmax(-0.2, fmin(0.2, step)));
    }
    return x / rate;
}

static inline coshift_interval coshift_gamma_interval(double shape, double rate,
                                                      double probability) {
    const double tail = (1 - probability) / 2;
    const coshift_interval interval = {shape / rate, coshift_gamma_quantile(tail, shape, rate),
                                       coshift_gamma_quantile(1 - tail, shape, rate)};
    return interval;
}

/* Of a standard deviation whose precision is Gamma(shape, rate). */
static inline coshift_interval coshift_sd_interval(double shape, double rate, double probability) {
    const coshift_interval precision = coshift_gamma_interval(shape, rate, probability);
    const double mean =
        shape > 0.5 ? sqrt(rate) * exp(gsl_sf_lngamma(shape - 0.5) - gsl_sf_lngamma(shape)) : NAN;
    const coshift_interval interval = {mean, 1 / sqrt(precision.upper), 1 / sqrt(precision.lower)};
    return interval;
}

/* From standardised units to the data's own. */
static inline coshift_interval coshift_stretch(coshift_interval interval, double spread) {
    const coshift_interval stretched = {spread * interval.mean, spread * interval.lower,
                                        spread * interval.upper};
    return stretched;
}

static inline coshift_interval coshift_t_interval(double centre, double scale, double degrees,
                                                  double probability) {
    const double reach = scale * gsl_cdf_tdist_Pinv((1 + probability) / 2, degrees);
    const coshift_interval interval = {centre, centre - reach, centre + reach};
    return interval;
}

/* The estimates of one block: its own intervals, and its stretch of the series' fitted values. */
typedef void coshift_block_estimator(const void *state, int start, int end, double probability,
                                     coshift_interval *intervals, double *fitted);

static inline coshift_status coshift_estimate_blocks(coshift_block_estimator *estimator,
                                                     int n_parameters, int n_times,
                                                     const void *state, coshift_order order,
                                                     double probability,
                                                     coshift_interval *intervals, double *fitted) {
    for (int b = 0; b <= order.n_changes; b++, intervals += n_parameters) {
        estimator(state, coshift_block_start(order, b), coshift_block_end(order, b, n_times),
                  probability, intervals, fitted);
    }
    return COSHIFT_OK;
}

static inline void coshift_fill(double *values, int start, int end, double value) {
    for (int t = start; t < end; t++) {
        values[t] = value;
    }
}

/* The type of a simulation's option that has a value for each regime. */
#define COSHIFT_PER_REGIME (COSHIFT_NUMBER | COSHIFT_OR_LIST | COSHIFT_OR_AUTO)

/* Such an option's value in a block, or `drawn` where it is auto. */
static inline double coshift_block_value_or(const coshift_host *host, const char *option, int block,
                                            double drawn) {
    const double value = coshift_block_value(host, option, block);
    return isnan(value) ? drawn : value;
}

#endif
