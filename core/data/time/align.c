/* Moves times onto a step: the one that is asked for, or the one that series keep when each is
 * stamped at moments of its own. */
#include "data/time/axis.h"

#include "base/sort.h"
#include "config/options.h"
#include "data/phrase.h"

#include <math.h>

/* Each series' labels, and room to work on one series. */
typedef struct stamps {
    cs_axis *axis;
    int *starts; /* of each series in labels, and the end */
    int *labels;
    double *scratch;
    double *slots; /* by label: the start of the step that it would move to */
} stamps;

static double instant_of(const cs_axis *axis, int label) {
    return cs_coordinate(CS_SECONDS, &axis->moments[label]);
}

static coshift_status list_stamps(stamps *self) {
    cs_observations *seen = self->axis->seen;
    self->starts = CS_NEW(&seen->arena, int, seen->series.count + 2);
    self->labels = CS_NEW(&seen->arena, int, (int64_t)seen->count);
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    int longest = self->axis->n_labels;
    for (size_t i = 0; i < seen->count; i++) {
        longest = cs_max(longest, ++self->starts[seen->items[i].series + 2]);
    }
    for (int series = 2; series < seen->series.count + 2; series++) {
        self->starts[series] += self->starts[series - 1];
    }
    for (size_t i = 0; i < seen->count; i++) {
        CS_TRY(cs_heed_interrupt(seen->context, i));
        self->labels[self->starts[seen->items[i].series + 1]++] = seen->items[i].time;
    }
    self->scratch = CS_NEW(&seen->arena, double, longest);
    return cs_check_arena(seen->context, &seen->arena);
}

/* Leaves the series' distinct instants, or slots, sorted in scratch. */
static int sort_series(const stamps *self, int series, bool slots) {
    const int count = self->starts[series + 1] - self->starts[series];
    for (int i = 0; i < count; i++) {
        const int label = self->labels[self->starts[series] + i];
        self->scratch[i] = slots ? self->slots[label] : instant_of(self->axis, label);
    }
    return cs_sort_distinct(self->scratch, count);
}

/* The mean of the gaps near the median one, between sorted instants, which it overwrites. */
static double usual_gap(double *instants, int count) {
    for (int i = 1; i < count; i++) {
        instants[i - 1] = instants[i] - instants[i - 1];
    }
    cs_sort(instants, count - 1);
    const double median = instants[(count - 2) / 2];
    double total = 0;
    int n_near = 0;
    for (int i = 0; i < count - 1; i++) {
        const bool near = fabs(instants[i] - median) <= 0.25 * median;
        total += near ? instants[i] : 0;
        n_near += near;
    }
    return total / n_near;
}

/* The gap of the fastest series, if the file's times are much closer than that; otherwise 0. */
static double find_own_gap(const stamps *self) {
    const cs_axis *axis = self->axis;
    for (int label = 0; label < axis->n_labels; label++) {
        self->scratch[label] = instant_of(axis, label);
    }
    const int n_instants = cs_sort_distinct(self->scratch, axis->n_labels);
    const double shared = n_instants > 2 ? usual_gap(self->scratch, n_instants) : INFINITY;
    double own = INFINITY;
    for (int series = 0;
         series < axis->seen->series.count && own > 1.5 * shared && cs_goes_on(axis->seen, 0);
         series++) {
        const int count = sort_series(self, series, false);
        own = count >= 3 ? fmin(own, usual_gap(self->scratch, count)) : own;
    }
    return isfinite(own) && own > 1.5 * shared ? own : 0;
}

static bool slots_collide(const stamps *self) {
    for (int series = 0; series < self->axis->seen->series.count; series++) {
        if (!cs_goes_on(self->axis->seen, 0) ||
            sort_series(self, series, true) < sort_series(self, series, false)) {
            return true;
        }
    }
    return false;
}

