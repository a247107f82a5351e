/* The table's times: sorted, evenly spaced, and labelled. */
#include "data/time/axis.h"

#include "base/sort.h"
#include "data/phrase.h"
#include "data/time/spacing.h"

#include <math.h>

/* Below this share of a grid, times count as irregular and no absent ones are added. */
#define LEAST_FILL (1.0 / 3)

/* A grid with more gaps than this, and this many for each value, is a mistake. */
enum { MOST_GAPS = 100000, GAPS_PER_VALUE = 200 };

typedef struct builder {
    const cs_axis *axis;
    cs_spacing spacing;
    bool imposed;   /* the moments have been moved onto a step */
    bool irregular; /* no absent times are added */
} builder;

static const char *format_clock(const builder *build, double seconds) {
    const long long micros = llround(seconds * 1e6);
    const int whole = (int)(micros / 1000000);
    cs_arena *arena = &build->axis->seen->arena;
    const char *fraction =
        build->axis->with_fraction ? cs_format(arena, ".%06lld", micros % 1000000) : "";
    return fraction == NULL ? NULL
                            : cs_format(arena, "%02d:%02d:%02d%s%s", whole / 3600, whole / 60 % 60,
                                        whole % 60, fraction, build->axis->zone);
}

static const char *format_moment(const builder *build, const cs_moment *moment) {
    cs_arena *arena = &build->axis->seen->arena;
    if (moment->unit == CS_UNIT_NUMBER) {
        return cs_format(arena, "%.14g", moment->number);
    }
    if (build->axis->unit == CS_UNIT_CLOCK) {
        return format_clock(build, moment->number);
    }
    /* An ISO week belongs to the year of its Thursday. */
    const cs_date date = cs_date_of(moment->day + (moment->unit == CS_UNIT_WEEK ? 3 : 0));
    switch (moment->unit) {
    case CS_UNIT_YEAR:
        return cs_format(arena, "%04d", date.year);
    case CS_UNIT_HALF:
        return cs_format(arena, "%04d-H%d", date.year, (date.month + 5) / 6);
    case CS_UNIT_QUARTER:
        return cs_format(arena, "%04d-Q%d", date.year, (date.month + 2) / 3);
    case CS_UNIT_MONTH:
        return cs_format(arena, "%04d-%02d", date.year, date.month);
    case CS_UNIT_WEEK:
        return cs_format(arena, "%04d-W%02d", date.year,
                         (moment->day - cs_week_start(date.year, 1)) / 7 + 1);
    default: {
        const char *clock = build->axis->with_clock ? format_clock(build, moment->number) : "";
        return clock == NULL ? NULL
                             : cs_format(arena, "%04d-%02d-%02d%s%s", date.year, date.month,
                                         date.day, build->axis->with_clock ? "T" : "", clock);
    }
    }
}

static coshift_status choose_spacing(builder *build) {
    const cs_axis *axis = build->axis;
    if (build->imposed) {
        build->spacing = (cs_spacing){.scale = axis->step.scale, .stride = axis->step.stride};
        return COSHIFT_OK;
    }
    if (!cs_find_spacing(axis->moments, axis->n_labels, &build->spacing)) {
        return cs_no_memory(axis->seen->context);
    }
    build->irregular = axis->seen->step.observed ||
                       build->spacing.n_distinct < LEAST_FILL * build->spacing.n_times;
    if (build->irregular) {
        build->spacing.scale = cs_finest_scale(axis->moments, axis->n_labels);
    }
    return cs_check_interrupt(axis->seen->context);
}

