#include "summary/diagnostics.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

/* The halves of the chains, as if each were a chain. */
typedef struct halves {
    int count;
    int length;
    size_t size;
    double *values;
    double *means;
    size_t *ranking;
    size_t padded;
    double *transform;
    double *spectrum;
} halves;

static void split(const double *values, int n_draws, halves *self) {
    for (int64_t h = 0; h < self->count; h++) {
        memcpy(self->values + h * self->length,
               values + h / 2 * n_draws + (h % 2 == 0 ? 0 : n_draws - self->length),
               (size_t)self->length * sizeof *values);
    }
}

/* Replaces each value by the normal score of its rank; ties share their mean rank. */
static void normalise_ranks(halves *self) {
    gsl_sort_index(self->ranking, self->values, 1, self->size);
    for (size_t first = 0, end = 1; first < self->size; first = end++) {
        while (end < self->size &&
               self->values[self->ranking[end]] == self->values[self->ranking[first]]) {
            end++;
        }
        const double rank = (double)(first + end + 1) / 2;
        const double score = gsl_cdf_ugaussian_Pinv((rank - 0.375) / ((double)self->size + 0.25));
        for (size_t i = first; i < end; i++) {
            self->values[self->ranking[i]] = score;
        }
    }
}

static bool varies(const double *values, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if (values[i] != values[0]) {
            return true;
        }
    }
    return false;
}

/* The mean variance within halves, and the estimate of the whole variance. */
static void measure(halves *self, double *within, double *whole) {
    const size_t length = (size_t)self->length;
    *within = 0;
    for (size_t h = 0; h < (size_t)self->count; h++) {
        const double *values = self->values + h * length;
        double sum = 0;
        for (size_t i = 0; i < length; i++) {
            sum += values[i] - values[0];
        }
        self->means[h] = values[0] + sum / self->length;
        for (size_t i = 0; i < length; i++) {
            *within += (values[i] - self->means[h]) * (values[i] - self->means[h]);
        }
    }
    *within /= self->count * (self->length - 1.0);
    *whole = *within * (self->length - 1) / self->length +
             gsl_stats_variance(self->means, 1, (size_t)self->count);
}

static double rhat(halves *self) {
    double within = 0;
    double whole = 0;
    measure(self, &within, &whole);
    return varies(self->values, self->size) ? sqrt(whole / within) : NAN;
}

/* Leaves the halves' mean autocovariance at each lag in spectrum. */
static void autocovariances(halves *self) {
    const size_t n = self->padded;
    const size_t length = (size_t)self->length;
    double *x = self->transform;
    memset(self->spectrum, 0, n * sizeof *x);
    for (size_t h = 0; h < (size_t)self->count; h++) {
        for (size_t i = 0; i < n; i++) {
            x[i] = i < length ? self->values[h * length + i] - self->means[h] : 0;
        }
        gsl_fft_real_radix2_transform(x, 1, n);
        for (size_t i = 0; i < n; i++) {
            self->spectrum[i <= n / 2 ? i : n - i] += x[i] * x[i] / (double)self->size;
        }
    }
    gsl_fft_halfcomplex_radix2_inverse(self->spectrum, 1, n);
}

/* Sums pairs of autocorrelations while they stay positive, and keeps them falling (Geyer, 1992). */
static double ess(halves *self) {
    if (self->length < 3 || !varies(self->values, self->size)) {
        return NAN;
    }
    double within = 0;
    double whole = 0;
    measure(self, &within, &whole);
    autocovariances(self);
    double even = 1;
    double pair = even + 1 - (within - self->spectrum[1]) / whole;
    double ceiling = pair;
    double time = -1;
    for (int lag = 2; lag < self->length - 3 && pair > 0; lag += 2) {
        ceiling = fmin(ceiling, pair);
        time += 2 * ceiling;
        even = 1 - (within - self->spectrum[lag]) / whole;
        pair = even + 1 - (within - self->spectrum[lag + 1]) / whole;
    }
    time += even > 0 || pair >= 0 ? even : 0;
    return (double)self->size / fmax(time, 1 / log10((double)self->size));
}

static double quantile(const double *sorted, size_t count, double probability) {
    const double place = probability * (double)(count - 1);
    const size_t below = (size_t)place;
    const double share = place - (double)below;
    return share > 0 && sorted[below + 1] != sorted[below]
               ? (1 - share) * sorted[below] + share * sorted[below + 1]
               : sorted[below];
}

static void diagnose(const double *values, int n_draws, const double *sorted, size_t count,
                     halves *self, coshift_diagnostic *out) {
    split(values, n_draws, self);
    normalise_ranks(self);
    out->rhat = rhat(self);
    out->ess_bulk = ess(self);

    const double median = quantile(sorted, count, 0.5);
    split(values, n_draws, self);
    for (size_t i = 0; i < self->size; i++) {
        self->values[i] = fabs(self->values[i] - median);
    }
    normalise_ranks(self);
    out->rhat = fmax(out->rhat, rhat(self));

    out->ess_tail = INFINITY;
    for (int side = 0; side < 2; side++) {
        const double threshold = quantile(sorted, count, side == 0 ? 0.05 : 0.95);
        split(values, n_draws, self);
        for (size_t i = 0; i < self->size; i++) {
            self->values[i] = self->values[i] <= threshold;
        }
        const double size = ess(self);
        out->ess_tail = isnan(size) || size < out->ess_tail ? size : out->ess_tail;
    }
}

coshift_status cs_diagnose(coshift_context *context, const double *values, int n_chains,
                           int n_draws, coshift_diagnostic *diagnostic) {
    const int64_t count = (int64_t)n_chains * n_draws;
    diagnostic->rhat = diagnostic->ess_bulk = diagnostic->ess_tail = NAN;
    if (n_draws < 4 || !varies(values, (size_t)count)) {
        return COSHIFT_OK;
    }
    cs_arena arena = {0};
    halves self = {.count = 2 * n_chains, .length = n_draws / 2, .padded = 2};
    self.size = (size_t)self.count * (size_t)self.length;
    while (self.padded < 2 * (size_t)self.length) {
        self.padded *= 2;
    }
    self.values = CS_NEW(&arena, double, count);
    self.means = CS_NEW(&arena, double, self.count);
    self.ranking = CS_NEW(&arena, size_t, count);
    self.transform = CS_NEW(&arena, double, (int64_t)self.padded);
    self.spectrum = CS_NEW(&arena, double, (int64_t)self.padded);
    double *sorted = cs_copy(&arena, values, count, sizeof *values);
    const coshift_status status = cs_check_arena(context, &arena);
    if (status == COSHIFT_OK) {
        gsl_sort(sorted, 1, (size_t)count);
        diagnose(values, n_draws, sorted, (size_t)count, &self, diagnostic);
    }
    cs_arena_free(&arena);
    return status;
}
