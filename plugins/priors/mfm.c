/* A mixture of finite mixtures (Miller and Harrison, 2018): K components, with symmetric
 * Dirichlet(shape) weights. With (x)_n the rising factorial, n series at t tables have probability
 *
 *     V(t) * prod over tables of (shape)_size,
 *     V(t) = sum over K >= t of P(K) * K!/(K - t)! / (shape K)_n. */
#include <coshift/prior.h>
#include <coshift/random.h>

#include <gsl/gsl_sf_gamma.h>

#include <string.h>

/* A sum ends when its terms are falling and have dropped this many nats below it. */
#define NEGLIGIBLE 50.0

typedef enum count_law { POISSON, GEOMETRIC, FIXED } count_law;

typedef struct prior {
    int n_series;
    count_law law;
    double components;
    double shape;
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
    if (self->law == POISSON) {
        return (count - 1) * log(excess) - excess - log_gamma(count);
    }
    return (count - 1) * log(excess) - count * log(self->components);
}

static double log_seating(const prior *self, int count, int n_tables) {
    return log_gamma(count + 1) - log_gamma(count - n_tables + 1) + log_gamma(self->shape * count) -
           log_gamma(self->shape * count + self->n_series);
}

/* log V(t), and the mean of K under its terms. */
static double sum_over_components(const prior *self, int n_tables, double *mean) {
    *mean = self->components;
    if (self->law == FIXED) {
        return n_tables > self->components ? -INFINITY
                                           : log_seating(self, (int)self->components, n_tables);
    }
    double total = -INFINITY;
    double term = -INFINITY;
    double before = -INFINITY;
    for (int count = n_tables; term >= before || term > total - NEGLIGIBLE; count++) {
        before = term;
        term = log_count_prior(self, count) + log_seating(self, count, n_tables);
        total = coshift_log_add(total, term);
        *mean += (count - *mean) * exp(term - total);
    }
    return total;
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
    return COSHIFT_OK;
}

static void weights(const void *state, const coshift_partition_weights *out) {
    const prior *self = state;
    for (int i = 1; i <= self->n_series; i++) {
        double mean = 0;
        out->by_count[i] = sum_over_components(self, i, &mean);
        out->by_size[i] = out->by_size[i - 1] + log(self->shape + (i - 1));
    }
}

static double mean_components(const void *state, int n_tables) {
    const prior *self = state;
    double mean = NAN;
    if (self->law != FIXED) {
        sum_over_components(self, n_tables, &mean);
    }
    return mean;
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
