#include "walk.h"

static const coshift_option options[] = {
    {"gamma", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[0, 1)",
     "correlation of neighbouring steps; auto picks it for each series by evidence"},
    {"a", COSHIFT_NUMBER, "1", "[1e-6, 1e6]",
     "shape of the Gamma prior on the precision of a regime's steps"},
    {"b", COSHIFT_NUMBER, "1", "[1e-100, 1e100]",
     "rate of that prior, where the series' usual step has variance 1"},
    {"c", COSHIFT_NUMBER, "1", "[1e-100, 1e100]",
     "weight, in steps, of the prior that a regime drifts as the whole series does"},
    {"jump", COSHIFT_NUMBER, "5", "[1e-6, 1e6]", "the median size of a jump, in usual steps"},
    COSHIFT_LOG_OPTION,
    {0}};

static void take_steps(walk_series *s) {
    for (int last = -1, t = 0; t < s->noise.n_times; t++) {
        s->spans[t] = last < 0 ? 0 : t - last;
        s->steps[t] = last < 0 ? NAN : s->levels[t] - s->levels[last];
        last = isnan(s->levels[t]) ? last : t;
    }
}

/* By medians, which jumps hardly move. Steps that equal the median are left out of the spread, so
 * that a pegged stretch does not pass for the noise. */
static coshift_scale measure_steps(const walk_series *s, double *scratch) {
    const int n = s->noise.n_times;
    for (int t = 0; t < n; t++) {
        scratch[t] = s->steps[t] / s->spans[t];
    }
    const double centre = coshift_median(scratch, n);
    const double range = coshift_measure(s->levels, n).spread;
    for (int t = 0; t < n; t++) {
        const double off = fabs(s->steps[t] - centre * s->spans[t]) / sqrt(s->spans[t]);
        scratch[t] = off > 1e-9 * range ? off : NAN;
    }
    const double spread = coshift_median(scratch, n) / sqrt(COSHIFT_MEDIAN_SQUARE);
    return (coshift_scale){isnan(centre) ? 0 : centre, isnan(spread) ? range : spread};
}

static double log_cauchy(double x, double scale) {
    return -log(M_PI * scale) - log1p(x / scale * (x / scale));
}

/* The series' first point has no step, so it is always a jump: from the series' mean, on the scale
 * of its standard deviation. */
static void weigh_jumps(walk_series *s) {
    const int n = s->noise.n_times;
    const double unit = s->units.scale.spread;
    const double usual_jump = coshift_number(s->host, "jump");
    const coshift_scale whole = coshift_measure(s->levels, n);
    for (int t = n, start = n - 1; start >= 0; start--) {
        t = isnan(s->levels[start]) ? t : start;
        s->after[start] = t < n ? t + 1 : n;
        if (t < n && s->spans[t] == 0) {
            s->log_step[start] = -1e200;
            s->log_jump[start] =
                log_cauchy((s->levels[t] - whole.centre) / unit, whole.spread / unit);
        } else if (t < n) {
            s->log_step[start] = log(0.5);
            s->log_jump[start] = log(0.5) + log_cauchy(s->steps[t], usual_jump * sqrt(s->spans[t]));
        }
    }
}

