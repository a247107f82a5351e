/* The posterior mode of (log i0, log beta) for one order, and the Gaussian around it. */
#ifndef SIR_FIT_H
#define SIR_FIT_H

#include "curve.h"

/* The Gaussian law of one term given the terms before it. Its mean lies `step` from the curve's own
 * value, plus gain times each earlier term's distance from the curve. */
typedef struct sir_conditional {
    double step;
    double gain[N_STATES];
    double precision;
} sir_conditional;

typedef struct sir_curve {
    sir_block *blocks;
    double *incidence;    /* [t], as a share of the population */
    double log_posterior; /* unnormalised; -INFINITY if the curve cannot be followed */
} sir_curve;

typedef struct sir_fit {
    double log_marginal; /* Laplace's; the rest is unset when this is -INFINITY */
    sir_curve curve;
    sir_conditional log_n;
    sir_conditional log_i0;
    sir_conditional *log_beta; /* [block] */
} sir_fit;

size_t fit_scratch_size(const sir_model *model, int n_changes);
/* Climbs from the sketch, taken to have this population. The result points into scratch. */
sir_fit fit_order(const sir_model *model, coshift_order order, double population, void *scratch);

enum { MOST_MODES = 5 };

typedef struct sir_mode {
    double start; /* the population from which fit_order reaches it */
    double log_n;
    double log_n_sd;
    double log_marginal;
} sir_mode;

typedef struct sir_modes {
    int count;                  /* 0 if no curve could be followed */
    sir_mode items[MOST_MODES]; /* the heaviest first */
} sir_modes;

/* The result depends on the model and the order alone. */
sir_modes find_modes(const sir_model *model, coshift_order order, void *scratch);
double laplace_score(const sir_model *model, coshift_order order, void *scratch);

/* The shift of a conditional's mean when the block's state is `state` and not the curve's. */
static inline double feedback(const sir_conditional *law, const sir_block *block,
                              const double *state) {
    double shift = 0;
    for (int term = 0; term < N_STATES; term++) {
        shift += law->gain[term] * (state[term] - block->terms[term]);
    }
    return shift;
}

#endif
