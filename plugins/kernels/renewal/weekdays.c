/* Weekday factors. A day's factor comes from the same weekday in other weeks, so that it cannot
 * absorb that day's own noise. Habits of reporting drift, so the number of weeks is the one that
 * predicts the series best. */
#include "reports.h"

#include <coshift/kit/kernel.h>

enum { MOST_WEEKS = 27 };
static const double least_factor = 0.01;
/* Beyond this many cases a day, holidays and the like outweigh chance. */
static const double ample_cases = 400;

typedef struct ratios {
    int n_days;
    double *value;  /* a day's cases over the mean of the week around it */
    double *weight; /* its precision; 0 where there is no ratio */
} ratios;

/* The mean of daily over the week around a day. Where days are unknown, the factors so far say what
 * share of the week the others are. */
static double level_around(const reports *all, int day) {
    double cases = 0;
    double share = 0;
    int seen = 0;
    for (int t = day - HALF_WEEK; t <= day + HALF_WEEK; t++) {
        if (!isnan(all->daily[t])) {
            cases += all->daily[t];
            share += all->factors[t];
            seen++;
        }
    }
    return seen == WEEK ? cases / WEEK : seen > HALF_WEEK ? cases / share : 0;
}

static ratios find_ratios(reports *all) {
    const int n = all->n_days;
    const ratios found = {n, all->scratch, all->scratch + n};
    double *cases = all->daily;
    coshift_fill(cases, 0, n, NAN);
    coshift_fill(found.weight, 0, n, 0);
    for (const report *each = all->list; each < all->list + all->count; each++) {
        coshift_fill(cases, each->first, each->last + 1, each->cases / days_of(each));
        coshift_fill(found.weight, each->first, each->last + 1, pow(days_of(each), -2));
    }
    for (int t = 0; t < n; t++) {
        const double level = t >= HALF_WEEK && t + HALF_WEEK < n ? level_around(all, t) : 0;
        found.weight[t] *= level / (1 + level / ample_cases);
        found.value[t] = found.weight[t] > 0 ? cases[t] / level : NAN;
    }
    return found;
}

/* A mean in which the ratios far from their median, as beside a change or on a holiday, are drawn
 * in. The median itself would be 0 for small counts. */
static double factor_at(const ratios *all, int day, int n_weeks) {
    double values[2 * MOST_WEEKS];
    double weights[2 * MOST_WEEKS];
    double sorted[2 * MOST_WEEKS];
    int count = 0;
    for (int t = day - WEEK * n_weeks; t <= day + WEEK * n_weeks; t += WEEK) {
        if (t != day && t >= 0 && t < all->n_days && all->weight[t] > 0) {
            values[count] = sorted[count] = all->value[t];
            weights[count++] = all->weight[t];
        }
    }
    const double median = coshift_median(sorted, count);
    double total = 1; /* one case on an ordinary day */
    double weight = 1;
    for (int i = 0; i < count; i++) {
        const double reach = 2 / sqrt(weights[i]);
        total += weights[i] * fmax(median - reach, fmin(median + reach, values[i]));
        weight += weights[i];
    }
    return fmax(least_factor, total / weight);
}

static double prediction_error(const ratios *all, int n_weeks) {
    double error = 0;
    for (int t = 0; t < all->n_days; t++) {
        if (all->weight[t] > 0) {
            error += sqrt(all->weight[t]) * fabs(all->value[t] - factor_at(all, t, n_weeks));
        }
    }
    return error;
}

void measure_weekdays(reports *all) {
    const int n = all->n_days;
    if (n < 2 * WEEK) {
        return;
    }
    const ratios found = find_ratios(all);
    int best = 0; /* no weeks, and so factors of 1 */
    double least_error = prediction_error(&found, best);
    for (int n_weeks = MOST_WEEKS; n_weeks > 1; n_weeks /= 3) {
        const double error = prediction_error(&found, n_weeks);
        best = error < least_error ? n_weeks : best;
        least_error = fmin(error, least_error);
    }
    double *raw = all->scratch + 2 * (ptrdiff_t)n;
    for (int t = 0; t < n; t++) {
        raw[t] = factor_at(&found, t, best);
    }
    for (int t = 0; t < n; t++) {
        const int first = (int)fmax(0, fmin(n - WEEK, t - HALF_WEEK));
        all->factors[t] = raw[t] / gsl_stats_mean(raw + first, 1, WEEK);
    }
}
