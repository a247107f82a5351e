/* Volatility about a mean that all regimes share: within a block y ~ N(mean, 1 / eta), with
 * eta ~ Gamma(a, b). */
#include <coshift/kit/kernel.h>
#include <coshift/kit/random_gsl.h>
#include <coshift/kit/robust_scale.h>

#include <gsl/gsl_randist.h>
#include <string.h>

static const coshift_option options[] = {
    {"mean", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", NULL,
     "the mean of every regime, in the data's units; auto is each series' median"},
    {"a", COSHIFT_NUMBER, "1", "[1e-6, 1e6]", "shape of the Gamma prior on a regime's precision"},
    {"b", COSHIFT_NUMBER, "0.1", "[1e-100, 1e100]",
     "rate of that prior; calmer regimes need a lower one"},
    {"standardize", COSHIFT_BOOLEAN, "true", NULL,
     "divide each series by a robust standard deviation first"},
    {0}};

typedef struct variance_series {
    const coshift_host *host;
    coshift_scale scale;
    coshift_noise noise;
    coshift_sum squares;
} variance_series;

/* Robust, since the violent regimes would set a plain standard deviation alone. */
static double robust_spread(const double *values, int n_times, double centre, double *scratch) {
    double largest = 0;
    for (int t = 0; t < n_times; t++) {
        largest = fmax(largest, fabs(values[t] - centre));
    }
    const double least = 1e-9 * largest; /* what the running sums can span */
    return fmax(least, coshift_robust_scale(values, n_times, centre, scratch).spread);
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    const int n = series->n_times;
    const double *y = series->values[0];
    variance_series *s = host->allocate(host, 1, sizeof *s);
    double *scratch = coshift_doubles(host, n);
    if (s == NULL || scratch == NULL || !coshift_sum_make(host, n, &s->squares) ||
        !coshift_noise_make(host, y, n, 1, coshift_number(host, "a"), coshift_number(host, "b"),
                            &s->noise)) {
        return COSHIFT_NO_MEMORY;
    }
    s->host = host;
    s->scale = (coshift_scale){coshift_number(host, "mean"), 1};
    if (isnan(s->scale.centre)) {
        s->scale.centre = coshift_median(memcpy(scratch, y, (size_t)n * sizeof *y), n);
    }
    if (coshift_flag(host, "standardize")) {
        s->scale.spread = robust_spread(y, n, s->scale.centre, scratch);
    }
    for (int t = 0; t < n; t++) {
        const double gap = (y[t] - s->scale.centre) / s->scale.spread;
        coshift_sum_add(s->squares, t, gap * gap);
    }
    *state = s;
    return coshift_check_squares(host, coshift_sum_over(s->squares, 0, n));
}

COSHIFT_LOOP double rate(const variance_series *s, int start, int end) {
    return s->noise.b + 0.5 * coshift_at_least(0, coshift_sum_over(s->squares, start, end));
}

static double block(const void *state, int start, int end) {
    const variance_series *s = state;
    const int points = coshift_points(&s->noise, start, end);
    return points == 0 ? 0 : coshift_noise_marginal(&s->noise, points, log(rate(s, start, end)));
}

COSHIFT_LOOP void row_loop(const variance_series *s, int end, int first, int count,
                           double *restrict out) {
#pragma omp simd
    for (int j = 0; j < count; j++) {
        out[j] = rate(s, first + j, end);
    }
    s->host->log_each(out, count);
    coshift_noise_row(&s->noise, end, first, count, out);
}
COSHIFT_ROW_FUNCTION(row, row_loop, variance_series);

static const char *parameter(const void *state, int index) {
    (void)state;
    return index == 0 ? "sd" : NULL;
}

static void estimate_block(const void *state, int start, int end, double probability,
                           coshift_interval *intervals, double *fitted) {
    const variance_series *s = state;
    const int points = coshift_points(&s->noise, start, end);
    if (points > 0) {
        const coshift_interval sd =
            coshift_sd_interval(s->noise.a + 0.5 * points, rate(s, start, end), probability);
        intervals[0] = coshift_stretch(sd, s->scale.spread);
        coshift_fill(fitted, start, end, s->scale.centre);
    }
}

static coshift_status estimate(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted) {
    const variance_series *s = state;
    return coshift_estimate_blocks(estimate_block, 1, s->noise.n_times, s, order, probability,
                                   intervals, fitted);
}

static const coshift_option simulation_options[] = {
    {"sd", COSHIFT_PER_REGIME, "auto", "[0, 1e100]",
     "each regime's standard deviation; auto is log-normal about 1, with 0.7 as the sd of its log"},
    {"mean", COSHIFT_NUMBER, "0", NULL, "the mean of every regime"},
    {"degrees_of_freedom", COSHIFT_NUMBER, NULL, "(2, 1e6]",
     "makes the noise Student's t, scaled to the same sd; unset, it is normal"},
    {0}};

static coshift_status simulate(const coshift_host *host, coshift_order order, int n_times,
                               coshift_random *random, double *values) {
    const double mean = coshift_number(host, "mean");
    const double degrees = coshift_number(host, "degrees_of_freedom");
    const gsl_rng rng = coshift_gsl_rng(random);
    for (int b = 0; b <= order.n_changes; b++) {
        const double sd = coshift_block_value_or(host, "sd", b, exp(0.7 * coshift_normal(random)));
        for (int t = coshift_block_start(order, b); t < coshift_block_end(order, b, n_times); t++) {
            const double noise = isnan(degrees)
                                     ? coshift_normal(random)
                                     : gsl_ran_tdist(&rng, degrees) * sqrt(1 - 2 / degrees);
            values[t] = mean + sd * noise;
        }
    }
    return COSHIFT_OK;
}

static double log_jacobian(const void *state, int start, int end) {
    const variance_series *s = state;
    return -coshift_points(&s->noise, start, end) * log(s->scale.spread);
}

static const coshift_density density = {log_jacobian};
static const coshift_kernel kernel = {.create = create, .block = block};
static const coshift_rows rows = {row};
static const coshift_estimates estimates = {parameter, estimate};
static const coshift_simulation simulation = {simulation_options, NULL, simulate};
static const coshift_ability abilities[] = {{COSHIFT_ROWS, &rows},
                                            {COSHIFT_DENSITY, &density},
                                            {COSHIFT_ESTIMATES, &estimates},
                                            {COSHIFT_SIMULATION, &simulation},
                                            {0}};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_KERNEL,
    .name = "variance",
    .version = "1",
    .summary = "Returns or other real values whose spread changes about one mean",
    .options = options,
    .table = &kernel,
    .abilities = abilities};
COSHIFT_PLUGIN(&descriptor);
