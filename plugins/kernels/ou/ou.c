#include "ou.h"

#include <string.h>

static const coshift_option options[] = {
    {"gamma", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[0, 1)",
     "correlation of neighbouring points; auto picks it for each series by evidence"},
    {"a", COSHIFT_NUMBER, "1", "[1e-6, 1e6]", "shape of the Gamma prior on a regime's precision"},
    {"b", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[1e-100, 1e100]",
     "rate of that prior; auto is 1, or less for a standardised series whose steps dwarf its "
     "noise"},
    {"c", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "0.1", "[1e-100, 1e100]",
     "weight, in points, of the prior mean 0 of a regime's level; auto is 0.1, or less where steps "
     "dwarf the noise, and lets b: auto follow it down"},
    {"standardize", COSHIFT_BOOLEAN, "true", NULL, "give each series mean 0 and variance 1 first"},
    COSHIFT_LOG_OPTION,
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

static const double usual_c = 0.1;

/* Large steps leave a standardised series with little noise. Under b = 1 that is so unlikely that a
 * high gamma and no change would explain a plain staircase better. Where the noise is smaller
 * still, the prior mean would add more to a block's squares than the noise does, unless c falls. */
static void match_prior_to_noise(ou_series *s, double gamma) {
    const double small = 0.01;
    const double least = s->c_is_auto ? 1e-8 : small;
    const double variance = fmax(least, s->step_variance / (2 * (1 - gamma)));
    coshift_noise_set_b(&s->noise, s->by_points_at_unit_b, fmin(1, s->noise.a * variance));
    s->c = s->c_is_auto ? usual_c * fmin(1, variance / small) : s->c;
}

static void set_gamma(ou_series *s, double gamma) {
    s->gamma = gamma;
    const double power = s->noise.power;
    if (!isnan(s->step_variance)) {
        match_prior_to_noise(s, gamma);
    }
    const coshift_link one_step = coshift_link_of(gamma);
    const double rounding = s->units.rounding;
    int last = -1;
    for (int t = 0; t < s->noise.n_times; t++) {
        const bool seen = !isnan(s->y[t]);
        const bool follows = seen && last >= 0;
        const double y = seen ? s->y[t] : 0;
        const coshift_link link =
            t - last == 1 || !follows ? one_step : coshift_link_of(pow(gamma, t - last));
        const double x = follows ? coshift_whiten(link, 1, 1) : 0;
        const double r = follows ? coshift_whiten(link, y, s->y[last]) : 0;
        const double rr = follows ? r * r + coshift_whiten_variance(link, rounding) : 0;
        const int opening = seen ? last + 1 : t + 1;
        coshift_lagged_add(s->xx, opening, t, power * x * x, power);
        coshift_lagged_add(s->xr, opening, t, power * x * r, power * y);
        coshift_lagged_add(s->rr, opening, t, power * rr, power * (y * y + rounding));
        coshift_lagged_add(s->log_innovation, opening, t, follows ? power * link.log_innovation : 0,
                           0);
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
    return coshift_regression_marginal(&s->noise, s->log_innovation, start, end, p.rate,
                                       p.weight / s->c);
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
    s->c_is_auto = isnan(coshift_number(host, "c"));
    s->c = s->c_is_auto ? usual_c : coshift_number(host, "c");
    s->gamma_is_auto = isnan(gamma);
    s->y = y;
    const coshift_status status = coshift_take_in_units(host, series, y + n, y, &s->units);
    if (status != COSHIFT_OK) {
        return status;
    }
    s->units.rounding = isnan(b) ? s->units.rounding : 0;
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

static void set_power(void *state, double power) {
    ou_series *s = state;
    coshift_noise_temper(s->host, &s->noise, s->by_points_at_unit_b, power);
    set_gamma(s, s->gamma);
}

static int n_gammas(const void *state) {
    return ((const ou_series *)state)->gamma_is_auto ? COSHIFT_N_GAMMAS : 0;
}

static double select_gamma(void *state, int candidate) {
    set_gamma(state, coshift_gamma_candidate(candidate));
    return coshift_gamma_candidate(candidate);
}

static const char *parameter(const void *state, int index) {
    static const char *const names[2][2] = {{"mean", "sd"}, {"level", "relative_sd"}};
    return index < 2 ? names[((const ou_series *)state)->units.logs][index] : NULL;
}

static double log_jacobian(const void *state, int start, int end) {
    return coshift_log_jacobian(&((const ou_series *)state)->units, start, end);
}

static void estimate_block(const void *state, int start, int end, double probability,
                           coshift_interval *intervals, double *fitted) {
    const ou_series *s = state;
    const int points = coshift_points(&s->noise, start, end);
    if (points == 0) {
        return;
    }
    const double spread = s->units.scale.spread;
    const posterior p = update(s, start, end, points);
    const coshift_interval level =
        coshift_t_interval(s->units.scale.centre + spread * p.mean,
                           spread * sqrt(p.rate / (p.shape * p.weight)), 2 * p.shape, probability);
    intervals[0] = coshift_unlog_level(&s->units, level);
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
static const coshift_tempering tempering = {set_power, COSHIFT_USUAL_TAILS};
static const coshift_density density = {log_jacobian};
static const coshift_ability abilities[] = {{COSHIFT_ROWS, &ou_rows},
                                            {COSHIFT_DENSITY, &density},
                                            {COSHIFT_TUNING, &tuning},
                                            {COSHIFT_TEMPERING, &tempering},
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
