#include "ou.h"

#include <string.h>

static const coshift_option options[] = {
    {"gamma", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[0, 1)",
     "correlation of neighbouring points; auto picks it for each series by evidence"},
    {"a", COSHIFT_NUMBER, "1", "[1e-6, 1e6]", "shape of the Gamma prior on a regime's precision"},
    {"b", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[1e-100, 1e100]",
     "rate of that prior; auto is 1, or less for a standardised series whose steps dwarf its "
     "noise"},
    {"c", COSHIFT_NUMBER, "0.1", "[1e-100, 1e100]",
     "weight, in points, of the prior mean 0 of a regime's level"},
    {"standardize", COSHIFT_BOOLEAN, "true", NULL, "give each series mean 0 and variance 1 first"},
    {0}};

/* The variance of y[t] - y[t-1] within regimes, from the median of its squares, which changes
 * hardly move. Ties are left out, so that a flat stretch does not pass for the noise. NaN from too
 * few. */
static double step_variance(const double *y, int n_times, double *scratch) {
    int count = 0;
    for (int t = 1; t < n_times; t++) {
        scratch[count] = (y[t] - y[t - 1]) * (y[t] - y[t - 1]);
        count += scratch[count] > 0;
    }
    return count >= 10 ? coshift_median(scratch, count) / COSHIFT_MEDIAN_SQUARE : NAN;
}

/* Large steps leave a standardised series with little noise. Under b = 1 that is so unlikely that a
 * high gamma and no change would explain a plain staircase better. */
static void match_b_to_noise(ou_series *s, double gamma) {
    const double variance = s->step_variance / (2 * (1 - gamma));
    const double b = fmin(1, s->noise.a * fmax(0.01, variance));
    const double log_prior = s->noise.a * log(b);
    for (int m = 0; m <= s->noise.n_times; m++) {
        s->noise.by_points[m] = s->by_points_at_unit_b[m] + log_prior;
    }
    s->noise.b = b;
}

static void set_gamma(ou_series *s, double gamma) {
    if (!isnan(s->step_variance)) {
        match_b_to_noise(s, gamma);
    }
    const double log_one_step = log1p(-gamma * gamma);
    int last = -1;
    for (int t = 0; t < s->noise.n_times; t++) {
        const bool seen = !isnan(s->y[t]);
        const bool follows = seen && last >= 0;
        const double y = seen ? s->y[t] : 0;
        const double g = t - last == 1 ? gamma : pow(gamma, t - last);
        const double root = sqrt(1 - g * g);
        const double x = follows ? (1 - g) / root : 0;
        const double r = follows ? (y - g * s->y[last]) / root : 0;
        const double log_innovation = t - last == 1 ? log_one_step : log1p(-g * g);
        const int opening = seen ? last + 1 : t + 1;
        coshift_lagged_add(s->xx, opening, t, x * x, 1);
        coshift_lagged_add(s->xr, opening, t, x * r, y);
        coshift_lagged_add(s->rr, opening, t, r * r, y * y);
        coshift_lagged_add(s->log_innovation, opening, t, follows ? log_innovation : 0, 0);
        last = seen ? t : last;
    }
    for (int m = 1; s->constant != NULL && m <= s->noise.n_times; m++) {
        const double weight = s->c + coshift_lagged_over(s->xx, 0, m);
        s->inverse_weight[s->noise.n_times - m] = 1 / weight;
        s->constant[s->noise.n_times - m] =
            s->noise.by_points[m] +
            0.5 * (log(s->c / weight) - coshift_lagged_over(s->log_innovation, 0, m));
    }
}

typedef struct posterior {
    double weight; /* of the mean, in points */
    double mean;
    double shape;
    double rate;
} posterior;

static posterior update(const ou_series *s, int start, int end, int points) {
    const double weight = s->c + coshift_lagged_over(s->xx, start, end);
    const double xr = coshift_lagged_over(s->xr, start, end);
    const double residual =
        coshift_at_least(0, coshift_lagged_over(s->rr, start, end) - xr * xr / weight);
    return (posterior){weight, xr / weight, s->noise.a + 0.5 * points, s->noise.b + 0.5 * residual};
}

