#include "trend.h"

#include <string.h>

static const coshift_option options[] = {
    {"a", COSHIFT_NUMBER, "1", "[1e-6, 1e6]", "shape of the Gamma prior on a regime's precision"},
    {"b", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[1e-100, 1e100]",
     "rate of that prior; auto is a times the noise variance that neighbouring points show"},
    {"c", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[1e-9, 1e9]",
     "weight, in points, of the prior mean 0 of a regime's level and tilt; auto spans the series"},
    {"standardize", COSHIFT_BOOLEAN, "true", NULL, "give each series mean 0 and variance 1 first"},
    {"gamma", COSHIFT_NUMBER | COSHIFT_OR_AUTO | COSHIFT_ADDED, "0", "[0, 1)",
     "correlation of neighbouring points about the line; auto picks it for each series by "
     "evidence"},
    COSHIFT_LOG_OPTION,
    {0}};

/* From how far each point lies off the line through its neighbours, which neither a slope nor a few
 * changes disturb. Where most lie on it, as rounded values do, the mean stands in for the median.
 */
static double noise_variance(const double *y, int n_times, double *squares) {
    int count = 0;
    double mean = 0;
    for (int before = -1, middle = -1, t = 0; t < n_times; t++) {
        if (isnan(y[t])) {
            continue;
        }
        if (before >= 0) {
            const double share = (double)(middle - before) / (t - before);
            const double off = y[middle] - (1 - share) * y[before] - share * y[t];
            squares[count] = off * off / (1 + share * share + (1 - share) * (1 - share));
            count++;
            mean += (squares[count - 1] - mean) / count;
        }
        before = middle;
        middle = t;
    }
    const double typical = coshift_median(squares, count) / COSHIFT_MEDIAN_SQUARE;
    return count == 0 ? NAN : typical > 1e-6 * mean ? typical : mean;
}

/* Noise is often far smaller than the series' own spread, so fixed values of b and c would either
 * drown it or forbid the levels. Correlated noise shows only a part of itself to noise_variance. */
static void choose_prior(trend_series *s, double gamma) {
    const double shown = (1 - gamma) * (3 - gamma) / 3;
    const double share = fmax(1e-6, fmin(1, s->noise_variance / shown / s->mean_square));
    const double b = coshift_number(s->host, "b");
    const double c = coshift_number(s->host, "c");
    s->c = isnan(c) ? 0.1 * share : c;
    coshift_noise_set_b(&s->noise, s->by_points_at_unit_b,
                        fmax(1e-300, isnan(b) ? s->noise.a * share * s->mean_square : b));
}

/* One point's share of the six sums, from its constant x, its time z and its response r. */
static void multiply(double x, double z, double r, double hidden, double products[TREND_SUMS]) {
    const double all[TREND_SUMS] = {x * x, x * z, z * z, x * r, z * r, r * r + hidden};
    memcpy(products, all, sizeof all);
}

static void set_gamma(trend_series *s, double gamma) {
    s->gamma = gamma;
    const double power = s->noise.power;
    choose_prior(s, gamma);
    const coshift_link one_step = coshift_link_of(gamma);
    const coshift_link none = coshift_link_of(0);
    for (int last = -1, t = 0; t < s->noise.n_times; t++) {
        const bool seen = !isnan(s->y[t]);
        const coshift_link link = !seen || last < 0 ? none
                                  : t - last == 1   ? one_step
                                                    : coshift_link_of(pow(gamma, t - last));
        double terms[TREND_SUMS] = {0};
        double as_first[TREND_SUMS] = {0};
        if (seen) {
            multiply(1, 2.0 * t, s->y[t], s->units.rounding, as_first);
            multiply(coshift_whiten(link, 1, 1), coshift_whiten(link, 2.0 * t, 2.0 * last),
                     coshift_whiten(link, s->y[t], last < 0 ? 0 : s->y[last]),
                     coshift_whiten_variance(link, s->units.rounding), terms);
        }
        const int opening = seen ? last + 1 : t + 1;
        for (int k = 0; k < TREND_SUMS; k++) {
            const trend_sum sum = s->sums[k];
            coshift_sum_add(sum.total, t, power * terms[k]);
            for (int start = opening; start <= t; start++) {
                sum.low_by_start[start] =
                    sum.total.low[t] - (power * as_first[k] - power * terms[k]);
            }
        }
        coshift_lagged_add(s->log_innovation, opening, t, power * link.log_innovation, 0);
        last = seen ? t : last;
    }
}

