/* The table's times: sorted, evenly spaced, and labelled. */
#include "data/time/axis.h"

#include "config/options.h"
#include "data/phrase.h"
#include "data/time/spacing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Below this share of a grid, times count as irregular and no absent ones are added. */
#define LEAST_FILL (1.0 / 3)

static const char *const scale_names[] = {"",        "second",       "minute", "hour",
                                          "day",     "business_day", "week",   "month",
                                          "quarter", "half_year",    "year"};

typedef struct builder {
    cs_observations *seen;
    cs_moment *moments;
    int n_labels;
    cs_spacing spacing;
    bool imposed;   /* input.step names the scale */
    bool irregular; /* no absent times are added */
    bool with_clock;
    bool with_fraction;
    const char *zone;
} builder;

static const char *format_clock(const builder *build, double seconds) {
    const long long micros = llround(seconds * 1e6);
    const int whole = (int)(micros / 1000000);
    cs_arena *arena = &build->seen->arena;
    const char *fraction =
        build->with_fraction ? cs_format(arena, ".%06lld", micros % 1000000) : "";
    return fraction == NULL ? NULL
                            : cs_format(arena, "%02d:%02d:%02d%s%s", whole / 3600, whole / 60 % 60,
                                        whole % 60, fraction, build->zone);
}

static const char *format_moment(const builder *build, const cs_moment *moment) {
    cs_arena *arena = &build->seen->arena;
    if (moment->unit == CS_UNIT_NUMBER) {
        return cs_format(arena, "%.14g", moment->number);
    }
    if (build->moments[0].unit == CS_UNIT_CLOCK) {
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
        const char *clock = build->with_clock ? format_clock(build, moment->number) : "";
        return clock == NULL ? NULL
                             : cs_format(arena, "%04d-%02d-%02d%s%s", date.year, date.month,
                                         date.day, build->with_clock ? "T" : "", clock);
    }
    }
}

/* Whether the series with most values has about one timestamp a day. */
static coshift_status is_daily(const builder *build, bool *daily) {
    cs_observations *seen = build->seen;
    size_t *sizes = CS_NEW(&seen->arena, size_t, seen->series.count);
    bool *used = CS_NEW(&seen->arena, bool, build->n_labels);
    double *days = CS_NEW(&seen->arena, double, build->n_labels);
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
            days[count++] = build->moments[time].day;
        }
    }
    *daily = cs_sort_distinct(days, count) > 0.8 * count;
    return COSHIFT_OK;
}

/* Keeps the file's clock if it has one offset throughout, and otherwise moves to UTC. */
static coshift_status settle_zone(builder *build) {
    cs_observations *seen = build->seen;
    cs_moment *moments = build->moments;
    bool varies = false;
    for (int i = 1; i < build->n_labels; i++) {
        if (moments[i].has_offset != moments[0].has_offset) {
            return cs_refuse(seen, cs_place_of_time(seen, i),
                             "only one of '%s' and '%s' has a time zone, so their order is unknown",
                             seen->times.texts[0], seen->times.texts[i]);
        }
        varies = varies || moments[i].offset != moments[0].offset;
    }
    const int minutes = varies ? 0 : moments[0].offset / 60;
    if (moments[0].has_offset) {
        build->zone = minutes == 0 ? "Z"
                                   : cs_format(&seen->arena, "%c%02d:%02d", minutes < 0 ? '-' : '+',
                                               abs(minutes) / 60, abs(minutes) % 60);
    }
    for (int i = 0; i < build->n_labels; i++) {
        const double seconds = cs_coordinate(CS_SECONDS, &moments[i]);
        moments[i] = cs_moment_at(CS_SECONDS, seconds - (varies ? moments[i].offset : 0));
    }
    if (varies) {
        cs_tell(seen, COSHIFT_NOTE,
                "the times have several offsets from UTC, and are shown in UTC");
    }
    return cs_check_arena(seen->context, &seen->arena);
}

