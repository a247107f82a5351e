/* Within a block y is stationary AR(1) with correlation gamma, mean mu and precision eta, where
 * mu | eta ~ N(0, 1 / (c eta)) and eta ~ Gamma(a, b). That is a regression on mu: a block's first
 * point has regressor x = 1 and response r = y; a later one, d steps after the last seen, has
 * g = gamma^d, x = (1 - g) / sqrt(1 - g^2) and r = (y - g y_prev) / sqrt(1 - g^2). */
#ifndef OU_H
#define OU_H

#include <coshift/kit/density.h>

typedef struct ou_series {
    const coshift_host *host;
    double c;
    double gamma;
    bool gamma_is_auto;
    bool c_is_auto;
    double step_variance; /* NaN when b is fixed */
    double *by_points_at_unit_b;
    coshift_units units;
    double *y;
    coshift_noise noise;
    coshift_lagged_sum xx, xr, rr, log_innovation;
    /* Without gaps Sxx depends on the length alone. These are indexed by n_times - length, so that
     * they run the same way as a row's starts. NULL for a series with gaps. */
    double *inverse_weight;
    double *constant;
} ou_series;

extern const coshift_rows ou_rows;
extern const coshift_simulation ou_simulation;

#endif