/* Each label falls into the step that holds it. Days and weeks count from the first. */
static void fill_slots(const stamps *self, cs_time_step step) {
    const cs_axis *axis = self->axis;
    const bool from_first = step.scale >= CS_DAYS && step.scale <= CS_WEEKS;
    double origin = from_first ? INFINITY : 0;
    for (int label = 0; label < axis->n_labels; label++) {
        self->slots[label] = cs_coordinate(step.scale, &axis->moments[label]);
        origin = from_first ? fmin(origin, self->slots[label]) : 0;
    }
    for (int label = 0; label < axis->n_labels; label++) {
        /* In doubles, 0.3 lies just short of three times 0.1. */
        const double strides = (self->slots[label] - origin) / step.stride;
        self->slots[label] = origin + step.stride * floor(strides + 1e-9 + 4e-16 * fabs(strides));
    }
}

/* Adds up where the stamps fall within a step, as points on a circle. */
static void add_phases(const stamps *self, int from, int to, double stride, double sum[2]) {
    for (int i = from; i < to && cs_goes_on(self->axis->seen, i); i++) {
        const double angle =
            2 * M_PI * fmod(instant_of(self->axis, self->labels[i]), stride) / stride;
        sum[0] += cos(angle);
        sum[1] += sin(angle);
    }
}

/* As fill_slots, but a stamp goes by its series' usual delay, so that one which comes a little
 * early stays in its step. Series with much the same delay are never parted. */
static void fill_slots_by_rhythm(const stamps *self, double stride) {
    const int n_series = self->axis->seen->series.count;
    double all[2] = {0, 0};
    add_phases(self, 0, self->starts[n_series], stride, all);
    double common = atan2(all[1], all[0]) / (2 * M_PI);
    common -= floor(common + 0.1);
    const double earliest =
        hypot(all[0], all[1]) > 0.9 * self->starts[n_series] ? common - 0.5 : -0.1;
    for (int series = 0; series < n_series; series++) {
        double sum[2] = {0, 0};
        add_phases(self, self->starts[series], self->starts[series + 1], stride, sum);
        double delay = atan2(sum[1], sum[0]) / (2 * M_PI);
        delay -= floor(delay - earliest);
        for (int i = self->starts[series]; i < self->starts[series + 1]; i++) {
            self->slots[self->labels[i]] =
                stride * floor(instant_of(self->axis, self->labels[i]) / stride - delay + 0.5);
        }
    }
}

/* Whether the step takes every stamp of a series to a time of its own. */
static bool try_step(const stamps *self, cs_time_step step) {
    if (step.scale <= CS_SECONDS) {
        fill_slots_by_rhythm(self, step.stride);
    } else {
        fill_slots(self, step);
    }
    return !slots_collide(self);
}

static coshift_status move_to_slots(const stamps *self, cs_time_step step) {
    cs_axis *axis = self->axis;
    for (int label = 0; label < axis->n_labels; label++) {
        CS_TRY(cs_heed_interrupt(axis->seen->context, (size_t)label));
        axis->moments[label] = cs_moment_at(step.scale, self->slots[label]);
    }
    axis->step = step;
    axis->with_clock = axis->with_clock && step.scale == CS_SECONDS;
    axis->with_fraction = step.stride != floor(step.stride);
    return COSHIFT_OK;
}

