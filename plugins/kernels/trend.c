/* A straight line per regime. Within a block y = level + tilt * u + N(0, 1 / eta), where u runs
 * from -1 at the block's start to 1 at its end; level and tilt | eta ~ N(0, 1 / (c eta)), and
 * eta ~ Gamma(a, b). A prior on the rise over the block suits short and long regimes alike. */
#include <coshift/kernel_kit.h>

static const coshift_option options[] = {
    {"a", COSHIFT_NUMBER, "1", "[1e-6, 1e6]", "shape of the Gamma prior on a regime's precision"},
    {"b", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[1e-100, 1e100]",
     "rate of that prior; auto is a times the noise variance that neighbouring points show"},
    {"c", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[1e-9, 1e9]",
     "weight, in points, of the prior mean 0 of a regime's level and tilt; auto spans the series"},
    {"standardize", COSHIFT_BOOLEAN, "true", NULL, "give each series mean 0 and variance 1 first"},
    {0}};

typedef struct trend_series {
    const coshift_host *host;
    coshift_scale scale;
    coshift_noise noise;
    double c;
    coshift_sum x, xx, y, xy, yy; /* x is twice the time, so that a block's middle is whole */
} trend_series;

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

/* Sets c and returns b. Noise is often far smaller than the series' own spread, so fixed values
 * would either drown it or forbid the levels. */
static double choose_prior(trend_series *s, const double *y, int n_times, double *scratch) {
    int seen = 0;
    for (int t = 0; t < n_times; t++) {
        seen += !isnan(y[t]);
    }
    const double squares = coshift_sum_over(s->yy, 0, n_times);
    const double mean_square = squares > 0 ? squares / seen : 1;
    const double share = fmax(1e-6, fmin(1, noise_variance(y, n_times, scratch) / mean_square));
    const double b = coshift_number(s->host, "b");
    const double c = coshift_number(s->host, "c");
    s->c = isnan(c) ? 0.1 * share : c;
    return isnan(b) ? coshift_number(s->host, "a") * share * mean_square : b;
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    const int n = series->n_times;
    trend_series *s = host->allocate(host, 1, sizeof *s);
    double *y = coshift_doubles(host, 2 * (int64_t)n);
    if (s == NULL || y == NULL || !coshift_sum_make(host, n, &s->x) ||
        !coshift_sum_make(host, n, &s->xx) || !coshift_sum_make(host, n, &s->y) ||
        !coshift_sum_make(host, n, &s->xy) || !coshift_sum_make(host, n, &s->yy)) {
        return COSHIFT_NO_MEMORY;
    }
    s->host = host;
    s->scale = coshift_take(host, series, 0, y);
    for (int t = 0; t < n; t++) {
        const double x = isnan(y[t]) ? NAN : 2.0 * t;
        coshift_sum_add(s->x, t, x);
        coshift_sum_add(s->xx, t, x * x);
        coshift_sum_add(s->y, t, y[t]);
        coshift_sum_add(s->xy, t, x * y[t]);
        coshift_sum_add(s->yy, t, y[t] * y[t]);
    }
    const coshift_status status = coshift_check_squares(host, coshift_sum_over(s->yy, 0, n));
    if (status != COSHIFT_OK) {
        return status;
    }
    const double b = fmax(1e-300, choose_prior(s, y, n, y + n));
    *state = s;
    return coshift_noise_make(host, y, n, 1, coshift_number(host, "a"), b, &s->noise)
               ? COSHIFT_OK
               : COSHIFT_NO_MEMORY;
}

/* The line's value at u = pivot is independent of its tilt. Weights are in points. */
typedef struct posterior {
    double pivot;
    double value;
    double value_weight;
    double tilt;
    double tilt_weight;
    double rate;
} posterior;

COSHIFT_LOOP posterior update(const trend_series *s, int start, int end) {
    const double points = coshift_points(&s->noise, start, end);
    const double middle = start + end - 1;
    const double per_length = 1.0 / (end - start);
    const double x = coshift_sum_over(s->x, start, end);
    const double y = coshift_sum_over(s->y, start, end);
    const double offset = x - middle * points;
    const double u = offset * per_length;
    const double uu =
        (coshift_sum_over(s->xx, start, end) - middle * (x + offset)) * per_length * per_length;
    const double uy = (coshift_sum_over(s->xy, start, end) - middle * y) * per_length;

    posterior p;
    p.value_weight = s->c + points;
    const double per_weight = 1 / p.value_weight;
    p.pivot = u * per_weight;
    p.value = y * per_weight;
    p.tilt_weight = s->c + coshift_at_least(0, uu - p.pivot * u);
    p.tilt = (uy - p.pivot * y) / p.tilt_weight;
    const double explained = p.value * y + p.tilt * (uy - p.pivot * y);
    p.rate =
        s->noise.b + 0.5 * coshift_at_least(0, coshift_sum_over(s->yy, start, end) - explained);
    return p;
}

/* The determinant of the posterior precision over that of the prior. */
COSHIFT_LOOP double sharpening(const trend_series *s, posterior p) {
    return p.value_weight * p.tilt_weight * (1 / (s->c * s->c));
}

