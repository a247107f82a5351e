/* Each regime's parameters, from the Gaussian around the posterior mode. */
#include "fit.h"

#include <gsl/gsl_cdf.h>

#include <stdlib.h>
#include <string.h>

static const char *parameter(const void *state, int index) {
    static const char *const names[] = {"beta", "reproduction_number",
                                        "effective_reproduction_number"};
    (void)state;
    return index >= 0 && index < 3 ? names[index] : NULL;
}

typedef double covariance[N_TERMS][N_TERMS];

/* Extends the covariance of the terms before `term` to it. */
static void add_term(const sir_conditional *law, int term, covariance joint) {
    joint[term][term] = 1 / law->precision;
    for (int a = 0; a < term; a++) {
        joint[term][a] = 0;
        for (int b = 0; b < term; b++) {
            joint[term][a] += law->gain[b] * joint[b][a];
        }
        joint[a][term] = joint[term][a];
        joint[term][term] += law->gain[a] * joint[term][a];
    }
}

static void pass_block(const sir_block *block, covariance joint) {
    covariance next = {{0}};
    for (int x = 0; x < N_STATES * N_STATES; x++) {
        const int row = x / N_STATES;
        const int column = x % N_STATES;
        for (int a = 0; a < N_TERMS; a++) {
            for (int b = 0; b < N_TERMS; b++) {
                next[row][column] +=
                    block->transition[row][a] * joint[a][b] * block->transition[column][b];
            }
        }
    }
    memcpy(joint, next, sizeof next);
}

static coshift_interval log_normal(double centre, double variance, double z) {
    const double reach = z * sqrt(fmax(variance, 0));
    /* In a very wide law the mean would lie outside its own interval. */
    return (coshift_interval){exp(centre + fmin(variance / 2, reach)), exp(centre - reach),
                              exp(centre + reach)};
}

static void describe_fit(const sir_model *model, coshift_order order, const sir_fit *fit, double z,
                         coshift_interval *intervals, double *fitted) {
    covariance joint = {{0}};
    add_term(&fit->log_n, LOG_N, joint);
    add_term(&fit->log_i0, LOG_I, joint);
    for (int b = 0; b <= order.n_changes; b++) {
        const sir_block *block = &fit->curve.blocks[b];
        const double log_r = block->terms[LOG_BETA] - log(model->recovery_rate);
        add_term(&fit->log_beta[b], LOG_BETA, joint);
        const double variance = joint[LOG_BETA][LOG_BETA];
        *intervals++ = log_normal(block->terms[LOG_BETA], variance, z);
        *intervals++ = log_normal(log_r, variance, z);
        *intervals++ = log_normal(log_r + block->terms[LOG_S],
                                  variance + 2 * joint[LOG_BETA][LOG_S] + joint[LOG_S][LOG_S], z);
        pass_block(block, joint);
    }
    const double population = exp(fit->curve.blocks[0].terms[LOG_N]);
    for (int t = 0; t < model->n_times; t++) {
        fitted[t] = population * fit->curve.incidence[t];
    }
}

static coshift_status estimate(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted) {
    const sir_model *model = state;
    void *scratch = malloc(fit_scratch_size(model, order.n_changes));
    if (!scratch) {
        return COSHIFT_NO_MEMORY;
    }
    const sir_modes modes = find_modes(model, order, scratch);
    if (modes.count > 0) {
        const sir_fit fit = fit_order(model, order, modes.items[0].start, scratch);
        const double z = gsl_cdf_ugaussian_Pinv((1 + probability) / 2);
        describe_fit(model, order, &fit, z, intervals, fitted);
    }
    free(scratch);
    return COSHIFT_OK;
}

const coshift_estimates sir_estimates = {parameter, estimate};