static coshift_status check_step(const cs_axis *axis, cs_time_step step) {
    cs_observations *seen = axis->seen;
    const bool suits = axis->unit == CS_UNIT_NUMBER ? step.scale == CS_NUMBERS
                       : axis->unit == CS_UNIT_CLOCK
                           ? step.scale == CS_SECONDS
                           : step.scale >= (axis->unit == CS_UNIT_DAY
                                                ? CS_SECONDS
                                                : cs_finest_scale(axis->moments, axis->n_labels));
    if (!suits) {
        return cs_refuse(
            seen, 0, "input.step: %s does not suit times such as '%s'%s",
            cs_option_text(seen->options, "step", 0),
            cs_excerpt(&seen->arena, seen->times.texts[0]),
            axis->unit == CS_UNIT_NUMBER
                ? "; give a plain number, or if they count from an epoch set input.time_format"
                : "");
    }
    for (int i = 0; step.scale == CS_BUSINESS_DAYS && i < axis->n_labels; i++) {
        if (cs_weekday(axis->moments[i].day) >= 5) {
            return cs_refuse(seen, cs_place_of_time(seen, i),
                             "'%s' falls on a weekend, but input.step is business_day",
                             seen->times.texts[i]);
        }
    }
    return COSHIFT_OK;
}

static coshift_status impose_step(stamps *self, cs_time_step step) {
    const cs_axis *axis = self->axis;
    const double first = axis->moments[0].number;
    if (axis->unit == CS_UNIT_NUMBER && step.scale == CS_YEARS && first >= 1000 && first <= 2200) {
        step.scale = CS_NUMBERS;
    }
    CS_TRY(check_step(axis, step));
    fill_slots(self, step);
    if (step.scale <= CS_SECONDS &&
        strcmp(cs_option_text(axis->seen->options, "aggregate", 0), "none") == 0) {
        CS_TRY(list_stamps(self));
        if (slots_collide(self) && !try_step(self, step)) {
            fill_slots(self, step);
        }
    }
    return move_to_slots(self, step);
}

/* Whole numbers are more likely years or rounds, in which series may well take turns. */
static bool may_be_staggered(const cs_axis *axis) {
    const cs_observations *seen = axis->seen;
    bool stamped = axis->unit == CS_UNIT_DAY || axis->unit == CS_UNIT_CLOCK;
    for (int i = 0; !stamped && axis->unit == CS_UNIT_NUMBER && i < axis->n_labels; i++) {
        stamped = axis->moments[i].number > 3e8 ||
                  axis->moments[i].number != floor(axis->moments[i].number);
    }
    return stamped &&
           (double)seen->count < 0.75 * seen->series.count * seen->dims.count * axis->n_labels;
}

static coshift_status align_series(stamps *self) {
    cs_axis *axis = self->axis;
    CS_TRY(list_stamps(self));
    const double gap = find_own_gap(self);
    if (gap == 0) {
        return COSHIFT_OK;
    }
    const bool of_time = axis->unit != CS_UNIT_NUMBER;
    cs_time_step step = cs_round_time_step(gap, of_time);
    if (step.scale <= CS_SECONDS && fabs(step.stride - gap) > 0.02 * gap) {
        const double last_digit = pow(10, floor(log10(gap)) - 1);
        step.stride = last_digit * floor(gap / last_digit + 0.2);
    }
    const bool usable = step.scale > CS_SECONDS ? axis->unit == CS_UNIT_DAY
                                                : step.stride > (of_time ? 1e-5 : 1e-100);
    if (!usable || !try_step(self, step)) {
        axis->own_gap =
            2 * (size_t)axis->n_labels * (size_t)axis->seen->dims.count > axis->seen->count ? gap
                                                                                            : 0;
        return COSHIFT_OK;
    }
    cs_tell(axis->seen, COSHIFT_NOTE,
            "the series are stamped at different moments, so each stamp is moved to the start of "
            "its step of %s (input.step)",
            cs_time_step_text(&axis->seen->arena, step.scale, step.stride));
    return move_to_slots(self, step);
}

coshift_status cs_align_times(cs_axis *axis) {
    cs_observations *seen = axis->seen;
    if (seen->step.stride == 0 && (seen->step.observed || !may_be_staggered(axis))) {
        return COSHIFT_OK;
    }
    stamps self = {.axis = axis, .slots = CS_NEW(&seen->arena, double, axis->n_labels)};
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    return seen->step.stride > 0 ? impose_step(&self, seen->step) : align_series(&self);
}
