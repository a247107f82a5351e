/* The kernel ou in d dimensions. Within a block y is stationary AR(1) with one correlation gamma,
 * mean mu and covariance L, where mu | L ~ N(0, L / c) and L is inverse Wishart with 2a + d - 1
 * degrees of freedom and scale 2b I. Each dimension alone then has the prior of ou. As there, it is
 * a regression of a response r on a regressor x, both made from a point and the last one seen. */
#ifndef MV_OU_H
#define MV_OU_H

#include <coshift/kit/density.h>

enum { MV_OU_MOST_DIMS = 24, MV_OU_MOST_PAIRS = MV_OU_MOST_DIMS * (MV_OU_MOST_DIMS + 1) / 2 };

typedef struct mv_ou_series {
    const coshift_host *host;
    const coshift_series *series;
    int n_dims;                  /* those that are fitted; a constant one is not */
    int dim_of[MV_OU_MOST_DIMS]; /* the series' own number for each */
    double c;
    bool gamma_is_auto;
    coshift_noise noise;
    coshift_scale *scales; /* [dim] */
    double *y;             /* [dim * n_times + t]; a time is missing in every dimension or none */
    bool *held;            /* like y: whether it repeats a value that is held for long */
    double rounding[MV_OU_MOST_DIMS]; /* the variance that a tie hides: resolution^2 / 12 */
    coshift_lagged_sum xx, log_innovation;
    coshift_lagged_sum *xr; /* [dim] */
    coshift_lagged_sum *rr; /* [pair] */
    const char **parameter_names;
} mv_ou_series;

/* The place of a cell in a lower triangle: column <= row. */
static inline int mv_ou_pair(int row, int column) {
    return row * (row + 1) / 2 + column;
}

/* The weight of a block's posterior mean, in points. */
COSHIFT_LOOP double mv_ou_weight(const mv_ou_series *s, int start, int end) {
    return s->c + coshift_lagged_over(s->xx, start, end);
}

/* A cell of b I plus half the residual sums of squares and products. */
COSHIFT_LOOP double mv_ou_rate(const mv_ou_series *s, int row, int column, int start, int end,
                               double per_weight) {
    const double explained = coshift_lagged_over(s->xr[row], start, end) *
                             coshift_lagged_over(s->xr[column], start, end) * per_weight;
    const double total = coshift_lagged_over(s->rr[mv_ou_pair(row, column)], start, end);
    return (row == column ? s->noise.b : 0) + 0.5 * (total - explained);
}

bool mv_ou_is_constant(const double *values, int n_times);
/* Sets held and rounding for one fitted dimension, once noise is made. */
void mv_ou_find_ties(mv_ou_series *s, int row);
double mv_ou_block(const void *state, int start, int end);
extern const coshift_rows mv_ou_rows;
/* False when there is no memory. */
bool mv_ou_name_parameters(mv_ou_series *s);
extern const coshift_estimates mv_ou_estimates;
extern const coshift_simulation mv_ou_simulation;

#endif
