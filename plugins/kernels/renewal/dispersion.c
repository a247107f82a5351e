/* How much noisier than Poisson counts the reports are. A report's dispersion is 1 + k * level,
 * as for a negative binomial, where level is the daily cases around it and k is measured nearby. */
#include "reports.h"

#include <coshift/kit/kernel.h>

enum { REACH = 4 * WEEK };
/* In variances: the most that one pair of reports adds, since it may straddle a change, and the
 * farthest that a report lies from its neighbours' median before it counts as a noisy one. */
static const double largest_square = 9;

/* Pearson's statistic for a report and the one before, or NaN. Its mean is their dispersion. */
static double pair_square(const report *later) {
    const report *earlier = later - 1;
    const double share = later->size / (earlier->size + later->size);
    const double total = earlier->cases + later->cases;
    const double gap = later->cases - total * share;
    return total > 0 ? gap * gap / (total * share * (1 - share)) : NAN;
}

static double level_at(const reports *all, int index) {
    double cases = 1;
    int days = 0;
    for (int i = (int)fmax(0, index - HALF_WEEK); i <= index + HALF_WEEK && i < all->count; i++) {
        cases += all->list[i].cases;
        days += days_of(&all->list[i]);
    }
    return cases / days;
}

/* Solves for k in: the capped squares average their dispersions. */
static double excess_at(const double *squares, const double *levels, int first, int end) {
    double excesses[2 * REACH + 1] = {0};
    for (int i = first; i < end; i++) {
        excesses[i - first] = (squares[i] / COSHIFT_MEDIAN_SQUARE - 1) / levels[i];
    }
    double excess = fmax(0, coshift_median(excesses, end - first));
    for (int step = 0; step < 4; step++) {
        double total = 0;
        double weight = 0;
        for (int i = first; i < end; i++) {
            const double dispersion = 1 + excess * levels[i];
            const double slope = isnan(squares[i]) ? 0 : levels[i] / (dispersion * dispersion);
            total += slope * (fmin(squares[i], largest_square * dispersion) - 1);
            weight += slope * levels[i];
        }
        excess = weight > 0 ? fmax(0, total / weight) : 0;
    }
    return excess;
}

void measure_dispersion(reports *all) {
    double *squares = all->scratch;
    double *levels = all->scratch + all->n_days;
    for (int i = 0; i < all->count; i++) {
        squares[i] = i > 0 ? pair_square(&all->list[i]) : NAN;
        levels[i] = level_at(all, i);
    }
    for (int i = 0; i < all->count; i++) {
        const int first = (int)fmax(0, fmin(i - REACH, all->count - 2 * REACH - 1));
        const int end = (int)fmin(all->count, first + 2 * REACH + 1);
        all->list[i].dispersion = 1 + excess_at(squares, levels, first, end) * levels[i];
    }
}

/* Twice the surprise of a report at the median rate of list[first..end). */
static double square_against(const reports *all, const report *each, int first, int end) {
    const double usual = median_rate(all->list, all->count, first, end);
    return isnan(usual) ? NAN : 2 * surprise(each->cases, usual * each->size);
}

/* The dispersion that keeps one report from making a regime of its own. A report of several days
 * may straddle a change, and then fits neither side. */
static double own_dispersion(const reports *all, int i) {
    const report *each = &all->list[i];
    const double stray =
        square_against(all, each, i - HALF_WEEK, i + HALF_WEEK + 1) / largest_square;
    const double straddling =
        fmin(square_against(all, each, i - 1, i), square_against(all, each, i + 1, i + 2));
    return days_of(each) > 1 ? fmax(stray, straddling) : stray;
}

void set_dispersion(reports *all, double dispersion) {
    if (!isnan(dispersion)) {
        for (int i = 0; i < all->count; i++) {
            all->list[i].dispersion = dispersion;
        }
        return;
    }
    measure_dispersion(all);
    for (int i = 0; i < all->count; i++) {
        report *each = &all->list[i];
        /* The cases before the first day were fitted to the first two generations. The cube takes
         * back about as much of their evidence on beta as that fit used. */
        const double trust = pow(fmax(0.1, all->counted[each->last]), 3);
        each->dispersion = fmax(each->dispersion, own_dispersion(all, i)) / trust;
    }
}

bool is_noisier_than(const reports *all, double dispersion) {
    double total = 0;
    int n_pairs = 0;
    for (int i = 1; i < all->count; i++) {
        const double square = pair_square(&all->list[i]) / dispersion;
        if (all->list[i].last >= all->n_history && !isnan(square)) {
            total += fmin(square, 2 * largest_square);
            n_pairs++;
        }
    }
    return total > 2 * n_pairs + 30;
}
