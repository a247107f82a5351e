/* The clock of timestamps: its zone, and whether it matters at all. */
#include "data/time/axis.h"

#include "base/sort.h"

#include <math.h>
#include <stdlib.h>

enum { NEAR_MIDNIGHT = 3 * 3600 };

/* Summer time moves stamps at midnight to the evening before, for half the year. */
static bool straddles_midnight(const cs_axis *axis) {
    int n_early = 0;
    int n_late = 0;
    for (int i = 0; i < axis->n_labels; i++) {
        n_early += axis->moments[i].number >= CS_DAY_SECONDS - NEAR_MIDNIGHT;
        n_late += axis->moments[i].number < NEAR_MIDNIGHT;
    }
    return n_early > 0 && n_late > 0 && n_early + n_late == axis->n_labels;
}

static int day_of(const cs_moment *moment, bool nearest) {
    return moment->day + (nearest && moment->number >= NEAR_MIDNIGHT);
}

/* Whether the series with most values has about one timestamp a day. */
static coshift_status is_daily(const cs_axis *axis, bool nearest, bool *daily) {
    cs_observations *seen = axis->seen;
    size_t *sizes = CS_NEW(&seen->arena, size_t, seen->series.count);
    bool *used = CS_NEW(&seen->arena, bool, axis->n_labels);
    double *days = CS_NEW(&seen->arena, double, axis->n_labels);
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    int largest = 0;
    for (size_t i = 0; i < seen->count; i++) {
        const int series = seen->items[i].series;
        largest = ++sizes[series] > sizes[largest] ? series : largest;
    }
    int count = 0;
    for (size_t i = 0; i < seen->count; i++) {
        const int time = seen->items[i].time;
        if (seen->items[i].series == largest && !used[time]) {
            used[time] = true;
            days[count++] = day_of(&axis->moments[time], nearest);
        }
    }
    *daily = cs_sort_distinct(days, count) > 0.8 * count;
    return COSHIFT_OK;
}

/* Keeps the file's clock if it has one offset throughout, and otherwise moves to UTC. */
static coshift_status settle_zone(cs_axis *axis) {
    cs_observations *seen = axis->seen;
    cs_moment *moments = axis->moments;
    bool varies = false;
    for (int i = 1; i < axis->n_labels; i++) {
        if (moments[i].has_offset != moments[0].has_offset) {
            return cs_refuse(seen, cs_place_of_time(seen, i),
                             "only one of '%s' and '%s' has a time zone, so their order is unknown",
                             seen->times.texts[0], seen->times.texts[i]);
        }
        varies = varies || moments[i].offset != moments[0].offset;
    }
    if (moments[0].named_zone) {
        cs_tell(seen, COSHIFT_NOTE, "took the zone of '%s' for UTC%+g", seen->times.texts[0],
                moments[0].offset / 3600.0);
    }
    const int minutes = varies ? 0 : moments[0].offset / 60;
    if (moments[0].has_offset) {
        axis->zone = minutes == 0 ? "Z"
                                  : cs_format(&seen->arena, "%c%02d:%02d", minutes < 0 ? '-' : '+',
                                              abs(minutes) / 60, abs(minutes) % 60);
    }
    for (int i = 0; i < axis->n_labels; i++) {
        const double seconds = cs_coordinate(CS_SECONDS, &moments[i]);
        moments[i] = cs_moment_at(CS_SECONDS, seconds - (varies ? moments[i].offset : 0));
    }
    if (varies) {
        cs_tell(seen, COSHIFT_NOTE,
                "the times have several offsets from UTC, and are shown in UTC");
    }
    return cs_check_arena(seen->context, &seen->arena);
}

coshift_status cs_settle_clock(cs_axis *axis) {
    const cs_time_step step = axis->seen->step;
    const bool imposed = step.stride > 0;
    cs_moment *moments = axis->moments;
    if (cs_finest_scale(moments, axis->n_labels) != CS_SECONDS &&
        !(imposed && axis->unit == CS_UNIT_DAY)) {
        return COSHIFT_OK;
    }
    const bool may_be_daily =
        !step.observed && axis->unit == CS_UNIT_DAY && (!imposed || step.scale >= CS_DAYS);
    bool nearest = may_be_daily && straddles_midnight(axis);
    bool daily = false;
    CS_TRY(may_be_daily ? is_daily(axis, nearest, &daily) : COSHIFT_OK);
    nearest = nearest && daily;
    daily = daily || (may_be_daily && imposed);
    bool varies = false;
    for (int i = axis->n_labels - 1; i >= 0; i--) {
        moments[i].day = day_of(&moments[i], nearest);
        varies = varies || moments[i].number != moments[0].number;
        axis->with_fraction |= moments[i].number != floor(moments[i].number);
        moments[i].number = daily ? 0 : moments[i].number;
    }
    if (daily && varies && !imposed) {
        cs_tell(
            axis->seen, COSHIFT_NOTE,
            "the hour varies but there is one value a day, so the hour is ignored%s (input.step)",
            nearest ? ", and stamps just before midnight count for the next day" : "");
    }
    axis->with_clock = !daily;
    return daily || axis->unit == CS_UNIT_CLOCK ? COSHIFT_OK : settle_zone(axis);
}