/* An absent time among dates falls on the same weekday or day of the month as the one before. */
static cs_moment absent_moment(const builder *build, const cs_moment *before, double coordinate) {
    const cs_scale scale = build->spacing.scale;
    cs_moment moment = cs_moment_at(scale, coordinate);
    if (build->imposed || before->unit != CS_UNIT_DAY || moment.unit == CS_UNIT_DAY) {
        return moment;
    }
    const cs_date date = cs_date_of(before->day);
    const int length = cs_moment_end(&moment) - moment.day;
    const bool last = date.day == cs_days_in_month(date.year, date.month) || date.day > length;
    moment.day += scale == CS_WEEKS ? cs_weekday(before->day) : last ? length - 1 : date.day - 1;
    moment.unit = CS_UNIT_DAY;
    return moment;
}

/* label_at[t] is 1 + a label that falls on time t, or 0. */
static void name_times(const builder *build, const int *label_at, cs_grid *grid) {
    const cs_spacing *spacing = &build->spacing;
    int before = 0;
    for (int t = 0; t < grid->n_times && cs_goes_on(build->axis->seen, t); t++) {
        before = label_at[t] > 0 ? t : before;
        const int label = label_at[before] - 1;
        cs_moment moment = build->axis->moments[label];
        if (before < t || build->imposed) {
            const double start = cs_coordinate(spacing->scale, &moment);
            moment = absent_moment(build, &moment, start + (t - before) * spacing->stride);
        }
        grid->labels[t] = before == t && !grid->are_dates && !build->imposed
                              ? build->axis->seen->times.texts[label]
                              : format_moment(build, &moment);
        grid->positions[t] =
            grid->are_dates ? moment.day + moment.number / CS_DAY_SECONDS : moment.number;
    }
}

/* A step that about fills its grid, for times that lie on none. */
static const char *suggested_step(const cs_axis *axis) {
    double first = INFINITY;
    double last = -INFINITY;
    for (int i = 0; i < axis->n_labels; i++) {
        first = fmin(first, axis->instants[i]);
        last = fmax(last, axis->instants[i]);
    }
    const double mean_gap = (last - first) / cs_max(axis->n_labels - 1, 1);
    const cs_time_step step = cs_round_time_step(
        fmax(axis->own_gap > 0 ? axis->own_gap : mean_gap, 1e-5), axis->unit != CS_UNIT_NUMBER);
    return cs_time_step_text(&axis->seen->arena, step.scale, step.stride);
}

static const char *step_text(const builder *build) {
    return cs_time_step_text(&build->axis->seen->arena, build->spacing.scale,
                             build->spacing.stride);
}

static void report(const builder *build, const int *label_at, const cs_grid *grid) {
    cs_observations *seen = build->axis->seen;
    int n_absent = 0;
    int first_absent = 0;
    int widest = 1;
    for (int t = grid->n_times - 1; t > 0; t--) {
        n_absent += label_at[t] == 0 ? 1 : 0;
        first_absent = label_at[t] == 0 ? t : first_absent;
        const double *at = grid->positions;
        widest = at[t] - at[t - 1] > at[widest] - at[widest - 1] ? t : widest;
    }
    cs_describe(seen, "step", "%s",
                build->irregular ? "from each time in the file to the next" : step_text(build));
    if (build->axis->own_gap > 0) {
        cs_tell(seen, COSHIFT_WARNING,
                "the series are stamped at different moments and keep no common step, so each is "
                "missing at most times; set input.step: %s and input.aggregate: mean to put them "
                "on one grid",
                suggested_step(build->axis));
    } else if (build->irregular && !seen->step.observed) {
        cs_tell(seen, COSHIFT_WARNING,
                "the times are unevenly spaced (the widest gap is from %s to %s), but each counts "
                "as one step; set input.step: %s and input.aggregate: mean to resample them, or "
                "input.step: observed to accept this",
                grid->labels[widest - 1], grid->labels[widest], suggested_step(build->axis));
    }
    if (build->spacing.scale == CS_BUSINESS_DAYS && !build->imposed) {
        cs_tell(seen, COSHIFT_NOTE,
                "no date falls on a weekend, so Friday to Monday is one step (input.step)");
    }
    if (n_absent > 0) {
        cs_tell(seen, COSHIFT_NOTE,
                "with a step of %s the file lacks %s, first %s, where values count as missing "
                "(input.step)",
                step_text(build), cs_counted(&seen->arena, n_absent, "time"),
                grid->labels[first_absent]);
    }
}

