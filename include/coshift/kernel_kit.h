/* What kernels have in common. Optional, and compiled into the plugin, which then links GSL. */
#ifndef COSHIFT_KERNEL_KIT_H
#define COSHIFT_KERNEL_KIT_H

#include <coshift/kernel.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

#define COSHIFT_LOG_TWO_PI 1.8378770664093454836

static inline double *coshift_doubles(const coshift_host *host, int64_t count) {
    return (double *)host->allocate(host, count, sizeof(double));
}

/* A value is centre + spread * its standardised form. */
typedef struct coshift_scale {
    double centre;
    double spread;
} coshift_scale;

/* The mean and standard deviation of the values seen; a constant series has spread 1. It works on
 * differences from the first value, over the largest, so that no offset or unit costs precision. */
static inline coshift_scale coshift_measure(const double *values, int n_times) {
    double origin = NAN;
    double unit = 0;
    int seen = 0;
    for (int t = 0; t < n_times; t++) {
        if (!isnan(values[t])) {
            origin = seen++ == 0 ? values[t] : origin;
            unit = fmax(unit, fabs(values[t] - origin));
        }
    }
    coshift_scale scale = {seen > 0 ? origin : 0, 1};
    if (unit == 0) {
        return scale;
    }
    double mean = 0;
    double squares = 0;
    for (int t = 0; t < n_times; t++) {
        mean += isnan(values[t]) ? 0 : (values[t] - origin) / unit / seen;
    }
    for (int t = 0; t < n_times; t++) {
        const double gap = (values[t] - origin) / unit - mean;
        squares += isnan(gap) ? 0 : gap * gap;
    }
    scale.centre = origin + unit * mean;
    scale.spread = unit * sqrt(squares / (seen - 1));
    return scale;
}

/* Standardises one dimension into out, and warns when a single value sets its scale. */
static inline coshift_scale
coshift_standardize(const coshift_host *host, const coshift_series *series, int dim, double *out) {
    const coshift_scale scale = coshift_measure(series->values[dim], series->n_times);
    int seen = 0;
    int farthest = -1;
    for (int t = 0; t < series->n_times; t++) {
        out[t] = (series->values[dim][t] - scale.centre) / scale.spread;
        if (!isnan(out[t])) {
            seen++;
            farthest = farthest < 0 || fabs(out[t]) > fabs(out[farthest]) ? t : farthest;
        }
    }
    if (seen >= 10 && out[farthest] == 0) {
        host->say(host, COSHIFT_NOTE, "series '%s' is constant", series->name);
    } else if (seen >= 10 && out[farthest] * out[farthest] > 0.8 * (seen - 1)) {
        host->say(host, COSHIFT_WARNING,
                  "series '%s': the value %g at %s holds most of its variance, and can hide other "
                  "changes; if it is an error, mend it or add the prepare step clip",
                  series->name, series->values[dim][farthest], series->time_labels[farthest]);
    }
    return scale;
}

static inline double coshift_gamma_quantile(double probability, double shape, double rate) {
    if (shape < 1e4) {
        return gsl_cdf_gamma_Pinv(probability, shape, 1) / rate;
    }
    /* GSL's search can fail out here, where Wilson and Hilferty's form is good to 1e-7. */
    const double root =
        1 - 1 / (9 * shape) + gsl_cdf_ugaussian_Pinv(probability) / (3 * sqrt(shape));
    return shape * root * root * root / rate;
}

static inline coshift_interval coshift_gamma_interval(double shape, double rate,
                                                      double probability) {
    const double tail = (1 - probability) / 2;
    const coshift_interval interval = {shape / rate, coshift_gamma_quantile(tail, shape, rate),
                                       coshift_gamma_quantile(1 - tail, shape, rate)};
    return interval;
}

/* Of a standard deviation whose precision is Gamma(shape, rate). */
static inline coshift_interval coshift_sd_interval(double shape, double rate, double probability) {
    const coshift_interval precision = coshift_gamma_interval(shape, rate, probability);
    const double mean =
        shape > 0.5 ? sqrt(rate) * exp(gsl_sf_lngamma(shape - 0.5) - gsl_sf_lngamma(shape)) : NAN;
    const coshift_interval interval = {mean, 1 / sqrt(precision.upper), 1 / sqrt(precision.lower)};
    return interval;
}

static inline coshift_interval coshift_t_interval(double centre, double scale, double degrees,
                                                  double probability) {
    const double reach = scale * gsl_cdf_tdist_Pinv((1 + probability) / 2, degrees);
    const coshift_interval interval = {centre, centre - reach, centre + reach};
    return interval;
}

#endif