static double block(const void *state, int start, int end) {
    const ou_series *s = state;
    const int points = coshift_points(&s->noise, start, end);
    if (points == 0) {
        return 0;
    }
    const posterior p = update(s, start, end, points);
    return coshift_noise_marginal(&s->noise, points, log(p.rate)) +
           0.5 * (log(s->c / p.weight) - coshift_lagged_over(s->log_innovation, start, end));
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    const int n = series->n_times;
    const double b = coshift_number(host, "b");
    ou_series *s = host->allocate(host, 1, sizeof *s);
    double *y = coshift_doubles(host, 4 * (int64_t)n + 1);
    if (s == NULL || y == NULL || !coshift_lagged_make(host, n, &s->xx) ||
        !coshift_lagged_make(host, n, &s->xr) || !coshift_lagged_make(host, n, &s->rr) ||
        !coshift_lagged_make(host, n, &s->log_innovation) ||
        !coshift_noise_make(host, series->values[0], n, 1, coshift_number(host, "a"),
                            isnan(b) ? 1 : b, &s->noise)) {
        return COSHIFT_NO_MEMORY;
    }
    const double gamma = coshift_number(host, "gamma");
    s->host = host;
    s->c = coshift_number(host, "c");
    s->gamma_is_auto = isnan(gamma);
    s->y = y;
    s->scale = coshift_take(host, series, 0, y);
    s->by_points_at_unit_b =
        memcpy(y + 3 * (int64_t)n, s->noise.by_points, ((size_t)n + 1) * sizeof *y);
    s->step_variance =
        isnan(b) && coshift_flag(host, "standardize") ? step_variance(y, n, y + n) : NAN;
    if (coshift_points(&s->noise, 0, n) == n) {
        s->inverse_weight = y + n;
        s->constant = y + n + n;
    }
    set_gamma(s, s->gamma_is_auto ? 0 : gamma);
    *state = s;
    return coshift_check_squares(host, s->rr.by_end[n]);
}

static int n_gammas(const void *state) {
    return ((const ou_series *)state)->gamma_is_auto ? COSHIFT_N_GAMMAS : 0;
}

static double select_gamma(void *state, int candidate) {
    set_gamma(state, coshift_gamma_candidate(candidate));
    return coshift_gamma_candidate(candidate);
}

static const char *parameter(const void *state, int index) {
    (void)state;
    static const char *const names[] = {"mean", "sd"};
    return index < 2 ? names[index] : NULL;
}

static void estimate_block(const void *state, int start, int end, double probability,
                           coshift_interval *intervals, double *fitted) {
    const ou_series *s = state;
    const int points = coshift_points(&s->noise, start, end);
    if (points == 0) {
        return;
    }
    const double spread = s->scale.spread;
    const posterior p = update(s, start, end, points);
    intervals[0] =
        coshift_t_interval(s->scale.centre + spread * p.mean,
                           spread * sqrt(p.rate / (p.shape * p.weight)), 2 * p.shape, probability);
    intervals[1] = coshift_stretch(coshift_sd_interval(p.shape, p.rate, probability), spread);
    coshift_fill(fitted, start, end, intervals[0].mean);
}

static coshift_status estimate(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted) {
    const ou_series *s = state;
    return coshift_estimate_blocks(estimate_block, 2, s->noise.n_times, s, order, probability,
                                   intervals, fitted);
}

static const coshift_kernel kernel = {.create = create, .block = block};
static const coshift_tuning tuning = {"gamma", n_gammas, select_gamma};
static const coshift_estimates estimates = {parameter, estimate};
static const coshift_ability abilities[] = {{COSHIFT_ROWS, &ou_rows},
                                            {COSHIFT_TUNING, &tuning},
                                            {COSHIFT_ESTIMATES, &estimates},
                                            {COSHIFT_SIMULATION, &ou_simulation},
                                            {0}};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_KERNEL,
    .name = "ou",
    .version = "1",
    .summary = "Real values whose level and spread change, with AR(1) noise",
    .options = options,
    .table = &kernel,
    .abilities = abilities};
COSHIFT_PLUGIN(&descriptor);
