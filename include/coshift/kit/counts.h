/* What kernels of counts have in common. A series holds the counts, and in a second dimension, if
 * it has one, their sizes: an exposure, or a number of trials. */
#ifndef COSHIFT_KIT_COUNTS_H
#define COSHIFT_KIT_COUNTS_H

#include <coshift/kit/kernel.h>

#include <string.h>

/* A kernel that calls coshift_counts_make lists these among its options. */
/* clang-format off */
#define COSHIFT_COUNT_OPTIONS                                                                      \
    {"dispersion", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "1", "[1, 1e15]",                             \
     "the counts' variance over the model's, which divides the log likelihood; auto measures it"}, \
    {"impossible", COSHIFT_CHOICE, "error", "error|missing",                                       \
     "what a count is that its trials or exposure could not have given"}
/* clang-format on */

typedef struct coshift_counts {
    const coshift_series *series;
    bool are_trials;   /* a count cannot exceed its size */
    double usual_size; /* where the series has one dimension */

    /* coshift_counts_make sets the rest. The sums are divided by the dispersion. */
    double dispersion;
    coshift_sum count;
    coshift_sum size;
    coshift_sum constant; /* the terms of the log likelihood that hold no parameter */
} coshift_counts;

static inline double coshift_size_at(const coshift_counts *counts, int t) {
    return counts->series->n_dims > 1 ? counts->series->values[1][t] : counts->usual_size;
}

/* A season that was divided out goes back into the count, and into its size. */
static inline double coshift_seasonal_count(const coshift_counts *counts, int t) {
    return counts->series->values[0][t] * coshift_season_factor(counts->series, t);
}

static inline double coshift_seasonal_size(const coshift_counts *counts, int t) {
    return coshift_size_at(counts, t) * coshift_season_factor(counts->series, t);
}

static inline bool coshift_is_impossible(const coshift_counts *counts, int t) {
    const double size = coshift_size_at(counts, t);
    return counts->series->values[0][t] > size && (counts->are_trials || size == 0);
}

/* Whether a time says anything of the rate. */
static inline bool coshift_is_counted(const coshift_counts *counts, int t) {
    return !isnan(counts->series->values[0][t]) && coshift_size_at(counts, t) > 0 &&
           !coshift_is_impossible(counts, t);
}

static inline coshift_status coshift_check_count(const coshift_host *host,
                                                 const coshift_counts *counts, int t) {
    const double count = counts->series->values[0][t];
    const double size = coshift_size_at(counts, t);
    const char *time = counts->series->time_labels[t];
    const char *size_name = counts->are_trials ? "number of trials" : "exposure";
    if (count < 0 || size < 0) {
        return host->fail(host, COSHIFT_BAD_DATA,
                          "the %s at %s is negative (%g); add the prepare step `clip: {min: 0}`, "
                          "or `clip: {min: 0, to: missing}` to leave such values out",
                          count < 0 ? "count" : size_name, time, count < 0 ? count : size);
    }
    const bool refused =
        coshift_is_impossible(counts, t) && strcmp(coshift_text(host, "impossible"), "error") == 0;
    if (refused && counts->series->n_dims == 1) {
        return host->fail(host, COSHIFT_BAD_DATA,
                          "the count at %s is %g, with trials: %g; set the kernel's trials, read "
                          "them with `value: [COUNT, TRIALS]` in input, or add the prepare step "
                          "`clip: {max: %g}`",
                          time, count, size, size);
    }
    if (refused) {
        return host->fail(
            host, COSHIFT_BAD_DATA,
            "the count at %s is %g where the %s is %g; input's `value` must name the "
            "count first. If it does, set the kernel's `impossible: missing` to leave "
            "such times out",
            time, count, size_name, size);
    }
    const double observed = coshift_seasonal_count(counts, t);
    if (fabs(observed - round(observed)) > 1e-13 * observed) {
        host->say(
            host, COSHIFT_WARNING,
            "some counts are not whole numbers. The kernel takes them for independent counts, "
            "so smoothed or scaled ones change how many regimes it finds");
    }
    return COSHIFT_OK;
}

/* Pearson's statistic between neighbouring times, whose mean is 1 under the model. It is capped, so
 * that the few pairs that straddle a change count for little. */
