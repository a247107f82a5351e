/* The infectious pool of a series, from its own past. */
#include "renewal.h"

#include <coshift/kit/incidence.h>

#include <string.h>

/* A case after a long run of zeros came from outside, and must stay possible. */
static const double least_exposure = 0.01;

coshift_status read_infectiousness(const coshift_host *host, infectiousness *profile) {
    profile->recovery_rate = coshift_number(host, "recovery_rate");
    profile->mean_time = 1 / profile->recovery_rate;
    profile->n_weights = host->count(host, "generation_interval");
    if (profile->n_weights == 0) {
        return COSHIFT_OK;
    }
    profile->weights = host->allocate(host, profile->n_weights, sizeof(double));
    if (!profile->weights) {
        return COSHIFT_NO_MEMORY;
    }
    double total = 0;
    double moment = 0;
    for (int lag = 1; lag <= profile->n_weights; lag++) {
        profile->weights[lag - 1] = host->number_at(host, "generation_interval", lag - 1);
        total += profile->weights[lag - 1];
        moment += lag * profile->weights[lag - 1];
    }
    if (total <= 0) {
        return host->fail(host, COSHIFT_BAD_CONFIG, "generation_interval needs a weight above 0");
    }
    profile->mean_time = moment / total;
    for (int i = 0; i < profile->n_weights; i++) {
        profile->weights[i] *= profile->mean_time / total;
    }
    return COSHIFT_OK;
}

double next_exposure(const infectiousness *profile, const double *counts, int t, double level,
                     double previous) {
    if (t == 0) {
        return level * profile->mean_time;
    }
    if (profile->n_weights == 0) {
        return (1 - profile->recovery_rate) * previous + counts[t - 1];
    }
    double pool = 0;
    for (int lag = 1; lag <= profile->n_weights; lag++) {
        pool += profile->weights[lag - 1] * (lag <= t ? counts[t - lag] : level);
    }
    return pool;
}

/* The unknown cases before the first count: the steady level under which one beta best explains the
 * first two generations. Their plain mean would be too high in a growing epidemic, and the
 * correction would look like a change. */
static double level_before(const infectiousness *profile, const double *counts, int n_known) {
    const int span = (int)fmin(n_known, ceil(2 * profile->mean_time));
    const double mean = coshift_local_mean(counts, n_known, 0, span - 1);
    double best = mean;
    double best_height = -INFINITY;
    for (int step = -300; step <= 300 && mean > 0; step++) {
        const double shift = step / 100.0;
        const double level = mean * exp(shift);
        double height = -shift * shift / 2; /* a log-normal prior around the mean */
        double pool = 0;
        double pools = 0;
        for (int t = 0; t < span; t++) {
            pool = next_exposure(profile, counts, t, level, pool);
            height += counts[t] * log(fmax(pool, least_exposure));
            pools += fmax(pool, least_exposure);
        }
        height -= span * mean * log(pools);
        best = height > best_height ? level : best;
        best_height = fmax(height, best_height);
    }
    return best;
}

/* INFINITY when no population is given. */
static coshift_status read_population(const coshift_host *host, const char *name, double *people) {
    const int count = host->count(host, "population");
    *people = INFINITY;
    for (int i = 0; i < count; i++) {
        const char *key = host->key_at(host, "population", i);
        if (!key || strcmp(key, name) == 0) {
            *people = host->number_at(host, "population", i);
            return COSHIFT_OK;
        }
    }
    return count == 0 ? COSHIFT_OK
                      : host->fail(host, COSHIFT_BAD_CONFIG,
                                   "population has no entry for series '%s'", name);
}

coshift_status find_exposure(const coshift_host *host, const infectiousness *profile,
                             const coshift_series *series, const double *given, double *exposure,
                             double *counted) {
    double people = 0;
    const coshift_status status = read_population(host, series->name, &people);
    if (status != COSHIFT_OK) {
        return status;
    }
    const int n_known = series->n_history + series->n_times;
    double *counts = host->allocate(host, n_known, sizeof(double));
    if (!counts) {
        return COSHIFT_NO_MEMORY;
    }
    coshift_bridge_gaps(given, n_known, counts);

    const double level = level_before(profile, counts, n_known);
    double pool = 0;
    double counted_pool = 0;
    double infected = 0;
    bool reporting = false;
    for (int t = 0; t < n_known; t++) {
        pool = next_exposure(profile, counts, t, level, pool);
        counted_pool = next_exposure(profile, counts, t, 0, counted_pool);
        counted[t] = pool > 0 ? counted_pool / pool : 1;
        exposure[t] = fmax(pool * (1 - infected / people), least_exposure);
        reporting = reporting || given[t] >= 0;
        infected += reporting ? counts[t] : 0;
        if (infected > people) {
            return host->fail(host, COSHIFT_BAD_DATA,
                              "by %s its cases sum to %.0f, more than its population of %.0f; give "
                              "the population in the units of the prepared counts",
                              series->time_labels[t - series->n_history], infected, people);
        }
    }
    return COSHIFT_OK;
}
