#include "data/time/spacing.h"

#include "base/sort.h"

#include <math.h>
#include <stdlib.h>

/* The share of a stride by which a gap may be off, as with rounded decimal years. */
#define JITTER 0.05

static int months_in(cs_scale scale) {
    return scale == CS_YEARS ? 12 : scale == CS_HALVES ? 6 : scale == CS_QUARTERS ? 3 : 1;
}

double cs_coordinate(cs_scale scale, const cs_moment *moment) {
    const int week = cs_floor_divide(moment->day + 3, 7);
    switch (scale) {
    case CS_NUMBERS:
        return moment->number;
    case CS_SECONDS:
        return (double)moment->day * CS_DAY_SECONDS + moment->number;
    case CS_DAYS:
        return moment->day;
    case CS_BUSINESS_DAYS:
        return 5 * week + cs_weekday(moment->day);
    case CS_WEEKS:
        return week;
    default: {
        const cs_date date = cs_date_of(moment->day);
        return cs_floor_divide(12 * date.year + date.month - 1, months_in(scale));
    }
    }
}

cs_moment cs_moment_at(cs_scale scale, double coordinate) {
    if (scale == CS_NUMBERS) {
        return (cs_moment){.unit = CS_UNIT_NUMBER, .number = coordinate};
    }
    if (scale == CS_SECONDS) {
        const double day = floor(coordinate / CS_DAY_SECONDS);
        return (cs_moment){
            .unit = CS_UNIT_DAY, .day = (int)day, .number = coordinate - day * CS_DAY_SECONDS};
    }
    const int whole = (int)coordinate;
    if (scale == CS_DAYS) {
        return (cs_moment){.unit = CS_UNIT_DAY, .day = whole};
    }
    if (scale == CS_BUSINESS_DAYS) {
        return (cs_moment){.unit = CS_UNIT_DAY, .day = whole + 2 * cs_floor_divide(whole, 5) - 3};
    }
    if (scale == CS_WEEKS) {
        return (cs_moment){.unit = CS_UNIT_WEEK, .day = 7 * whole - 3};
    }
    const int month = whole * months_in(scale);
    return (cs_moment){.unit = (cs_unit)(CS_UNIT_MONTH + (scale - CS_MONTHS)),
                       .day = cs_day_of((cs_date){month / 12, month % 12 + 1, 1})};
}

cs_scale cs_finest_scale(const cs_moment *moments, int count) {
    const cs_unit unit = moments[0].unit;
    if (unit >= CS_UNIT_WEEK) {
        return (cs_scale)(CS_WEEKS + (unit - CS_UNIT_WEEK));
    }
    for (int i = 0; unit == CS_UNIT_DAY && i < count; i++) {
        if (moments[i].number > 0) {
            return CS_SECONDS;
        }
    }
    return unit == CS_UNIT_DAY ? CS_DAYS : unit == CS_UNIT_CLOCK ? CS_SECONDS : CS_NUMBERS;
}

static double common_divisor(double a, double b) {
    while (b > 0) {
        const double rest = fmod(a, b);
        a = b;
        b = rest;
    }
    return a;
}

static double length_with_stride(const double *at, int count, double stride, double tolerance) {
    double length = 1;
    for (int i = 1; i < count; i++) {
        const double strides = (at[i] - at[i - 1]) / stride;
        if (!(fabs(strides - round(strides)) <= tolerance) || strides < 0.5) {
            return INFINITY;
        }
        length += round(strides);
    }
    return length;
}

/* at is scratch space. */
static cs_spacing fit(cs_scale scale, const cs_moment *moments, int count, double *at) {
    for (int i = 0; i < count; i++) {
        at[i] = cs_coordinate(scale, &moments[i]);
    }
    const int n = cs_sort_distinct(at, count);
    if (n < 2) {
        return (cs_spacing){scale, 1, 1, n};
    }
    double least = INFINITY;
    double divisor = 0;
    bool whole = true;
    for (int i = 1; i < n; i++) {
        const double gap = at[i] - at[i - 1];
        least = fmin(least, gap);
        whole = whole && gap == floor(gap);
        divisor = whole ? common_divisor(gap, divisor) : 0;
    }
    if (scale <= CS_SECONDS) {
        /* The least gap is the one most shortened by jitter, so take the mean of those near it. */
        double total = 0;
        int n_short = 0;
        for (int i = 1; i < n; i++) {
            const bool is_short = at[i] - at[i - 1] <= 1.25 * least;
            total += is_short ? at[i] - at[i - 1] : 0;
            n_short += is_short ? 1 : 0;
        }
        const double stride = total / n_short;
        const double length = length_with_stride(at, n, stride, JITTER);
        if (isfinite(length) || !whole) {
            return (cs_spacing){scale, stride, length, n};
        }
    }
    return (cs_spacing){scale, divisor, length_with_stride(at, n, divisor, 0), n};
}

bool cs_find_spacing(const cs_moment *moments, int count, cs_spacing *spacing) {
    double *scratch = malloc((size_t)count * sizeof *scratch);
    if (scratch == NULL) {
        return false;
    }
    *spacing = fit(cs_finest_scale(moments, count), moments, count, scratch);
    if (spacing->scale == CS_DAYS && spacing->n_distinct > 1) {
        bool weekends = false;
        for (int i = 0; i < count; i++) {
            weekends = weekends || cs_weekday(moments[i].day) >= 5;
        }
        for (cs_scale scale = weekends ? CS_WEEKS : CS_BUSINESS_DAYS; scale <= CS_MONTHS; scale++) {
            const cs_spacing other = fit(scale, moments, count, scratch);
            /* The firsts of July, August and September are a month apart, not 31 days. */
            const bool monthly = scale == CS_MONTHS && other.n_times == spacing->n_times &&
                                 (spacing->scale == CS_WEEKS || spacing->stride > 28);
            if (other.n_distinct == spacing->n_distinct &&
                (scale != CS_BUSINESS_DAYS || other.stride == 1) &&
                (other.n_times < spacing->n_times || monthly)) {
                *spacing = other;
            }
        }
    }
    free(scratch);
    return true;
}
