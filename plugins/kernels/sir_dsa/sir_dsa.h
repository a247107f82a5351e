/* The SIR model of dynamical survival analysis.
 *
 *     S' = -beta S I,   I' = beta S I - recovery_rate I,   S(0) = 1,   I(0) = i0
 *
 * A case falls in step t with probability (S(t) - S(t + 1)) / (the sum of that over the steps
 * seen). This multinomial is what remains of Poisson counts with means N (S(t) - S(t + 1)) once
 * log N is integrated out under a flat prior, and the code works with N, the population, because
 * the Poisson form is a sum over the blocks. */
#ifndef SIR_DSA_H
#define SIR_DSA_H

#include <coshift/kit/kernel.h>

typedef enum integration { LAPLACE, IMPORTANCE, MONTE_CARLO } integration;

/* The epidemic as read off the counts, with no order in mind. Arrays run over 0..n_times. */
typedef struct sir_sketch {
    double population;
    double *log_pool;      /* log(N I) */
    double *root_pool;     /* sqrt(N I) */
    double *pool_variance; /* of log_pool */
    double *clock;         /* the integral of S */
} sir_sketch;

/* Running sums of a weighted regression of r on c. */
typedef struct sir_sums {
    double *w, *wc, *wr, *wcc, *wcr, *wrr;
} sir_sums;

typedef struct sir_model {
    const coshift_host *host;
    int n_times;
    const double *counts; /* NaN where missing */
    double total;
    double recovery_rate;
    double shape;
    double rate;
    double log_gamma_constant;
    double log_i0_median;
    double log_i0_sd;
    double temper;
    integration method;
    int draws;

    sir_sketch sketch;
    sir_sums sums;
    double pilot_score; /* of a good order */
    double pilot_log_i0;
    bool try_many_starts;
} sir_model;

/* The prior densities of log beta and log i0. */
static inline double log_beta_prior(const sir_model *model, double beta, double log_beta) {
    return model->log_gamma_constant + model->shape * log_beta - model->rate * beta;
}

static inline double log_i0_prior(const sir_model *model, double log_i0) {
    const double z = (log_i0 - model->log_i0_median) / model->log_i0_sd;
    return -(z * z + COSHIFT_LOG_TWO_PI) / 2 - log(model->log_i0_sd);
}

/* stand_in.c: a block marginal that approximates the model, from the sketch and the sums. */
double stand_in_block(const void *state, int start, int end);
void stand_in_row(const void *state, int end, int first, int count, double *out);

/* pilot.c: fills the sketch, the sums and the pilot's fields, and returns the order it used. */
coshift_status run_pilot(sir_model *model, coshift_order *order);

/* sampling.c: unbiased estimates of the marginal likelihood, as logs. */
double importance_score(const sir_model *model, coshift_order order, uint64_t seed, void *scratch);
double monte_carlo_score(const sir_model *model, coshift_order order, double log_i0, uint64_t seed);

extern const coshift_estimates sir_estimates;
extern const coshift_simulation sir_simulation;

#endif
