#include "reports.h"

#include <coshift/kit/kernel.h>

#include <stdlib.h>

/* A count divided by a smaller factor than this is mostly noise. */
static const double least_trusted_factor = 0.5;

bool reports_make(const coshift_series *series, reports *all) {
    const int n_days = series->n_history + series->n_times;
    const size_t room = (size_t)n_days;
    *all = (reports){.n_days = n_days,
                     .n_history = series->n_history,
                     .given = series->values[0] - series->n_history,
                     .list = calloc(2 * room, sizeof(report)),
                     .factors = calloc((3 + SCRATCH_ARRAYS) * room, sizeof(double))};
    if (all->list == NULL || all->factors == NULL) {
        return false;
    }
    all->spare = all->list + room;
    all->daily = all->factors + room;
    all->counted = all->daily + room;
    all->scratch = all->counted + room;
    for (int t = 0; t < n_days; t++) {
        all->factors[t] = 1;
        if (all->given[t] >= 0) {
            all->list[all->count++] = (report){t, t, all->given[t], 1, 1};
        }
    }
    return true;
}

void reports_free(reports *all) {
    free(all->list);
    free(all->factors);
}

void size_reports(reports *all, const double *by_day) {
    for (report *each = all->list; each < all->list + all->count; each++) {
        each->size = 0;
        for (int t = each->first; t <= each->last; t++) {
            each->size += by_day[t];
        }
    }
}

void fill_cases(reports *all) {
    size_reports(all, all->factors);
    coshift_fill(all->daily, 0, all->n_days, NAN);
    double cases = 0;
    for (int i = 0; i < all->count; i++) {
        const report *each = &all->list[i];
        const double trust = i == 0 ? 1 : fmin(1, each->size / least_trusted_factor);
        cases = trust * rate_of(each) + (1 - trust) * cases;
        coshift_fill(all->daily, each->first, each->last + 1, cases);
    }
}

double median_rate(const report *list, int count, int first, int end) {
    double rates[WEEK];
    int seen = 0;
    for (int i = first > 0 ? first : 0; i < end && i < count; i++) {
        rates[seen++] = rate_of(&list[i]);
    }
    return coshift_median(rates, seen);
}

double surprise(double cases, double expected) {
    return (cases > 0 ? cases * log(cases / fmax(expected, 0.5)) : 0) - cases + fmax(expected, 0.5);
}
