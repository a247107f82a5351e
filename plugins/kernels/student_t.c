/* Heavy-tailed returns: within a block y is Student's t about a mean that all regimes share, and
 * (spread / sd)^2 ~ Gamma(a, b), where spread is the series' robust standard deviation. */
#include <coshift/kit/quadrature.h>
#include <coshift/kit/robust_scale.h>

static const coshift_option options[] = {
    {"degrees_of_freedom", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", "[2.1, 1e6]",
     "the fewer, the heavier the tails; auto fits one number to the whole panel"},
    {"mean", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "auto", NULL, "of every regime; auto is the median"},
    {"a", COSHIFT_NUMBER, "1", "[0.5, 1e3]", "shape of the Gamma prior on a regime's precision"},
    {"b", COSHIFT_NUMBER, "0.1", "[1e-6, 1e6]", "its rate; calmer regimes need a lower one"},
    {0}};
static const double degrees[] = {2.5, 3, 4, 5, 7, 12, 30, 1000};
static const coshift_panel_fit fitted_to_panel[] = {{"degrees_of_freedom", 8, degrees}, {0}};
static const coshift_tempering tempering = {.tails = INFINITY};

typedef struct returns {
    const double *y;
    double mean, spread, nu, a, b, log_constant;
} returns;

static double log_density(const void *data, int t, const double *sd) {
    const returns *r = data;
    const double z = (r->y[t] - r->mean) / *sd;
    return r->log_constant - log(*sd) - (r->nu + 1) / 2 * log1p(z * z / (r->nu - 2));
}

static double log_prior(const void *data, const double *sd) {
    const returns *r = data;
    const double scaled = r->b * pow(r->spread / *sd, 2);
    return log(2 / *sd) + r->a * log(scaled) - scaled - gsl_sf_lngamma(r->a);
}

static double fitted(const void *data, int t, const double *sd) {
    (void)t, (void)sd;
    return ((const returns *)data)->mean;
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    const int n = series->n_times;
    returns *r = host->allocate(host, 1, sizeof *r);
    double *scratch = coshift_doubles(host, n);
    if (r == NULL || scratch == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const double *y = series->values[0];
    const coshift_scale scale = coshift_robust_scale(y, n, coshift_number(host, "mean"), scratch);
    *r = (returns){.y = y, .mean = scale.centre, .spread = scale.spread};
    r->nu = coshift_number(host, "degrees_of_freedom");
    r->a = coshift_number(host, "a");
    r->b = coshift_number(host, "b");
    r->log_constant = -gsl_sf_lnbeta(r->nu / 2, 0.5) - log(r->nu - 2) / 2;
    const coshift_parameter sd = {"sd", r->spread / 20, r->spread * 200, true};
    const coshift_integrand integrand = {r, log_density, log_prior, fitted, {sd}};
    return coshift_quadrature_make(host, series, &integrand, state);
}

COSHIFT_QUADRATURE_PLUGIN("student_t", "1", "Heavy-tailed returns whose spread changes", options,
                          create, COSHIFT_IN_DATA_UNITS, {COSHIFT_PANEL_FIT, fitted_to_panel},
                          {COSHIFT_TEMPERING, &tempering});
