/* A random walk. Within a block the steps are stationary AR(1) with correlation gamma, mean mu (the
 * drift) and precision eta, where mu | eta ~ N(0, 1 / (c eta)) and eta ~ Gamma(a, b). The step into
 * the block's first point is one of them, or at even odds a Cauchy jump. A step over a gap of k
 * times has k times the mean and the variance, and is independent of its neighbours. Steps are
 * measured from the series' median step, in units of their robust standard deviation. */
#ifndef WALK_H
#define WALK_H

#include <coshift/kit/density.h>

typedef struct walk_series {
    const coshift_host *host;
    coshift_units units;  /* of a step */
    const double *levels; /* the values, or their logarithms */
    double *steps;        /* [t]: into t from the last point seen; NaN where there is none */
    int *spans;           /* [t]: the times that the step covers */
    int *after;           /* [start]: the time after a block's first point */
    double *log_step;     /* [start]: the log probability that the block starts with a step */
    double *log_jump;     /* [start]: that it starts with a jump, times the jump's density */
    double c;
    double gamma;
    bool gamma_is_auto;
    coshift_noise noise;
    coshift_lagged_sum xx, xr, rr, log_variance;
} walk_series;

typedef struct walk_posterior {
    double weight; /* of the drift, in steps */
    double drift;
    double rate;
} walk_posterior;

/* For a block that holds a point, and starts with a step. */
COSHIFT_LOOP walk_posterior walk_update(const walk_series *s, int start, int end) {
    const double xr = coshift_lagged_over(s->xr, start, end);
    walk_posterior p;
    p.weight = s->c + coshift_at_least(0, coshift_lagged_over(s->xx, start, end));
    p.drift = xr / p.weight;
    p.rate = s->noise.b +
             0.5 * coshift_at_least(0, coshift_lagged_over(s->rr, start, end) - xr * p.drift);
    return p;
}

/* The probability that a block which holds a point starts with a jump. */
double walk_jump_probability(const walk_series *s, int start, int end);
double walk_block(const void *state, int start, int end);

extern const coshift_rows walk_rows;
extern const coshift_estimates walk_estimates;
extern const coshift_simulation walk_simulation;

#endif