static coshift_status settle_clock(builder *build, bool observed) {
    cs_moment *moments = build->moments;
    if (cs_finest_scale(moments, build->n_labels) != CS_SECONDS && !build->imposed) {
        return COSHIFT_OK;
    }
    bool daily = build->imposed && build->spacing.scale >= CS_DAYS;
    if (!build->imposed && !observed && moments[0].unit == CS_UNIT_DAY) {
        CS_TRY(is_daily(build, &daily));
    }
    bool varies = false;
    for (int i = build->n_labels - 1; i >= 0; i--) {
        varies = varies || moments[i].number != moments[0].number;
        build->with_fraction |= !build->imposed && moments[i].number != floor(moments[i].number);
        moments[i].number = daily ? 0 : moments[i].number;
    }
    if (daily && varies && !build->imposed) {
        cs_tell(
            build->seen, COSHIFT_NOTE,
            "the hour varies but there is one value a day, so the hour is ignored (input.step)");
    }
    build->with_clock = !daily;
    return daily || moments[0].unit == CS_UNIT_CLOCK ? COSHIFT_OK : settle_zone(build);
}

static coshift_status check_imposed_scale(const builder *build) {
    cs_observations *seen = build->seen;
    const cs_scale scale = build->spacing.scale;
    const cs_unit unit = build->moments[0].unit;
    if (unit < CS_UNIT_DAY ||
        (unit > CS_UNIT_DAY && scale < cs_finest_scale(build->moments, build->n_labels))) {
        return cs_refuse(seen, 0, "input.step: %s does not suit times such as '%s'",
                         scale_names[scale], cs_excerpt(&seen->arena, seen->times.texts[0]));
    }
    for (int i = 0; scale == CS_BUSINESS_DAYS && i < build->n_labels; i++) {
        if (cs_weekday(build->moments[i].day) >= 5) {
            return cs_refuse(seen, cs_place_of_time(seen, i),
                             "'%s' falls on a weekend, but input.step is business_day",
                             seen->times.texts[i]);
        }
    }
    return COSHIFT_OK;
}

static coshift_status choose_spacing(builder *build) {
    cs_observations *seen = build->seen;
    const char *step = cs_option_text(seen->options, "step", 0);
    const bool observed = strcmp(step, "observed") == 0;
    for (int scale = CS_MINUTES; scale <= CS_YEARS; scale++) {
        if (strcmp(step, scale_names[scale]) == 0) {
            build->imposed = true;
            build->spacing = (cs_spacing){.scale = (cs_scale)scale, .stride = 1};
            CS_TRY(check_imposed_scale(build));
        }
    }
    CS_TRY(settle_clock(build, observed));
    if (build->imposed) {
        return COSHIFT_OK;
    }
    if (!cs_find_spacing(build->moments, build->n_labels, &build->spacing)) {
        return cs_no_memory(seen->context);
    }
    build->irregular = observed || build->spacing.n_distinct < LEAST_FILL * build->spacing.n_times;
    if (build->irregular) {
        build->spacing.scale = cs_finest_scale(build->moments, build->n_labels);
    }
    return COSHIFT_OK;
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
    for (int t = 0; t < grid->n_times; t++) {
        before = label_at[t] > 0 ? t : before;
        const int label = label_at[before] - 1;
        cs_moment moment = build->moments[label];
        if (before < t || build->imposed) {
            const double start = cs_coordinate(spacing->scale, &moment);
            moment = absent_moment(build, &moment, start + (t - before) * spacing->stride);
        }
        grid->labels[t] = before == t && !grid->are_dates ? build->seen->times.texts[label]
                                                          : format_moment(build, &moment);
        grid->positions[t] =
            grid->are_dates ? moment.day + moment.number / CS_DAY_SECONDS : moment.number;
    }
}