static inline double coshift_measure_dispersion(const coshift_counts *counts, double *scratch,
                                                int *n_pairs) {
    int count = 0;
    for (int last = -1, t = 0; t < counts->series->n_times; t++) {
        if (!coshift_is_counted(counts, t)) {
            continue;
        }
        if (last >= 0) {
            const double y = coshift_seasonal_count(counts, t);
            const double size = coshift_seasonal_size(counts, t);
            const double sizes = coshift_seasonal_size(counts, last) + size;
            const double share = size / sizes;
            const double total = coshift_seasonal_count(counts, last) + y;
            const double variance = total * share * (1 - share) *
                                    (counts->are_trials ? (sizes - total) / (sizes - 1) : 1);
            if (variance > 0) {
                scratch[count++] = (y - total * share) / variance * (y - total * share);
            }
        }
        last = t;
    }
    const double cap = 10 * fmax(1, coshift_median(scratch, count) / COSHIFT_MEDIAN_SQUARE);
    double mean = 0;
    for (int i = 0; i < count; i++) {
        mean += fmin(cap, scratch[i]) / count;
    }
    *n_pairs = count;
    return mean;
}

static inline double coshift_choose_dispersion(const coshift_host *host,
                                               const coshift_counts *counts, double *scratch) {
    int n_pairs = 0;
    const double measured = coshift_measure_dispersion(counts, scratch, &n_pairs);
    const double given = coshift_number(host, "dispersion");
    if (isnan(given)) {
        return fmax(1, measured);
    }
    if (n_pairs > 0 && measured > given * (2 + 30.0 / n_pairs)) {
        host->say(host, COSHIFT_WARNING,
                  "some series vary from one time to the next far more than the kernel expects, "
                  "which shows as false changes; set the kernel's dispersion: auto");
    }
    return given;
}

/* Checks the counts and sums them. Set the first three members beforehand. */
static inline coshift_status coshift_counts_make(const coshift_host *host, coshift_counts *counts) {
    const int n = counts->series->n_times;
    int n_impossible = 0;
    for (int t = 0; t < n; t++) {
        const coshift_status status = coshift_check_count(host, counts, t);
        if (status != COSHIFT_OK) {
            return status;
        }
        n_impossible += coshift_is_impossible(counts, t);
    }
    if (n_impossible > 0) {
        host->say(host, COSHIFT_NOTE,
                  "series '%s': %d of its counts are impossible, and are left out",
                  counts->series->name, n_impossible);
    }
    double *scratch = coshift_doubles(host, n);
    if (scratch == NULL || !coshift_sum_make(host, n, &counts->count) ||
        !coshift_sum_make(host, n, &counts->size) ||
        !coshift_sum_make(host, n, &counts->constant)) {
        return COSHIFT_NO_MEMORY;
    }
    counts->dispersion = coshift_choose_dispersion(host, counts, scratch);
    for (int t = 0; t < n; t++) {
        const bool counted = coshift_is_counted(counts, t);
        const double y = counted ? coshift_seasonal_count(counts, t) : 0;
        const double size = counted ? coshift_seasonal_size(counts, t) : 0;
        double factorials[3] = {y + 1, size + 1, counts->are_trials ? size - y + 1 : 1};
        host->lgamma_each(factorials, 3);
        const double constant = counts->are_trials ? factorials[1] - factorials[0] - factorials[2]
                                                   : y * log(size) - factorials[0];
        coshift_sum_add(counts->count, t, y / counts->dispersion);
        coshift_sum_add(counts->size, t, size / counts->dispersion);
        coshift_sum_add(counts->constant, t, counted ? constant / counts->dispersion : 0);
    }

    const double size = coshift_sum_over(counts->size, 0, n);
    const double total = counts->are_trials ? size : coshift_sum_over(counts->count, 0, n);
    if (size == 0) {
        return host->fail(host, COSHIFT_SKIP_SERIES, "it has no count%s",
                          counts->series->n_dims > 1 ? " whose size is above 0" : "");
    }
    if (!(total <= 1e13 && size < 1e200 && size > 1e-200)) {
        return host->fail(host, COSHIFT_SKIP_SERIES,
                          "its counts or their sizes sum to %g, where rounding would decide the "
                          "changes; set the kernel's dispersion, or add the prepare step clip",
                          total > 1e13 ? total : size);
    }
    return COSHIFT_OK;
}

/* The expected counts at a rate per unit of size. */
static inline void coshift_fit_counts(const coshift_counts *counts, int start, int end, double rate,
                                      double *fitted) {
    for (int t = start; t < end; t++) {
        fitted[t] = rate * coshift_size_at(counts, t);
    }
}

#endif