static int rank_of(const double *sorted, int count, double value) {
    int low = 0;
    while (count > 1) {
        const int half = count / 2;
        low += sorted[low + half] <= value ? half : 0;
        count -= half;
    }
    return low;
}

static coshift_status check_size(const builder *build, int64_t n_times) {
    cs_observations *seen = build->axis->seen;
    CS_TRY(cs_table_check_size(seen->context, seen->series.count, seen->dims.count, n_times));
    const int64_t n_cells = n_times * seen->series.count * seen->dims.count;
    if (n_cells - (int64_t)seen->count > MOST_GAPS &&
        n_cells > GAPS_PER_VALUE * (int64_t)seen->count) {
        return cs_refuse(
            seen, 0,
            "the grid of %lld times would be nearly all gaps, with %s in %lld cells (the limit is "
            "one in %d); look for a mistyped time, or set input.step: %s and input.aggregate: mean",
            (long long)n_times, cs_counted(&seen->arena, (int64_t)seen->count, "value"),
            (long long)n_cells, GAPS_PER_VALUE, suggested_step(build->axis));
    }
    return COSHIFT_OK;
}

static coshift_status place_labels(const builder *build, cs_grid *grid) {
    cs_observations *seen = build->axis->seen;
    const cs_spacing *spacing = &build->spacing;
    double *at = CS_NEW(&seen->arena, double, build->axis->n_labels);
    int *time_of_rank = CS_NEW(&seen->arena, int, build->axis->n_labels);
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    for (int i = 0; i < build->axis->n_labels; i++) {
        at[i] = cs_coordinate(spacing->scale, &build->axis->moments[i]);
    }
    const int n_distinct = cs_sort_distinct(at, build->axis->n_labels);
    double time = 0;
    for (int rank = 1; rank < n_distinct && time <= CS_MAX_TIMES; rank++) {
        time += build->irregular ? 1 : round((at[rank] - at[rank - 1]) / spacing->stride);
        time_of_rank[rank] = (int)fmin(time, CS_MAX_TIMES);
    }
    CS_TRY(check_size(build, (int64_t)time + 1));
    grid->n_times = (int)time + 1;
    for (int i = 0; i < build->axis->n_labels; i++) {
        CS_TRY(cs_heed_interrupt(seen->context, (size_t)i));
        const double coordinate = cs_coordinate(spacing->scale, &build->axis->moments[i]);
        grid->time_of_label[i] = time_of_rank[rank_of(at, n_distinct, coordinate)];
    }
    return COSHIFT_OK;
}

coshift_status cs_make_grid(const cs_axis *axis, cs_grid *grid) {
    cs_observations *seen = axis->seen;
    cs_arena *arena = &seen->arena;
    builder build = {.axis = axis, .imposed = axis->step.stride > 0};
    *grid = (cs_grid){.time_of_label = CS_NEW(arena, int, axis->n_labels),
                      .are_dates = axis->unit >= CS_UNIT_DAY};
    CS_TRY(cs_check_arena(seen->context, arena));
    CS_TRY(choose_spacing(&build));
    CS_TRY(place_labels(&build, grid));

    int *label_at = CS_NEW(arena, int, grid->n_times);
    grid->labels = CS_NEW(arena, const char *, grid->n_times);
    grid->positions = CS_NEW(arena, double, grid->n_times);
    CS_TRY(cs_check_arena(seen->context, arena));
    for (int i = axis->n_labels - 1; i >= 0; i--) {
        label_at[grid->time_of_label[i]] = i + 1;
    }
    name_times(&build, label_at, grid);
    CS_TRY(cs_check_interrupt(seen->context));
    CS_TRY(cs_check_arena(seen->context, arena));
    report(&build, label_at, grid);
    return COSHIFT_OK;
}