static const char *step_text(const builder *build) {
    cs_scale scale = build->spacing.scale;
    double stride = build->spacing.stride;
    static const struct {
        cs_scale from, to;
        int ratio;
    } larger[] = {{CS_SECONDS, CS_MINUTES, 60},
                  {CS_MINUTES, CS_HOURS, 60},
                  {CS_DAYS, CS_WEEKS, 7},
                  {CS_MONTHS, CS_YEARS, 12},
                  {CS_MONTHS, CS_QUARTERS, 3}};
    for (int i = 0; i < CS_COUNT(larger); i++) {
        if (scale == larger[i].from && fmod(stride, larger[i].ratio) == 0) {
            scale = larger[i].to;
            stride /= larger[i].ratio;
        }
    }
    char *text = cs_format(&build->seen->arena, "%g%s%s%s", stride, scale == CS_NUMBERS ? "" : " ",
                           scale_names[scale], scale == CS_NUMBERS || stride == 1 ? "" : "s");
    char *underscore = text != NULL ? strchr(text, '_') : NULL;
    if (underscore != NULL) {
        *underscore = ' ';
    }
    return text != NULL ? text : "";
}

static void report(const builder *build, const int *label_at, const cs_grid *grid) {
    cs_observations *seen = build->seen;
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
    if (build->irregular && strcmp(cs_option_text(seen->options, "step", 0), "auto") == 0) {
        cs_tell(
            seen, COSHIFT_WARNING,
            "the times are unevenly spaced (the widest gap is from %s to %s), but each counts "
            "as one step; set input.step to a period such as month, or to observed to accept this",
            grid->labels[widest - 1], grid->labels[widest]);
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

static coshift_status place_labels(const builder *build, cs_grid *grid) {
    cs_observations *seen = build->seen;
    const cs_spacing *spacing = &build->spacing;
    double *at = CS_NEW(&seen->arena, double, build->n_labels);
    int *time_of_rank = CS_NEW(&seen->arena, int, build->n_labels);
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    for (int i = 0; i < build->n_labels; i++) {
        at[i] = cs_coordinate(spacing->scale, &build->moments[i]);
    }
    const int n_distinct = cs_sort_distinct(at, build->n_labels);
    double time = 0;
    for (int rank = 1; rank < n_distinct && time <= CS_MAX_TIMES; rank++) {
        time += build->irregular ? 1 : round((at[rank] - at[rank - 1]) / spacing->stride);
        time_of_rank[rank] = (int)fmin(time, CS_MAX_TIMES);
    }
    CS_TRY(cs_table_check_size(seen->context, seen->series.count, seen->dims.count,
                               (int64_t)time + 1));
    grid->n_times = (int)time + 1;
    for (int i = 0; i < build->n_labels; i++) {
        const double coordinate = cs_coordinate(spacing->scale, &build->moments[i]);
        grid->time_of_label[i] = time_of_rank[rank_of(at, n_distinct, coordinate)];
    }
    return COSHIFT_OK;
}

coshift_status cs_make_grid(cs_observations *seen, cs_moment *moments, cs_grid *grid) {
    cs_arena *arena = &seen->arena;
    builder build = {.seen = seen, .moments = moments, .n_labels = seen->times.count, .zone = ""};
    *grid = (cs_grid){.time_of_label = CS_NEW(arena, int, build.n_labels),
                      .instant_of_label = CS_NEW(arena, double, build.n_labels),
                      .are_dates = moments[0].unit >= CS_UNIT_DAY};
    CS_TRY(cs_check_arena(seen->context, arena));
    for (int i = 0; i < build.n_labels; i++) {
        grid->instant_of_label[i] = cs_coordinate(CS_SECONDS, &moments[i]) - moments[i].offset;
    }
    CS_TRY(choose_spacing(&build));
    CS_TRY(place_labels(&build, grid));

    int *label_at = CS_NEW(arena, int, grid->n_times);
    grid->labels = CS_NEW(arena, const char *, grid->n_times);
    grid->positions = CS_NEW(arena, double, grid->n_times);
    CS_TRY(cs_check_arena(seen->context, arena));
    for (int i = build.n_labels - 1; i >= 0; i--) {
        label_at[grid->time_of_label[i]] = i + 1;
    }
    name_times(&build, label_at, grid);
    CS_TRY(cs_check_arena(seen->context, arena));
    report(&build, label_at, grid);
    return COSHIFT_OK;
}
