/* Draws counts from the renewal model. */
#include "renewal.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>

static const coshift_option options[] = {
    {"beta", COSHIFT_NUMBER | COSHIFT_OR_LIST | COSHIFT_REQUIRED, NULL, "[0, inf)",
     "the infection rate in each regime"},
    {"recovery_rate", COSHIFT_NUMBER, "1/6", "(0, 1]",
     "the share of the infectious who recover in a time step"},
    {"generation_interval", COSHIFT_NUMBER | COSHIFT_OR_LIST, NULL, "[0, inf)",
     "weights of the cases 1, 2, ... steps ago; replaces recovery_rate"},
    {"initial_cases", COSHIFT_NUMBER, "100", "(0, inf)", "new cases in each step before the first"},
    {"population", COSHIFT_NUMBER, NULL, "(0, inf)",
     "the people at risk; unset, they never run out"},
    {0},
};

/* GSL's Poisson draws are 32 bits wide. */
static const double largest_mean = 1e9;

static coshift_status simulate(const coshift_host *host, coshift_order order, int n_times,
                               coshift_random *random, double *values) {
    infectiousness profile = {0};
    const coshift_status status = read_infectiousness(host, &profile);
    if (status != COSHIFT_OK) {
        return status;
    }
    const gsl_rng rng = coshift_gsl_rng(random);
    const double level = coshift_number(host, "initial_cases");
    const double people =
        host->count(host, "population") > 0 ? coshift_number(host, "population") : INFINITY;
    double pool = 0;
    double infected = 0;
    for (int block = 0; block <= order.n_changes; block++) {
        const double beta = coshift_block_value(host, "beta", block);
        const int end = coshift_block_end(order, block, n_times);
        for (int t = coshift_block_start(order, block); t < end; t++) {
            pool = next_exposure(&profile, values, t, level, pool);
            const double mean = beta * pool * (1 - infected / people);
            if (!(mean < largest_mean)) {
                return host->fail(host, COSHIFT_BAD_CONFIG,
                                  "the epidemic passes a billion cases a step at time %d; lower "
                                  "beta or give a population",
                                  t + 1);
            }
            values[t] = fmin(gsl_ran_poisson(&rng, mean), floor(people - infected));
            infected += values[t];
        }
    }
    return COSHIFT_OK;
}

const coshift_simulation renewal_simulation = {options, NULL, simulate};