static double block(const void *state, int start, int end) {
    const trend_series *s = state;
    const int points = coshift_points(&s->noise, start, end);
    if (points == 0) {
        return 0;
    }
    const posterior p = update(s, start, end);
    return coshift_noise_marginal(&s->noise, points, log(p.rate)) - 0.5 * log(sharpening(s, p));
}

COSHIFT_LOOP void row_loop(const trend_series *s, int end, int first, int count,
                           double *restrict out) {
    double sharpenings[COSHIFT_ROW_LIMIT];
#pragma omp simd
    for (int j = 0; j < count; j++) {
        const posterior p = update(s, first + j, end);
        out[j] = p.rate;
        sharpenings[j] = sharpening(s, p);
    }
    s->host->log_each(out, count);
    s->host->log_each(sharpenings, count);
    coshift_noise_row(&s->noise, end, first, count, out);
#pragma omp simd
    for (int j = 0; j < count; j++) {
        out[j] -= 0.5 * sharpenings[j];
    }
}
COSHIFT_ROW_FUNCTION(row, row_loop, trend_series);

enum { LEVEL, SLOPE, SD, N_PARAMETERS };

static const char *parameter(const void *state, int index) {
    (void)state;
    static const char *const names[N_PARAMETERS] = {"level", "slope", "sd"};
    return index < N_PARAMETERS ? names[index] : NULL;
}

/* The level is the line's value at the regime's first time, and the slope is per time step. */
static void estimate_block(const void *state, int start, int end, double probability,
                           coshift_interval *intervals, double *fitted) {
    const trend_series *s = state;
    const int points = coshift_points(&s->noise, start, end);
    if (points == 0) {
        return;
    }
    const posterior p = update(s, start, end);
    const double spread = s->scale.spread;
    const double shape = s->noise.a + 0.5 * points;
    const double sd = spread * sqrt(p.rate / shape);
    const double step = 2.0 / (end - start);
    const double lever = step / 2 - 1 - p.pivot;
    intervals[LEVEL] = coshift_t_interval(
        s->scale.centre + spread * (p.value + p.tilt * lever),
        sd * sqrt(1 / p.value_weight + lever * lever / p.tilt_weight), 2 * shape, probability);
    const coshift_interval slope = coshift_t_interval(
        spread * p.tilt * step, sd * step / sqrt(p.tilt_weight), 2 * shape, probability);
    if (points > 1) {
        intervals[SLOPE] = slope;
    }
    intervals[SD] = coshift_stretch(coshift_sd_interval(shape, p.rate, probability), spread);
    for (int t = start; t < end; t++) {
        fitted[t] = intervals[LEVEL].mean + slope.mean * (t - start);
    }
}

static coshift_status estimate(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted) {
    const trend_series *s = state;
    return coshift_estimate_blocks(estimate_block, N_PARAMETERS, s->noise.n_times, s, order,
                                   probability, intervals, fitted);
}

static const coshift_option simulation_options[] = {
    {"level", COSHIFT_PER_REGIME, "auto", NULL, "each regime's first level; auto is N(0, 1)"},
    {"slope", COSHIFT_PER_REGIME, "auto", NULL,
     "each regime's slope per time step; auto makes the rise over the regime N(0, 4)"},
    {"sd", COSHIFT_PER_REGIME, "auto", "[0, 1e100]",
     "each regime's standard deviation; auto is log-normal about 0.25"},
    {"continuous", COSHIFT_BOOLEAN, "false", NULL,
     "start each later regime on the line of the one before, and ignore its level"},
    {0}};

static coshift_status simulate(const coshift_host *host, coshift_order order, int n_times,
                               coshift_random *random, double *values) {
    double line = 0;
    for (int b = 0; b <= order.n_changes; b++) {
        const int start = coshift_block_start(order, b);
        const int end = coshift_block_end(order, b, n_times);
        const double level = coshift_block_value_or(host, "level", b, coshift_normal(random));
        const double slope =
            coshift_block_value_or(host, "slope", b, 2 * coshift_normal(random) / (end - start));
        const double sd =
            coshift_block_value_or(host, "sd", b, 0.25 * exp(0.25 * coshift_normal(random)));
        line = b > 0 && coshift_flag(host, "continuous") ? line : level;
        for (int t = start; t < end; t++) {
            values[t] = line + sd * coshift_normal(random);
            line += slope;
        }
    }
    return COSHIFT_OK;
}

static const coshift_kernel kernel = {.create = create, .block = block};
static const coshift_rows rows = {row};
static const coshift_estimates estimates = {parameter, estimate};
static const coshift_simulation simulation = {simulation_options, NULL, simulate};
static const coshift_ability abilities[] = {
    {COSHIFT_ROWS, &rows}, {COSHIFT_ESTIMATES, &estimates}, {COSHIFT_SIMULATION, &simulation}, {0}};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_KERNEL,
    .name = "trend",
    .version = "1",
    .summary = "Real values that follow a straight line within each regime",
    .options = options,
    .table = &kernel,
    .abilities = abilities};
COSHIFT_PLUGIN(&descriptor);