static void set_gamma(walk_series *s, double gamma) {
    s->gamma = gamma;
    const coshift_link linked = coshift_link_of(gamma);
    const coshift_link unlinked = coshift_link_of(0);
    for (int last = -1, t = 0; t < s->noise.n_times; t++) {
        const bool stepped = !isnan(s->steps[t]);
        const bool follows = stepped && s->spans[t] == 1 && s->spans[last] == 1;
        const coshift_link link = follows ? linked : unlinked;
        const double x = stepped ? sqrt(s->spans[t]) : 0;
        const double r = stepped ? s->steps[t] / x : 0;
        const double hidden = stepped ? 2 * s->units.rounding / s->spans[t] : 0;
        const double log_span = s->spans[t] > 1 && stepped ? log(s->spans[t]) : 0;
        const double white_x = coshift_whiten(link, x, 1);
        const double white_r = coshift_whiten(link, r, follows ? s->steps[last] : 0);
        const int opening = isnan(s->levels[t]) ? t + 1 : last + 1;
        coshift_lagged_add(s->xx, opening, t, white_x * white_x, x * x);
        coshift_lagged_add(s->xr, opening, t, white_x * white_r, x * r);
        coshift_lagged_add(s->rr, opening, t,
                           white_r * white_r + coshift_whiten_variance(link, hidden),
                           r * r + hidden);
        coshift_lagged_add(s->log_variance, opening, t, log_span + link.log_innovation, log_span);
        last = isnan(s->levels[t]) ? last : t;
    }
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    const int n = series->n_times;
    walk_series *s = host->allocate(host, 1, sizeof *s);
    double *levels = coshift_doubles(host, 4 * (int64_t)n);
    int *spans = host->allocate(host, 2 * (int64_t)n, sizeof *spans);
    if (s == NULL || levels == NULL || spans == NULL || !coshift_lagged_make(host, n, &s->xx) ||
        !coshift_lagged_make(host, n, &s->xr) || !coshift_lagged_make(host, n, &s->rr) ||
        !coshift_lagged_make(host, n, &s->log_variance) ||
        !coshift_noise_make(host, series->values[0], n, 1, coshift_number(host, "a"),
                            coshift_number(host, "b"), &s->noise)) {
        return COSHIFT_NO_MEMORY;
    }
    const coshift_status status = coshift_take_logs(host, series, levels, &s->units);
    if (status != COSHIFT_OK) {
        return status;
    }
    const double gamma = coshift_number(host, "gamma");
    s->host = host;
    s->c = coshift_number(host, "c");
    s->gamma_is_auto = isnan(gamma);
    s->levels = levels;
    s->steps = levels + n;
    s->log_step = s->steps + n;
    s->log_jump = s->log_step + n;
    s->spans = spans;
    s->after = spans + n;
    take_steps(s);
    const coshift_scale scale = measure_steps(s, s->log_step);
    for (int t = 0; t < n; t++) {
        s->steps[t] = (s->steps[t] - scale.centre * spans[t]) / scale.spread;
    }
    s->units.scale = scale;
    s->units.rounding = coshift_rounding_variance(levels, n) / scale.spread / scale.spread;
    weigh_jumps(s);
    set_gamma(s, s->gamma_is_auto ? 0 : gamma);
    *state = s;
    return COSHIFT_OK;
}

static const double gammas[] = {0, 0.3, 0.6, 0.85, 0.97};

static int n_gammas(const void *state) {
    return ((const walk_series *)state)->gamma_is_auto ? (int)(sizeof gammas / sizeof *gammas) : 0;
}

static double select_gamma(void *state, int candidate) {
    set_gamma(state, gammas[candidate]);
    return gammas[candidate];
}

static double log_jacobian(const void *state, int start, int end) {
    return coshift_log_jacobian(&((const walk_series *)state)->units, start, end);
}

static const coshift_kernel kernel = {.create = create, .block = walk_block};
static const coshift_tuning tuning = {"gamma", n_gammas, select_gamma};
/* A walk expects to wander, so rough noise misleads it less. With the power inside the integral, a
 * short series would lose its brief shocks. */
static const coshift_tempering tempering = {.tails = 2};
static const coshift_density density = {log_jacobian};
static const coshift_ability abilities[] = {{COSHIFT_ROWS, &walk_rows},
                                            {COSHIFT_TUNING, &tuning},
                                            {COSHIFT_TEMPERING, &tempering},
                                            {COSHIFT_DENSITY, &density},
                                            {COSHIFT_ESTIMATES, &walk_estimates},
                                            {COSHIFT_SIMULATION, &walk_simulation},
                                            {0}};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_KERNEL,
    .name = "walk",
    .version = "1",
    .summary = "Values that wander, whose drift and volatility change, with jumps",
    .options = options,
    .table = &kernel,
    .abilities = abilities};
COSHIFT_PLUGIN(&descriptor);
