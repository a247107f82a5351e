/* Overdispersed counts: within a block y is negative binomial with mean m = rate * exposure and
 * variance m + m^2 / size, and the rate is log-normal. */
#include <coshift/kit/counts.h>
#include <coshift/kit/quadrature.h>

static const coshift_option options[] = {
    {"size", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[0.01, 1e6]",
     "a count of mean m has variance m + m^2 / size; auto measures it for each series"},
    {"median_rate", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[1e-100, 1e100]",
     "median of the log-normal prior on a regime's rate; auto is the series' overall rate"},
    {"log_rate_sd", COSHIFT_NUMBER, "1.5", "[0.01, 10]", "that prior's sd, on the log scale"},
    {"impossible", COSHIFT_CHOICE, "error", "error|missing", "what a count at exposure 0 is"},
    {0}};

typedef struct overdispersed {
    coshift_counts counts; /* without its sums */
    double size;
    double median_rate;
    double log_rate_sd;
    double *log_choices; /* [t]: the term of the log mass that holds no rate */
} overdispersed;

static double log_density(const void *data, int t, const double *rate) {
    const overdispersed *s = data;
    if (!coshift_is_counted(&s->counts, t)) {
        return 0;
    }
    const double odds = *rate * coshift_seasonal_size(&s->counts, t) / s->size;
    return s->log_choices[t] - s->size * log1p(odds) -
           coshift_seasonal_count(&s->counts, t) * log1p(1 / odds);
}

static double log_prior(const void *data, const double *rate) {
    const overdispersed *s = data;
    const double z = log(*rate / s->median_rate) / s->log_rate_sd;
    return -(z * z + COSHIFT_LOG_TWO_PI) / 2 - log(*rate * s->log_rate_sd);
}

static double fitted(const void *data, int t, const double *rate) {
    return *rate * coshift_size_at(&((const overdispersed *)data)->counts, t);
}

/* Given their total, two neighbours with one rate are beta-binomial. This is the mean of Pearson's
 * statistic under that law, capped so that the few pairs that straddle a change count for little.
 */
static double pearson_mean(const coshift_counts *counts, double size) {
    double sum = 0;
    int n_pairs = 0;
    for (int last = -1, t = 0; t < counts->series->n_times; t++) {
        if (!coshift_is_counted(counts, t)) {
            continue;
        }
        const double y = coshift_seasonal_count(counts, t);
        const double total = last >= 0 ? y + coshift_seasonal_count(counts, last) : 0;
        if (total > 0) {
            const double exposure = coshift_seasonal_size(counts, t);
            const double share = exposure / (exposure + coshift_seasonal_size(counts, last));
            const double variance =
                total * share * (1 - share) * (2 * size + total) / (2 * size + 1);
            sum += fmin(10, pow(y - total * share, 2) / variance);
            n_pairs++;
        }
        last = t;
    }
    return n_pairs > 0 ? sum / n_pairs : 0;
}

/* The size, within the option's range, at which that mean is 1. */
static double measure_size(const coshift_counts *counts) {
    double low = 0.01;
    double high = 1e6;
    for (int step = 0; step < 20; step++) {
        const double middle = sqrt(low * high);
        *(pearson_mean(counts, middle) > 1 ? &high : &low) = middle;
    }
    return high;
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    overdispersed *s = host->allocate(host, 1, sizeof *s);
    double *log_choices = coshift_doubles(host, series->n_times);
    if (s == NULL || log_choices == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    *s = (overdispersed){{.series = series, .usual_size = 1},
                         coshift_number(host, "size"),
                         coshift_number(host, "median_rate"),
                         coshift_number(host, "log_rate_sd"),
                         log_choices};
    double events = 0.5; /* keeps the prior of an all-zero series proper */
    double exposure = 0;
    int n_impossible = 0;
    for (int t = 0; t < series->n_times; t++) {
        const coshift_status status = coshift_check_count(host, &s->counts, t);
        if (status != COSHIFT_OK) {
            return status;
        }
        n_impossible += coshift_is_impossible(&s->counts, t);
        if (coshift_is_counted(&s->counts, t)) {
            events += coshift_seasonal_count(&s->counts, t);
            exposure += coshift_seasonal_size(&s->counts, t);
        }
    }
    if (n_impossible > 0) {
        host->say(host, COSHIFT_NOTE,
                  "series '%s': %d of its counts are impossible, and are left out", series->name,
                  n_impossible);
    }
    if (exposure == 0) {
        return host->fail(host, COSHIFT_SKIP_SERIES, "it has no count whose exposure is above 0");
    }
    s->size = isnan(s->size) ? measure_size(&s->counts) : s->size;
    s->median_rate = isnan(s->median_rate) ? events / exposure : s->median_rate;
    for (int t = 0; t < series->n_times; t++) {
        if (coshift_is_counted(&s->counts, t)) {
            const double y = coshift_seasonal_count(&s->counts, t);
            log_choices[t] = -log(y + s->size) - gsl_sf_lnbeta(s->size, y + 1);
        }
    }
    const double reach = exp(5 * s->log_rate_sd);
    const coshift_parameter rate = {"rate", s->median_rate / reach, s->median_rate * reach, true};
    const coshift_integrand integrand = {s, log_density, log_prior, fitted, {rate}};
    return coshift_quadrature_make(host, series, &integrand, state);
}

static const coshift_dimensions dimensions = {1, 2};
COSHIFT_QUADRATURE_PLUGIN("negative_binomial", "1",
                          "Overdispersed counts whose rate changes, with an optional exposure",
                          options, create, {COSHIFT_DIMENSIONS, &dimensions});