static bool allocate_sums(const coshift_host *host, int n_times, trend_series *s) {
    for (int k = 0; k < TREND_SUMS; k++) {
        s->sums[k].low_by_start = coshift_doubles(host, n_times);
        if (s->sums[k].low_by_start == NULL ||
            !coshift_sum_make(host, n_times, &s->sums[k].total)) {
            return false;
        }
    }
    return coshift_lagged_make(host, n_times, &s->log_innovation);
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    const int n = series->n_times;
    trend_series *s = host->allocate(host, 1, sizeof *s);
    double *y = coshift_doubles(host, 2 * (int64_t)n + 1);
    if (s == NULL || y == NULL || !allocate_sums(host, n, s) ||
        !coshift_noise_make(host, series->values[0], n, 1, coshift_number(host, "a"), 1,
                            &s->noise)) {
        return COSHIFT_NO_MEMORY;
    }
    const coshift_status status = coshift_take_in_units(host, series, y + n, y, &s->units);
    if (status != COSHIFT_OK) {
        return status;
    }
    double squares = 0;
    for (int t = 0; t < n; t++) {
        squares += isnan(y[t]) ? 0 : y[t] * y[t];
    }
    const double gamma = coshift_number(host, "gamma");
    s->host = host;
    s->y = y;
    s->gamma_is_auto = isnan(gamma);
    s->units.rounding = isnan(coshift_number(host, "b")) ? s->units.rounding : 0;
    s->mean_square = squares > 0 ? squares / coshift_points(&s->noise, 0, n) : 1;
    s->noise_variance = noise_variance(y, n, y + n);
    s->by_points_at_unit_b = memcpy(y + n, s->noise.by_points, ((size_t)n + 1) * sizeof *y);
    set_gamma(s, s->gamma_is_auto ? 0 : gamma);
    *state = s;
    return coshift_check_squares(host, squares);
}

/* The determinant of the posterior precision over that of the prior. */
COSHIFT_LOOP double sharpening(const trend_series *s, trend_posterior p) {
    return p.value_weight * p.tilt_weight * (1 / (s->c * s->c));
}

static double block(const void *state, int start, int end) {
    const trend_series *s = state;
    if (coshift_points(&s->noise, start, end) == 0) {
        return 0;
    }
    const trend_posterior p = trend_update(s, start, end);
    return coshift_regression_marginal(&s->noise, s->log_innovation, start, end, p.rate,
                                       sharpening(s, p));
}

COSHIFT_LOOP void row_loop(const trend_series *s, int end, int first, int count,
                           double *restrict out) {
    count = coshift_skip_empty(&s->noise, end, first, count, out);
    double sharpenings[COSHIFT_ROW_LIMIT];
#pragma omp simd
    for (int j = 0; j < count; j++) {
        const trend_posterior p = trend_update(s, first + j, end);
        out[j] = p.rate;
        sharpenings[j] = sharpening(s, p);
    }
    coshift_regression_row(s->host, &s->noise, s->log_innovation, end, first, count, sharpenings,
                           out);
}
COSHIFT_ROW_FUNCTION(row, row_loop, trend_series);

static void set_power(void *state, double power) {
    trend_series *s = state;
    coshift_noise_temper(s->host, &s->noise, s->by_points_at_unit_b, power);
    set_gamma(s, s->gamma);
}

static int n_gammas(const void *state) {
    return ((const trend_series *)state)->gamma_is_auto ? COSHIFT_N_GAMMAS : 0;
}

static double select_gamma(void *state, int candidate) {
    set_gamma(state, coshift_gamma_candidate(candidate));
    return coshift_gamma_candidate(candidate);
}

static double log_jacobian(const void *state, int start, int end) {
    return coshift_log_jacobian(&((const trend_series *)state)->units, start, end);
}

static const coshift_kernel kernel = {.create = create, .block = block};
static const coshift_rows rows = {row};
static const coshift_tuning tuning = {"gamma", n_gammas, select_gamma};
static const coshift_tempering tempering = {set_power, COSHIFT_USUAL_TAILS};
static const coshift_density density = {log_jacobian};
static const coshift_ability abilities[] = {{COSHIFT_ROWS, &rows},
                                            {COSHIFT_TUNING, &tuning},
                                            {COSHIFT_TEMPERING, &tempering},
                                            {COSHIFT_DENSITY, &density},
                                            {COSHIFT_ESTIMATES, &trend_estimates},
                                            {COSHIFT_SIMULATION, &trend_simulation},
                                            {0}};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_KERNEL,
    .name = "trend",
    .version = "1",
    .summary = "Real values that follow a straight line within each regime",
    .options = options,
    .table = &kernel,
    .abilities = abilities};
COSHIFT_PLUGIN(&descriptor);
