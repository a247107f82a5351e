/* What partition priors have in common. */
#ifndef COSHIFT_KIT_PRIOR_H
#define COSHIFT_KIT_PRIOR_H

#include <coshift/prior.h>
#include <coshift/random.h>

#include <math.h>

/* The seating of a Pitman-Yor process; discount 0 is the Dirichlet process. Its strength is
 * concentration + discount, which is positive. */
typedef struct coshift_seating {
    int n_series;
    double discount;
    double *by_count;
    double *mean_concentration; /* given the number of tables; NULL when it is fixed */
} coshift_seating;

/* by_count[k] = log of prod_{i<k}(concentration + i discount) / (concentration + 1)_{n-1}. The
 * strength is in logs because it can be as large as 2^T. */
static inline void coshift_seating_counts(int n_series, double log_strength, double discount,
                                          double *by_count) {
    double total = 0;
    for (int i = 1; i < n_series; i++) {
        total -= coshift_log_add(log_strength, log(i - discount));
    }
    by_count[0] = -INFINITY;
    for (int k = 1; k <= n_series; k++) {
        by_count[k] = total;
        total += coshift_log_add(log_strength, log((k - 1) * discount));
    }
}

/* Integrates the strength out under a Gamma(shape, rate) prior, by the trapezoid rule in its log.
 * The rule's weights are normalised, so the result is a proper prior whatever the step. */
static inline void coshift_seating_integrate(const coshift_seating *seating, double shape,
                                             double rate, double *work) {
    const int n = seating->n_series;
    const double least = log(shape / rate) - 25 / shape - 8 / sqrt(shape);
    const double most = log((shape + 10 * sqrt(shape) + n + 40) / rate);
    const int steps = (int)((most - least) * fmax(8, 1.5 * sqrt(shape + n)));
    double log_total = -INFINITY;
    for (int k = 0; k <= n; k++) {
        seating->by_count[k] = -INFINITY;
    }
    for (int step = 0; step <= steps; step++) {
        const double log_strength = least + (most - least) * step / steps;
        const double strength = exp(log_strength);
        const double log_weight = shape * log_strength - rate * strength;
        log_total = coshift_log_add(log_total, log_weight);
        coshift_seating_counts(n, log_strength, seating->discount, work);
        for (int k = 1; k <= n; k++) {
            seating->by_count[k] = coshift_log_add(seating->by_count[k], log_weight + work[k]);
            const double share = exp(log_weight + work[k] - seating->by_count[k]);
            seating->mean_concentration[k] +=
                share * (strength - seating->discount - seating->mean_concentration[k]);
        }
    }
    for (int k = 1; k <= n; k++) {
        seating->by_count[k] -= log_total;
    }
}

/* A log_strength of NaN is integrated out, under the options concentration_prior.shape and
 * concentration_prior.rate. */
static inline coshift_status coshift_seating_create(const coshift_host *host, int n_series,
                                                    double log_strength, double discount,
                                                    void **state) {
    coshift_seating *seating = (coshift_seating *)host->allocate(host, 1, sizeof *seating);
    const int64_t size = (int64_t)n_series + 1;
    double *arrays = (double *)host->allocate(host, 3 * size, sizeof *arrays);
    if (seating == NULL || arrays == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    seating->n_series = n_series;
    seating->discount = discount;
    seating->by_count = arrays;
    if (isnan(log_strength)) {
        seating->mean_concentration = arrays + size;
        coshift_seating_integrate(seating, coshift_number(host, "concentration_prior.shape"),
                                  coshift_number(host, "concentration_prior.rate"),
                                  arrays + 2 * size);
    } else {
        coshift_seating_counts(n_series, log_strength, discount, seating->by_count);
    }
    *state = seating;
    return COSHIFT_OK;
}

/* For coshift_partition_prior. by_size[m] = log (1 - discount)_{m-1}. */
static inline void coshift_seating_weights(const void *state,
                                           const coshift_partition_weights *weights) {
    const coshift_seating *seating = (const coshift_seating *)state;
    for (int m = 1; m <= seating->n_series; m++) {
        weights->by_count[m] = seating->by_count[m];
        weights->by_size[m] = m == 1 ? 0 : weights->by_size[m - 1] + log(m - 1 - seating->discount);
    }
}

/* For coshift_integrated. */
static inline double coshift_seating_mean(const void *state, int n_tables) {
    const coshift_seating *seating = (const coshift_seating *)state;
    return seating->mean_concentration != NULL ? seating->mean_concentration[n_tables] : NAN;
}

#endif
