/* For kernels of counts of new cases: checking them, bridging their gaps, and smoothing them. */
#ifndef COSHIFT_KIT_INCIDENCE_H
#define COSHIFT_KIT_INCIDENCE_H

#include <coshift/data.h>
#include <coshift/plugin.h>

#include <math.h>

/* Whether many counts lie over three Poisson standard deviations from their neighbours' mean. */
static inline bool coshift_is_overdispersed(const double *counts, int n_times, double temper) {
    int seen = 0;
    int far = 0;
    for (int t = 1; t + 1 < n_times; t++) {
        const double gap = counts[t] - (counts[t - 1] + counts[t + 1]) / 2;
        const double variance = (counts[t - 1] + counts[t] + counts[t + 1]) / 2;
        seen += variance > 0;
        far += temper * gap * gap > 9 * variance;
    }
    return far >= 5 && far > seen / 5;
}

/* Refuses a negative count in the window, and skips a series without a case. */
static inline coshift_status coshift_check_cases(const coshift_host *host,
                                                 const coshift_series *series) {
    const double *counts = series->values[0];
    double total = 0;
    for (int t = 0; t < series->n_times; t++) {
        if (counts[t] < 0) {
            return host->fail(host, COSHIFT_BAD_DATA,
                              "the count at %s is %g, and counts cannot be negative; the prepare "
                              "step `clip: {min: 0}` sets such corrections to 0",
                              series->time_labels[t], counts[t]);
        }
        total += isnan(counts[t]) ? 0 : counts[t];
    }
    if (!(total < 1e15)) {
        return host->fail(host, COSHIFT_BAD_DATA,
                          "its counts sum to %g, more than can be scored; the prepare step "
                          "`scale_to` brings them down",
                          total);
    }
    if (total <= 0) {
        return host->fail(host, COSHIFT_SKIP_SERIES, "it has no case: every count is 0 or missing");
    }
    return COSHIFT_OK;
}

/* As coshift_check_cases, and warns of noise that a Poisson likelihood raised to the power temper
 * would take for changes. */
static inline coshift_status coshift_check_incidence(const coshift_host *host,
                                                     const coshift_series *series, double temper) {
    const coshift_status status = coshift_check_cases(host, series);
    if (status == COSHIFT_OK &&
        coshift_is_overdispersed(series->values[0], series->n_times, temper)) {
        host->say(host, COSHIFT_WARNING,
                  "counts jump from one time to the next far more than Poisson counts do, so noise "
                  "will be taken for changes; add the prepare steps rolling_mean and scale_to, or "
                  "lower kernel.temper");
    }
    return status;
}

/* Copies counts with each gap bridged by a straight line, and a gap at either end held level. A
 * negative count is a gap. At least one count must be present. */
static inline void coshift_bridge_gaps(const double *counts, int n_times, double *bridged) {
    int last = -1;
    for (int t = 0; t < n_times; t++) {
        if (counts[t] >= 0) {
            const double step = last < 0 ? 0 : (counts[t] - counts[last]) / (t - last);
            for (int gap = last + 1; gap <= t; gap++) {
                bridged[gap] = fmax(0, counts[t] - step * (t - gap));
            }
            last = t;
        }
    }
    for (int t = last + 1; t < n_times; t++) {
        bridged[t] = counts[last];
    }
}

/* The mean of the bridged counts within `reach` steps of t. */
static inline double coshift_local_mean(const double *bridged, int n_times, int t, int reach) {
    const int first = t > reach ? t - reach : 0;
    const int end = n_times - t > reach ? t + reach + 1 : n_times;
    double total = 0;
    for (int near = first; near < end; near++) {
        total += bridged[near];
    }
    return total / (end - first);
}

#endif
