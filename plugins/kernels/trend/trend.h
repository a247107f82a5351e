/* A straight line per regime. Within a block y = level + tilt * u + noise, where u runs from -1 at
 * the block's start to 1 at its end, and the noise is stationary AR(1) with correlation gamma and
 * precision eta; level and tilt | eta ~ N(0, 1 / (c eta)), and eta ~ Gamma(a, b). A prior on the
 * rise over the block suits short and long regimes alike. Once whitened, that is a regression of
 * the response r on a constant x and on z, twice the time, so that a block's middle is whole. */
#ifndef TREND_H
#define TREND_H

#include <coshift/kit/density.h>

/* A coshift_lagged_sum with the precision of a coshift_sum, which squared times need. */
typedef struct trend_sum {
    coshift_sum total;
    double *low_by_start; /* total.low, less what a block gains by having its first point there */
} trend_sum;

enum { TREND_XX, TREND_XZ, TREND_ZZ, TREND_XR, TREND_ZR, TREND_RR, TREND_SUMS };

typedef struct trend_series {
    const coshift_host *host;
    coshift_units units;
    const double *y;
    double gamma;
    bool gamma_is_auto;
    double mean_square;
    double noise_variance;
    double *by_points_at_unit_b;
    coshift_noise noise;
    double c;
    trend_sum sums[TREND_SUMS];
    coshift_lagged_sum log_innovation;
} trend_series;

COSHIFT_LOOP double trend_sum_over(trend_sum sum, int start, int end) {
    return (sum.total.high[end] - sum.total.high[start]) +
           (sum.total.low[end] - sum.low_by_start[start]);
}

/* The line's value at u = pivot is independent of its tilt. Weights are in points. */
typedef struct trend_posterior {
    double pivot;
    double value;
    double value_weight;
    double tilt;
    double tilt_weight;
    double rate;
} trend_posterior;

/* For a block that holds a point. */
COSHIFT_LOOP trend_posterior trend_update(const trend_series *s, int start, int end) {
    const double middle = start + end - 1;
    const double per_length = 1.0 / (end - start);
    const double xx = trend_sum_over(s->sums[TREND_XX], start, end);
    const double xz = trend_sum_over(s->sums[TREND_XZ], start, end);
    const double zz = trend_sum_over(s->sums[TREND_ZZ], start, end);
    const double xr = trend_sum_over(s->sums[TREND_XR], start, end);
    const double zr = trend_sum_over(s->sums[TREND_ZR], start, end);
    const double rr = trend_sum_over(s->sums[TREND_RR], start, end);
    const double offset = xz - middle * xx;
    const double xu = offset * per_length;
    const double uu = (zz - middle * (xz + offset)) * per_length * per_length;
    const double ur = (zr - middle * xr) * per_length;

    trend_posterior p;
    p.value_weight = s->c + xx;
    const double per_weight = 1 / p.value_weight;
    p.pivot = xu * per_weight;
    p.value = xr * per_weight;
    p.tilt_weight = s->c + coshift_at_least(0, uu - p.pivot * xu);
    p.tilt = (ur - p.pivot * xr) / p.tilt_weight;
    const double explained = p.value * xr + p.tilt * (ur - p.pivot * xr);
    p.rate = s->noise.b + 0.5 * coshift_at_least(0, rr - explained);
    return p;
}

extern const coshift_estimates trend_estimates;
extern const coshift_simulation trend_simulation;

#endif
