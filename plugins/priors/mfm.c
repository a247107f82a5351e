/* A mixture of finite mixtures (Miller and Harrison, 2018): K components, with symmetric
 * Dirichlet(shape) weights. With (x)_n the rising factorial, n series at t tables have probability
 *
 *     V(t) * prod over tables of (shape)_size,
 *     V(t) = sum over K >= t of P(K) * K!/(K - t)! / (shape K)_n. */
#include <coshift/prior.h>

#include <gsl/gsl_sf_gamma.h>

#include <math.h>
#include <string.h>

/* Terms this many nats below the largest are left out of a sum. */
#define NEGLIGIBLE 50.0

typedef enum count_law { POISSON, GEOMETRIC, FIXED } count_law;

typedef struct prior {
    int n_series;
    count_law law;
    double components;
    double shape;
    double *log_v;           /* [t] */
    double *mean_components; /* [t] */
} prior;

static const coshift_option options[] = {
    {"components", COSHIFT_NUMBER, "3", "[1, 1000]", "the prior mean of the number of components"},
    {"distribution", COSHIFT_CHOICE, "geometric", "geometric|poisson|fixed",
     "the law of that number: geometric from 1, 1 plus a Poisson, or exactly `components`"},
    {"shape", COSHIFT_NUMBER, "1", "[1e-6, 1e6]",
     "of the components' Dirichlet weights; larger gives clusters of more equal size"},
    {0}};

static double log_gamma(double x) {
    return gsl_sf_lngamma(x); /* x is positive, so GSL raises no error */
}

static double log_count_prior(const prior *self, int count) {
    const double excess = self->components - 1;
    switch (self->law) {
    case POISSON:
        return (count - 1) * log(excess) - excess - log_gamma(count);
    case GEOMETRIC:
        return (count - 1) * log(excess) - count * log(self->components);
    default:
        return count == self->components ? 0 : -INFINITY;
    }
}

/* The part of a term that is free of t: log of P(K) * K! / (shape K)_n. */
static double log_factor(const prior *self, int count) {
    return log_count_prior(self, count) + log_gamma(count + 1) + log_gamma(self->shape * count) -
           log_gamma(self->shape * count + self->n_series);
}

/* Raising t multiplies a term by K - t, which favours a larger K. So a K that is too large to
 * matter at t = n, where the terms have one peak, matters at no t. */
static int most_components(const prior *self) {
    if (self->law == FIXED) {
        return (int)self->components;
    }
    double peak = -INFINITY;
    for (int count = self->n_series;; count++) {
        const double term = log_factor(self, count) - log_gamma(count - self->n_series + 1);
        peak = fmax(peak, term);
        if (term < peak - NEGLIGIBLE) {
            return count;
        }
    }
}

/* Below t = n the terms can have two peaks, so each sum looks at every K still in play. */
static void sum_over_components(prior *self, int most, const double *factors,
                                const double *log_factorials) {
    for (int t = 1, least = 1; t <= self->n_series; t++) {
        least = least > t ? least : t;
        double peak = -INFINITY;
#pragma omp simd reduction(max : peak)
        for (int count = least; count <= most; count++) {
            const double term = factors[count] - log_factorials[count - t];
            peak = term > peak ? term : peak;
        }
        double total = 0;
        double moment = 0;
        for (int count = least; count <= most; count++) {
            const double behind = factors[count] - log_factorials[count - t] - peak;
            if (behind > -NEGLIGIBLE) {
                least = total > 0 ? least : count;
                total += exp(behind);
                moment += count * exp(behind);
            }
        }
        self->log_v[t] = peak + log(total);
        self->mean_components[t] = self->law == FIXED ? NAN : moment / total;
    }
}

static coshift_status tabulate(const coshift_host *host, prior *self) {
    const int most = most_components(self);
    double *factors = host->allocate(host, most + 1, sizeof(double));
    double *log_factorials = host->allocate(host, most + 1, sizeof(double));
    self->log_v = host->allocate(host, self->n_series + 1, sizeof(double));
    self->mean_components = host->allocate(host, self->n_series + 1, sizeof(double));
    if (!factors || !log_factorials || !self->log_v || !self->mean_components) {
        return COSHIFT_NO_MEMORY;
    }
    for (int count = 1; count <= most; count++) {
        factors[count] = log_factor(self, count);
        log_factorials[count] = log_gamma(count + 1);
    }
    sum_over_components(self, most, factors, log_factorials);
    return COSHIFT_OK;
}

static coshift_status create(const coshift_host *host, const coshift_panel *panel, void **state) {
    prior *self = host->allocate(host, 1, sizeof *self);
    if (self == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const char *law = coshift_text(host, "distribution");
    self->n_series = panel->n_series;
    self->components = coshift_number(host, "components");
    self->shape = coshift_number(host, "shape");
    self->law = self->components == 1 || strcmp(law, "fixed") == 0 ? FIXED
                : strcmp(law, "poisson") == 0                      ? POISSON
                                                                   : GEOMETRIC;
    if (self->law == FIXED && self->components != floor(self->components)) {
        return host->fail(host, COSHIFT_BAD_CONFIG,
                          "components must be a whole number with distribution: fixed");
    }
    *state = self;
    return tabulate(host, self);
}

static void weights(const void *state, const coshift_partition_weights *out) {
    const prior *self = state;
    for (int i = 1; i <= self->n_series; i++) {
        out->by_count[i] = self->log_v[i];
        out->by_size[i] = out->by_size[i - 1] + log(self->shape + (i - 1));
    }
}

static double mean_components(const void *state, int n_tables) {
    return ((const prior *)state)->mean_components[n_tables];
}

static const coshift_partition_prior table = {.create = create, .weights = weights};
static const coshift_integrated integrated = {.parameter = "components", .mean = mean_components};
static const coshift_ability abilities[] = {{COSHIFT_INTEGRATED, &integrated}, {0}};

static const coshift_descriptor descriptor = {
    .role = COSHIFT_PARTITION_PRIOR,
    .name = "mfm",
    .version = "1",
    .summary = "A finite mixture with a prior on its number of components: fewer stray clusters",
    .options = options,
    .table = &table,
    .abilities = abilities};

COSHIFT_PLUGIN(&descriptor);
