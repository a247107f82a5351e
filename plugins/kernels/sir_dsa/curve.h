/* Solves the SIR equations by the classical Runge-Kutta method. */
#ifndef SIR_CURVE_H
#define SIR_CURVE_H

#include "sir_dsa.h"

/* What a block's counts depend on, as logs: the state at its start, and its own beta. */
enum { LOG_N, LOG_S, LOG_I, LOG_BETA, N_TERMS, N_STATES = LOG_BETA };

enum { MOST_SUBSTEPS = 64, LANES = 64 };

/* Keeps a dying epidemic clear of underflow. */
#define LEAST_SHARE 1e-100

/* The Runge-Kutta steps in each time step, or 0 for an epidemic too fast to follow. */
static inline int count_substeps(const sir_model *model, double beta, double s, double i) {
    const double needed = beta * (s + i) / 1.25;
    return needed <= MOST_SUBSTEPS ? 1 + (int)fmax(needed, 2 * model->recovery_rate) : 0;
}

/* One block of a curve. g is the gradient of the log of a step's incidence by the terms. */
typedef struct sir_block {
    double terms[N_TERMS];
    double beta;
    double transition[N_STATES][N_TERMS]; /* the next block's state, by the terms */
    double observed[N_TERMS];             /* the sum of count * g */
    double expected[N_TERMS][N_TERMS];    /* the sum of incidence * g g', over the steps seen */
} sir_block;

/* Follows the curve from *s and *i through start <= t < end at block->beta. Fills incidence[t] and
 * the block's derivatives. False if the curve cannot be followed. */
bool trace_block(const sir_model *model, int start, int end, double *s, double *i, sir_block *block,
                 double *incidence);

/* Many curves at once, without derivatives. */
typedef struct sir_lanes {
    int count;
    double beta[LANES];
    double s[LANES];
    double i[LANES];
    double seen[LANES];    /* the sum of the incidence over the steps seen */
    double log_sum[LANES]; /* the sum of count * log incidence; -INFINITY for a curve given up */
} sir_lanes;

void start_lanes(int count, const double *log_i0, sir_lanes *lanes);
void advance_lanes(const sir_model *model, int start, int end, sir_lanes *lanes);
/* The tempered log likelihood of one lane, without the multinomial coefficient. */
double lane_log_likelihood(const sir_model *model, const sir_lanes *lanes, int lane);

#endif
