#include "ou.h"

static const coshift_option options[] = {
    {"gamma", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[0, 1)",
     "correlation of neighbouring points; auto picks it for each series by evidence"},
    {"a", COSHIFT_NUMBER, "1", "[1e-6, 1e6]", "shape of the Gamma prior on a regime's precision"},
    {"b", COSHIFT_NUMBER, "1", "[1e-100, 1e100]", "rate of that prior"},
    {"c", COSHIFT_NUMBER, "0.1", "[1e-100, 1e100]",
     "weight, in points, of the prior mean 0 of a regime's level"},
    {"standardize", COSHIFT_BOOLEAN, "true", NULL, "give each series mean 0 and variance 1 first"},
    {0}};

static const double gammas[] = {0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.85, 0.92, 0.97, 0.99};

static double over(ou_sum sum, int start, int end) {
    return sum.by_end[end] + sum.by_start[start];
}

/* Adds a point's term. Blocks that start from `opening` to t have this point first, so their sums
 * take as_first in its place. */
static void extend(ou_sum sum, int opening, int t, double term, double as_first) {
    sum.by_end[t + 1] = sum.by_end[t] + term;
    for (int start = opening; start <= t; start++) {
        sum.by_start[start] = as_first - sum.by_end[t + 1];
    }
}

static void set_gamma(ou_series *s, double gamma) {
    const double log_one_step = log1p(-gamma * gamma);
    int last = -1;
    for (int t = 0; t < s->n_times; t++) {
        const bool seen = !isnan(s->y[t]);
        const bool follows = seen && last >= 0;
        const double y = seen ? s->y[t] : 0;
        const double g = t - last == 1 ? gamma : pow(gamma, t - last);
        const double root = sqrt(1 - g * g);
        const double x = follows ? (1 - g) / root : 0;
        const double r = follows ? (y - g * s->y[last]) / root : 0;
        const double log_innovation = t - last == 1 ? log_one_step : log1p(-g * g);
        const int opening = seen ? last + 1 : t + 1;
        extend(s->xx, opening, t, x * x, 1);
        extend(s->xr, opening, t, x * r, y);
        extend(s->rr, opening, t, r * r, y * y);
        extend(s->log_innovation, opening, t, follows ? log_innovation : 0, 0);
        last = seen ? t : last;
    }
    for (int m = 1; s->constant != NULL && m <= s->n_times; m++) {
        const double weight = s->c + over(s->xx, 0, m);
        s->inverse_weight[s->n_times - m] = 1 / weight;
        s->constant[s->n_times - m] =
            s->by_points[m] - 0.5 * over(s->log_innovation, 0, m) - 0.5 * log(weight);
    }
}

typedef struct posterior {
    double weight; /* of the mean, in points */
    double mean;
    double shape;
    double rate;
} posterior;

static posterior update(const ou_series *s, int start, int end, int points) {
    const double weight = s->c + over(s->xx, start, end);
    const double xr = over(s->xr, start, end);
    const double residual = fmax(0, over(s->rr, start, end) - xr * xr / weight);
    return (posterior){weight, xr / weight, s->a + 0.5 * points, s->b + 0.5 * residual};
}

static double block(const void *state, int start, int end) {
    const ou_series *s = state;
    const int points = s->seen_before[end] - s->seen_before[start];
    if (points == 0) {
        return 0;
    }
    const posterior p = update(s, start, end, points);
    return s->by_points[points] - 0.5 * over(s->log_innovation, start, end) - 0.5 * log(p.weight) -
           p.shape * log(p.rate);
}

/* by_points[m] = -m/2 log(2 pi) + 1/2 log c + a log b - lgamma(a) + lgamma(a + m/2) */
static void fill_by_points(ou_series *s) {
    for (int m = 0; m <= s->n_times; m++) {
        s->by_points[m] = s->a + 0.5 * m;
    }
    s->host->lgamma_each(s->by_points, s->n_times + 1);
    const double prior = 0.5 * log(s->c) + s->a * log(s->b) - s->by_points[0];
    for (int m = 0; m <= s->n_times; m++) {
        s->by_points[m] += prior - 0.5 * m * COSHIFT_LOG_TWO_PI;
    }
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    const int n = series->n_times;
    const int64_t size = (int64_t)n + 1;
    ou_series *s = host->allocate(host, 1, sizeof *s);
    int *seen_before = host->allocate(host, size, sizeof *seen_before);
    double *arrays = coshift_doubles(host, 12 * size);
    if (s == NULL || seen_before == NULL || arrays == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const double gamma = coshift_number(host, "gamma");
    *s = (ou_series){.host = host,
                     .n_times = n,
                     .a = coshift_number(host, "a"),
                     .b = coshift_number(host, "b"),
                     .c = coshift_number(host, "c"),
                     .gamma_is_auto = isnan(gamma),
                     .scale = {0, 1},
                     .y = arrays,
                     .seen_before = seen_before,
                     .by_points = arrays + size,
                     .xx = {arrays + 2 * size, arrays + 3 * size},
                     .xr = {arrays + 4 * size, arrays + 5 * size},
                     .rr = {arrays + 6 * size, arrays + 7 * size},
                     .log_innovation = {arrays + 8 * size, arrays + 9 * size}};
    for (int t = 0; t < n; t++) {
        s->y[t] = series->values[0][t];
        seen_before[t + 1] = seen_before[t] + !isnan(s->y[t]);
    }
    if (coshift_flag(host, "standardize")) {
        s->scale = coshift_standardize(host, series, 0, s->y);
    }
    if (seen_before[n] == n) {
        s->inverse_weight = arrays + 10 * size;
        s->constant = arrays + 11 * size;
    }
    fill_by_points(s);
    set_gamma(s, s->gamma_is_auto ? 0 : gamma);
    *state = s;
    return COSHIFT_OK;
}

static int n_gammas(const void *state) {
    return ((const ou_series *)state)->gamma_is_auto ? sizeof gammas / sizeof gammas[0] : 0;
}

static double select_gamma(void *state, int candidate) {
    set_gamma(state, gammas[candidate]);
    return gammas[candidate];
}

static const char *parameter(const void *state, int index) {
    (void)state;
    static const char *const names[] = {"mean", "sd"};
    return index < 2 ? names[index] : NULL;
}

static coshift_status estimate(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted) {
    const ou_series *s = state;
    const double spread = s->scale.spread;
    for (int b = 0; b <= order.n_changes; b++, intervals += 2) {
        const int start = coshift_block_start(order, b);
        const int end = coshift_block_end(order, b, s->n_times);
        const int points = s->seen_before[end] - s->seen_before[start];
        if (points == 0) {
            continue;
        }
        const posterior p = update(s, start, end, points);
        intervals[0] = coshift_t_interval(s->scale.centre + spread * p.mean,
                                          spread * sqrt(p.rate / (p.shape * p.weight)), 2 * p.shape,
                                          probability);
        const coshift_interval sd = coshift_sd_interval(p.shape, p.rate, probability);
        intervals[1] = (coshift_interval){spread * sd.mean, spread * sd.lower, spread * sd.upper};
        for (int t = start; t < end; t++) {
            fitted[t] = intervals[0].mean;
        }
    }
    return COSHIFT_OK;
}

static const coshift_kernel kernel = {.create = create, .block = block};
static const coshift_rows rows = {ou_row};
static const coshift_tuning tuning = {"gamma", n_gammas, select_gamma};
static const coshift_estimates estimates = {parameter, estimate};
static const coshift_ability abilities[] = {{COSHIFT_ROWS, &rows},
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
