/* Counts: within a block y ~ Poisson(rate * exposure), with rate ~ Gamma(a, b). */
#include <coshift/kit/counts.h>
#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>

static const coshift_option options[] = {
    {"a", COSHIFT_NUMBER, "1", "[0.05, 1e6]", "shape of the Gamma prior on a regime's rate"},
    {"b", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[1e-100, 1e100]",
     "rate of that prior; auto puts its mean at the series' overall rate"},
    COSHIFT_COUNT_OPTIONS,
    {0}};

typedef struct poisson_series {
    const coshift_host *host;
    coshift_counts counts;
    double a, b;
    double prior; /* the log of its normalising constant */
} poisson_series;

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    poisson_series *s = host->allocate(host, 1, sizeof *s);
    if (s == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    *s = (poisson_series){host,
                          {.series = series, .usual_size = 1},
                          .a = coshift_number(host, "a"),
                          .b = coshift_number(host, "b")};
    const coshift_status status = coshift_counts_make(host, &s->counts);
    if (status != COSHIFT_OK) {
        return status;
    }
    if (isnan(s->b)) {
        /* Half a count keeps the prior of an all-zero series proper. */
        s->b = s->a * coshift_sum_over(s->counts.size, 0, series->n_times) /
               (coshift_sum_over(s->counts.count, 0, series->n_times) + 0.5);
    }
    s->prior = s->a * log(s->b) - gsl_sf_lngamma(s->a);
    *state = s;
    return COSHIFT_OK;
}

COSHIFT_LOOP double shape(const poisson_series *s, int start, int end) {
    return s->a + coshift_at_least(0, coshift_sum_over(s->counts.count, start, end));
}

COSHIFT_LOOP double rate(const poisson_series *s, int start, int end) {
    return s->b + coshift_at_least(0, coshift_sum_over(s->counts.size, start, end));
}

COSHIFT_LOOP void row_loop(const poisson_series *s, int end, int first, int count,
                           double *restrict out) {
    double log_rates[COSHIFT_ROW_LIMIT];
#pragma omp simd
    for (int j = 0; j < count; j++) {
        out[j] = shape(s, first + j, end);
        log_rates[j] = rate(s, first + j, end);
    }
    s->host->lgamma_each(out, count);
    s->host->log_each(log_rates, count);
#pragma omp simd
    for (int j = 0; j < count; j++) {
        out[j] = out[j] - shape(s, first + j, end) * log_rates[j] +
                 coshift_sum_over(s->counts.constant, first + j, end) + s->prior;
    }
}
COSHIFT_ROW_FUNCTION(row, row_loop, poisson_series);

/* With large counts the terms nearly cancel, so one cell of a row keeps both paths' rounding alike.
 */
static double block(const void *state, int start, int end) {
    double cell = 0;
    row(state, end, start, 1, &cell);
    return cell;
}

static const char *parameter(const void *state, int index) {
    (void)state;
    return index == 0 ? "rate" : NULL;
}

static void estimate_block(const void *state, int start, int end, double probability,
                           coshift_interval *intervals, double *fitted) {
    const poisson_series *s = state;
    if (coshift_sum_over(s->counts.size, start, end) > 0) {
        intervals[0] =
            coshift_gamma_interval(shape(s, start, end), rate(s, start, end), probability);
        coshift_fit_counts(&s->counts, start, end, intervals[0].mean, fitted);
    }
}

static coshift_status estimate(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted) {
    const poisson_series *s = state;
    return coshift_estimate_blocks(estimate_block, 1, s->counts.series->n_times, s, order,
                                   probability, intervals, fitted);
}

static const coshift_option simulation_options[] = {
    {"rate", COSHIFT_PER_REGIME, "auto", "[0, 1e9]",
     "each regime's rate; auto is log-normal about 20, with 0.7 as the sd of its log"},
    {"exposure", COSHIFT_NUMBER | COSHIFT_OR_LIST, NULL, "[0, 1e100]",
     "each time's exposure, from a list that repeats; it becomes a second dimension"},
    {0}};

static int simulated_dims(const coshift_host *host) {
    return host->count(host, "exposure") > 0 ? 2 : 1;
}

static coshift_status simulate(const coshift_host *host, coshift_order order, int n_times,
                               coshift_random *random, double *values) {
    const bool exposed = simulated_dims(host) == 2;
    const gsl_rng rng = coshift_gsl_rng(random);
    for (int b = 0; b <= order.n_changes; b++) {
        const double drawn = 20 * exp(0.7 * coshift_normal(random));
        const double per_unit = coshift_block_value_or(host, "rate", b, drawn);
        for (int t = coshift_block_start(order, b); t < coshift_block_end(order, b, n_times); t++) {
            const double exposure = exposed ? coshift_block_value(host, "exposure", t) : 1;
            if (per_unit * exposure > 1e9) {
                return host->fail(host, COSHIFT_BAD_CONFIG, "rate times exposure is above 1e9");
            }
            values[t] = gsl_ran_poisson(&rng, per_unit * exposure);
            if (exposed) {
                values[n_times + t] = exposure;
            }
        }
    }
    return COSHIFT_OK;
}

static const coshift_kernel kernel = {.create = create, .block = block};
static const coshift_dimensions dimensions = {1, 2};
static const coshift_rows rows = {row};
static const coshift_estimates estimates = {parameter, estimate};
static const coshift_simulation simulation = {simulation_options, simulated_dims, simulate};
static const coshift_ability abilities[] = {{COSHIFT_DIMENSIONS, &dimensions},
                                            {COSHIFT_ROWS, &rows},
                                            {COSHIFT_ESTIMATES, &estimates},
                                            {COSHIFT_SIMULATION, &simulation},
                                            {0}};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_KERNEL,
    .name = "poisson",
    .version = "1",
    .summary = "Counts whose rate changes, with an optional exposure",
    .options = options,
    .table = &kernel,
    .abilities = abilities};
COSHIFT_PLUGIN(&descriptor);
