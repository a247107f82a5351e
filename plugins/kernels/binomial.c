/* Successes out of trials: within a block y ~ Binomial(trials, p), with p ~ Beta(a, b). */
#include <coshift/kit/counts.h>
#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>
#include <gsl/gsl_sf_psi.h>

static const coshift_option options[] = {
    {"trials", COSHIFT_INTEGER, "1", "[1, 1e12]",
     "the trials at every time, unless the series has them as a second dimension"},
    {"a", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[0.05, 1e12]",
     "prior successes in a regime; auto is 1, or the series' overall odds if they are higher"},
    {"b", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[0.05, 1e12]",
     "prior failures; auto is 1, or the overall odds against if they are higher"},
    COSHIFT_COUNT_OPTIONS,
    {0}};

typedef struct binomial_series {
    const coshift_host *host;
    coshift_counts counts;
    double a, b;
    double prior; /* the log of its normalising constant */
} binomial_series;

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    binomial_series *s = host->allocate(host, 1, sizeof *s);
    if (s == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    s->host = host;
    s->counts = (coshift_counts){
        .series = series, .are_trials = true, .usual_size = coshift_number(host, "trials")};
    const coshift_status status = coshift_counts_make(host, &s->counts);
    if (status != COSHIFT_OK) {
        return status;
    }
    /* A flat prior would charge each regime of a rare event for the whole range from 0 to 1. */
    const double successes = coshift_sum_over(s->counts.count, 0, series->n_times);
    const double failures = coshift_sum_over(s->counts.size, 0, series->n_times) - successes;
    const double odds = (successes + 0.5) / (failures + 0.5);
    s->a = isnan(coshift_number(host, "a")) ? fmax(1, odds) : coshift_number(host, "a");
    s->b = isnan(coshift_number(host, "b")) ? fmax(1, 1 / odds) : coshift_number(host, "b");
    s->prior = -gsl_sf_lnbeta(s->a, s->b);
    *state = s;
    return COSHIFT_OK;
}

typedef struct posterior {
    double a, b;
} posterior;

COSHIFT_LOOP posterior update(const binomial_series *s, int start, int end) {
    const double successes = coshift_at_least(0, coshift_sum_over(s->counts.count, start, end));
    const double failures = coshift_sum_over(s->counts.size, start, end) - successes;
    return (posterior){s->a + successes, s->b + coshift_at_least(0, failures)};
}

COSHIFT_LOOP void row_loop(const binomial_series *s, int end, int first, int count,
                           double *restrict out) {
    double of_b[COSHIFT_ROW_LIMIT];
    double of_both[COSHIFT_ROW_LIMIT];
#pragma omp simd
    for (int j = 0; j < count; j++) {
        const posterior p = update(s, first + j, end);
        out[j] = p.a;
        of_b[j] = p.b;
        of_both[j] = p.a + p.b;
    }
    s->host->lgamma_each(out, count);
    s->host->lgamma_each(of_b, count);
    s->host->lgamma_each(of_both, count);
#pragma omp simd
    for (int j = 0; j < count; j++) {
        out[j] = of_b[j] - of_both[j] + out[j] +
                 coshift_sum_over(s->counts.constant, first + j, end) + s->prior;
    }
}
COSHIFT_ROW_FUNCTION(row, row_loop, binomial_series);

/* With many trials the terms nearly cancel, so one cell of a row keeps both paths' rounding alike.
 */
static double block(const void *state, int start, int end) {
    double cell = 0;
    row(state, end, start, 1, &cell);
    return cell;
}

/* For a <= b. GSL's distribution function fails for large shapes, where limits take over. */
static double beta_quantile(double probability, double a, double b) {
    if (a > 1e4) {
        const double z = gsl_cdf_ugaussian_Pinv(probability);
        const double variance = gsl_sf_psi_1(a) + gsl_sf_psi_1(b);
        const double skew = (1 / (b * b) - 1 / (a * a)) / variance; /* Cornish and Fisher's term */
        return 1 / (1 + exp(gsl_sf_psi(b) - gsl_sf_psi(a) - z * sqrt(variance) -
                            skew * (z * z - 1) / 6));
    }
    if (b > 1e4 * (a + 10)) {
        return -expm1(-coshift_gamma_quantile(probability, a, b + (a - 1) / 2));
    }
    return coshift_invert(gsl_cdf_beta_P, a, b, probability, 1);
}

static const char *parameter(const void *state, int index) {
    (void)state;
    return index == 0 ? "probability" : NULL;
}

static void estimate_block(const void *state, int start, int end, double probability,
                           coshift_interval *intervals, double *fitted) {
    const binomial_series *s = state;
    if (coshift_sum_over(s->counts.size, start, end) > 0) {
        const posterior p = update(s, start, end);
        const double tail = (1 - probability) / 2;
        const double low = beta_quantile(tail, fmin(p.a, p.b), fmax(p.a, p.b));
        const double high = beta_quantile(1 - tail, fmin(p.a, p.b), fmax(p.a, p.b));
        intervals[0] = (coshift_interval){p.a / (p.a + p.b), p.a <= p.b ? low : 1 - high,
                                          p.a <= p.b ? high : 1 - low};
        coshift_fit_counts(&s->counts, start, end, intervals[0].mean, fitted);
    }
}

static coshift_status estimate(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted) {
    const binomial_series *s = state;
    return coshift_estimate_blocks(estimate_block, 1, s->counts.series->n_times, s, order,
                                   probability, intervals, fitted);
}

static const coshift_option simulation_options[] = {
    {"probability", COSHIFT_PER_REGIME, "auto", "[0, 1]",
     "each regime's probability of success; auto is uniform from 0.05 to 0.95"},
    {"trials", COSHIFT_INTEGER | COSHIFT_OR_LIST, "50", "[0, 1e9]",
     "each time's trials, from a list that repeats; they become a second dimension"},
    {0}};

static int simulated_dims(const coshift_host *host) {
    (void)host;
    return 2;
}

static coshift_status simulate(const coshift_host *host, coshift_order order, int n_times,
                               coshift_random *random, double *values) {
    const gsl_rng rng = coshift_gsl_rng(random);
    for (int b = 0; b <= order.n_changes; b++) {
        const double p =
            coshift_block_value_or(host, "probability", b, 0.05 + 0.9 * coshift_uniform(random));
        for (int t = coshift_block_start(order, b); t < coshift_block_end(order, b, n_times); t++) {
            values[n_times + t] = coshift_block_value(host, "trials", t);
            values[t] = gsl_ran_binomial(&rng, p, (unsigned)values[n_times + t]);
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
    .name = "binomial",
    .version = "1",
    .summary = "Successes out of trials, or zeros and ones, whose probability changes",
    .options = options,
    .table = &kernel,
    .abilities = abilities};
COSHIFT_PLUGIN(&descriptor);
