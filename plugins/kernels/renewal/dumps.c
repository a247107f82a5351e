/* Cases that were reported late, or that belong to no day nearby. */
#include "reports.h"

#include <coshift/kit/kernel.h>

#include <stdio.h>
#include <string.h>

/* In nats: about what a regime of one day would cost. */
static const double least_surprise = 10;
/* A stray is this many times above or below both its sides. The sharp top of a wave is not. */
static const double least_ratio = 1.5;
/* The like where cases already look late: a backlog, its spike, or a report after silence. */
static const double least_late_ratio = 1.2;
/* The days that give the level on each side. */
enum { SIDE = 3 };

/* The daily cases of the reports from `index` on, in the direction `step`, over a week or more. */
static double daily_cases(const report *list, int count, int index, int step) {
    double cases = 0;
    int days = 0;
    for (int i = index; i >= 0 && i < count && days < WEEK; i += step) {
        cases += list[i].cases;
        days = step > 0 ? list[i].last - list[index].first + 1 : days + days_of(&list[i]);
    }
    return days > 0 ? cases / days : NAN;
}

void join_silent_days(reports *all) {
    report *list = all->list;
    int kept = 0;
    for (int from = 0, next = 0; from < all->count; from = ++next) {
        while (next < all->count && list[next].cases == 0) {
            next++;
        }
        const bool closed = next < all->count;
        const int first = kept > 0 ? list[kept - 1].last + 1 : 0;
        const int n_silent = (closed ? list[next].first : all->n_days) - first;
        const double level =
            fmin(daily_cases(list, kept, kept - 1, -1), daily_cases(list, all->count, next, 1));
        const bool silent = kept > 0 && fmin(n_silent, WEEK) * level > least_surprise;
        for (int i = from; !silent && i < next; i++) {
            list[kept++] = list[i];
        }
        if (closed) {
            list[kept] = list[next];
            list[kept].first = silent ? first : list[kept].first;
            kept++;
        }
    }
    all->count = kept;
}

typedef struct sides {
    double low;
    double high;
} sides;

/* The median rate of the reports from `index` on, in the direction `step`, over SIDE days. */
static double side_rate(const reports *all, int index, int step) {
    int far = index;
    for (int days = 0; far >= 0 && far < all->count && days < SIDE; far += step) {
        days += days_of(&all->list[far]);
    }
    return step > 0 ? median_rate(all->list, all->count, index, far)
                    : median_rate(all->list, all->count, far + 1, index + 1);
}

/* Of the report at `index`, once those before it have been packed into the first n_before. */
static sides sides_of(const reports *all, int n_before, int index) {
    if (n_before == 0) {
        return (sides){0, INFINITY}; /* or growth from the start would be removed day by day */
    }
    const double before = side_rate(all, n_before - 1, -1);
    const double after = side_rate(all, index + 1, 1);
    return (sides){fmin(before, after), fmax(before, after)};
}

/* 1 for a report far above both sides, -1 for one far below, and otherwise 0. */
static int stray_side(const report *each, sides around, double ratio, double least) {
    const double rate = rate_of(each);
    const int side = rate > ratio * around.high ? 1 : ratio * rate < around.low ? -1 : 0;
    const double expected = (side > 0 ? around.high : around.low) * each->size;
    const double dispersion = fmax(least, each->dispersion);
    return surprise(each->cases, expected) > least_surprise * dispersion ? side : 0;
}

/* How many of the `kept` reports before a spike are its backlog: the longest run, within a week,
 * whose reports all fall short of both its sides. */
static int measure_backlog(const reports *all, int kept, int spike) {
    int longest = 0;
    double highest = 0;
    for (int length = 1; length < kept && length < WEEK; length++) {
        highest = fmax(highest, rate_of(&all->list[kept - length]));
        longest =
            least_late_ratio * highest < sides_of(all, kept - length, spike).low ? length : longest;
    }
    return longest;
}

static void join_backlogs(reports *all, double least) {
    report *list = all->list;
    int kept = 0;
    for (int i = 0; i < all->count; i++) {
        report each = list[i];
        const bool spike = stray_side(&each, sides_of(all, kept, i), least_late_ratio, least) > 0;
        for (int backlog = spike ? measure_backlog(all, kept, i) : 0; backlog > 0; backlog--) {
            kept--;
            each.first = list[kept].first;
            each.cases += list[kept].cases;
            each.size += list[kept].size;
        }
        list[kept++] = each;
    }
    all->count = kept;
}

void settle_strays(reports *all, double least) {
    size_reports(all, all->factors);
    measure_dispersion(all);
    join_backlogs(all, least);
    int kept = 0;
    for (int i = 0; i < all->count; i++) {
        const report each = all->list[i];
        const bool late = kept > 0 && days_of(&each) > days_of(&all->list[kept - 1]);
        const double ratio = late ? least_late_ratio : least_ratio;
        if (stray_side(&each, sides_of(all, kept, i), ratio, least) == 0) {
            all->list[kept++] = each;
        }
    }
    all->count = kept;
}

/* What was done to the window. */
typedef struct tally {
    int n_late;
    int n_covered;
    int n_aside;
    char late_days[80];
    char aside_days[80];
} tally;

/* Lists the first few days. */
static void add_day(char *text, size_t size, int n_before, const char *label) {
    const size_t used = strlen(text);
    if (n_before <= 3) {
        snprintf(text + used, size - used, "%s%s", n_before > 0 ? ", " : "",
                 n_before < 3 ? label : "...");
    }
}

static tally tally_dumps(const reports *all, const char *const *labels) {
    tally found = {0};
    const report *each = all->list;
    const report *end = all->list + all->count;
    for (int t = all->n_history; t < all->n_days; t++) {
        while (each < end && each->last < t) {
            each++;
        }
        const char *label = labels != NULL ? labels[t - all->n_history] : "";
        if (each == end || t < each->first) {
            if (all->given[t] >= 0) {
                add_day(found.aside_days, sizeof found.aside_days, found.n_aside++, label);
            }
        } else if (t == each->last && days_of(each) > 1) {
            add_day(found.late_days, sizeof found.late_days, found.n_late++, label);
            found.n_covered += days_of(each);
        }
    }
    return found;
}

bool has_dumps(const reports *all, double least) {
    reports copy = *all;
    copy.list = memcpy(all->spare, all->list, (size_t)all->count * sizeof *all->list);
    settle_strays(&copy, least);
    const tally found = tally_dumps(&copy, NULL);
    return found.n_late + found.n_aside > 0;
}

void tell_dumps(const coshift_host *host, const coshift_series *series, const reports *all) {
    const tally found = tally_dumps(all, series->time_labels);
    char late[160] = "";
    char aside[160] = "";
    if (found.n_late > 0) {
        snprintf(late, sizeof late, "%d late report%s (%s) spread over %d days", found.n_late,
                 found.n_late > 1 ? "s" : "", found.late_days, found.n_covered);
    }
    if (found.n_aside > 0) {
        snprintf(aside, sizeof aside, "%d stray count%s (%s) set aside", found.n_aside,
                 found.n_aside > 1 ? "s" : "", found.aside_days);
    }
    if (*late || *aside) {
        host->say(host, COSHIFT_NOTE, "series '%s': %s%s%s", series->name, late,
                  *late && *aside ? "; " : "", aside);
    }
}
