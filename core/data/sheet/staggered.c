/* A long table whose series are stamped at different moments. Its times do not repeat, so the
 * column of names shows only in that each name's rows span the same stretch as the others'. */
#include "data/sheet/stages.h"

#include "data/phrase.h"
#include "data/sheet/keyset.h"
#include "data/sheet/labels.h"
#include "data/sheet/words.h"
#include "data/time/moment.h"

#include <math.h>
#include <stdlib.h>

enum { LAST_CANDIDATE = 32, LEAST_ROWS_EACH = 3 };

/* The rows that share their names so far (a parent), or those and the candidate's too (a child). */
typedef struct group {
    double first; /* the earliest and latest instants */
    double last;
    double value; /* in the latest row */
    int child;    /* of a parent's latest row */
    int count;
} group;

typedef struct search {
    cs_frame *frame;
    cs_keyset parents;
    cs_keyset children;
    double *instants; /* by row; read only when needed */
    bool with_clock;
} search;

/* How the rows of a candidate's names lie among each other. */
typedef struct mixture {
    double overlap;  /* their spans over their parents' */
    double turns;    /* the share of rows at which the name changes */
    bool grouped;    /* each name's rows are together */
    bool own_levels; /* values are far nearer to the last of their name than to the last row's */
} mixture;

static double instant_of(const cs_frame *frame, int row, cs_notation notation, bool *with_clock) {
    char text[CS_LABEL_SIZE];
    cs_moment moment;
    if (!cs_parse_moment(cs_row_label(frame, row, text), notation, &moment)) {
        return NAN;
    }
    *with_clock = *with_clock || (moment.unit == CS_UNIT_NUMBER
                                      ? moment.number > 3e8 || moment.number != floor(moment.number)
                                      : moment.number > 0);
    return (double)moment.day * CS_DAY_SECONDS + moment.number - moment.offset;
}

static coshift_status read_instants(search *self) {
    const cs_frame *frame = self->frame;
    self->instants = CS_NEW(&frame->seen->arena, double, frame->n_rows);
    CS_TRY(cs_check_arena(frame->seen->context, &frame->seen->arena));
    for (int row = 0, notation = CS_DAY_FIRST; row < frame->n_rows; row++) {
        CS_TRY(cs_heed_interrupt(frame->seen->context, (size_t)row));
        self->instants[row] = instant_of(frame, row, (cs_notation)notation, &self->with_clock);
        if (isnan(self->instants[row]) && notation < CS_PLAIN_NUMBER &&
            *cs_frame_cell(frame, row, frame->time.items[0]) != '\0') {
            notation++;
            row = -1;
        }
    }
    return COSHIFT_OK;
}

static uint64_t names_of(const cs_frame *frame, int row) {
    uint64_t key = 0;
    for (int i = 0; i < frame->series.count; i++) {
        key = cs_hash_text(key, cs_frame_cell(frame, row, frame->series.items[i]));
    }
    return key;
}

/* Such as weekdays, which take turns just as sensors do. */
static bool is_calendar_word(const char *cell) {
    return cs_is_weekday(cell) || cs_is_month(cell) ||
           cs_name_among(cell, "|am|pm|day|night|morning|evening|winter|spring|summer|autumn|"
                               "weekday|weekend|q1|q2|q3|q4|h1|h2|true|false|yes|no|");
}

/* Numbers the groups, and tells whether the column splits the parents into a few of some size. */
static bool splits_series(search *self, int column) {
    const cs_frame *frame = self->frame;
    cs_keyset_clear(&self->parents);
    cs_keyset_clear(&self->children);
    for (int row = 0; row < frame->n_rows && cs_goes_on(frame->seen, row); row++) {
        const char *cell = cs_frame_cell(frame, row, column);
        const uint64_t parent = names_of(frame, row);
        cs_keyset_add(&self->parents, parent);
        if (*cell == '\0' || cs_keyset_add(&self->children, cs_hash_text(parent, cell)) >=
                                 frame->n_rows / LEAST_ROWS_EACH) {
            return false;
        }
    }
    return self->children.count > self->parents.count && cs_goes_on(frame->seen, 0);
}

/* Adds a row, and gives the square of the step from the group's last value. */
static double extend(group *rows, double instant, double value) {
    const double step = rows->count > 0 ? value - rows->value : 0;
    rows->first = rows->count > 0 ? fmin(rows->first, instant) : instant;
    rows->last = rows->count > 0 ? fmax(rows->last, instant) : instant;
    rows->value = value;
    rows->count++;
    return step * step;
}

static double total_span(const group *groups, int count) {
    double total = 0;
    for (int i = 0; i < count; i++) {
        total += groups[i].last - groups[i].first;
    }
    return total;
}

static mixture measure(search *self, int column, int values, group *parents, group *children) {
    const cs_frame *frame = self->frame;
    int n_turns = 0;
    double steps_between = 0;
    double steps_within = 0;
    for (int row = 0; row < frame->n_rows && cs_goes_on(frame->seen, row); row++) {
        const uint64_t key = names_of(frame, row);
        group *parent = &parents[cs_keyset_add(&self->parents, key)];
        const int child =
            cs_keyset_add(&self->children, cs_hash_text(key, cs_frame_cell(frame, row, column)));
        const char *cell = cs_frame_cell(frame, row, values);
        const double value =
            cs_kind(cell) == CS_FIGURE ? strtod(cell, NULL) : children[child].value;
        n_turns += parent->count > 0 && parent->child != child;
        parent->child = child;
        steps_between += extend(parent, self->instants[row], value);
        steps_within += extend(&children[child], self->instants[row], value);
    }
    const int n_parents = self->parents.count;
    return (mixture){.overlap = total_span(children, self->children.count) /
                                total_span(parents, n_parents),
                     .turns = (double)n_turns / (frame->n_rows - n_parents),
                     .grouped = n_turns == self->children.count - n_parents,
                     .own_levels = steps_within < 0.1 * steps_between};
}

static void decide(search *self, int column, mixture mixed) {
    cs_frame *frame = self->frame;
    const char *name = frame->names[column];
    const bool words = frame->kinds[column] == CS_WORDS;
    const bool named = cs_is_source_name(name);
    /* Names that follow one another, as when a station is renamed, overlap by 1 at most. */
    const bool overlap = mixed.overlap > 1.25;
    const bool in_turn = overlap && mixed.turns >= 0.9;
    const bool mingled = overlap && self->with_clock && mixed.turns > 0.4;
    const bool likely = (mixed.grouped && (overlap || cs_name_among(name, "|id|"))) ||
                        (named && in_turn) || (mingled && (mixed.own_levels || (named && words)));
    const char *title = cs_excerpt(&frame->seen->arena, cs_column_title(frame, column));
    if (likely) {
        cs_columns_add(&frame->series, column);
        frame->layout = CS_LAYOUT_LONG;
        cs_tell(frame->seen, COSHIFT_NOTE,
                "'%s' is taken to name series, though they do not share their times (input.series)",
                title);
    } else if ((named && (words || mixed.grouped)) || in_turn || mingled) {
        cs_tell(frame->seen, COSHIFT_WARNING,
                "rows that differ in '%s' are read as one series; if it names series, list it in "
                "input.series",
                title);
    }
}

static coshift_status try_column(search *self, int column) {
    const cs_frame *frame = self->frame;
    const char *name = frame->names[column];
    int values = frame->values.count > 0 ? frame->values.items[0] : 0;
    while (values < frame->width && (values == column || frame->kinds[values] != CS_FIGURE ||
                                     !cs_column_is_free(frame, values))) {
        values++;
    }
    if (values == frame->width || cs_column_has_role(frame, column) ||
        cs_time_name_score(name) > 0 ||
        !(frame->kinds[column] == CS_WORDS ||
          (frame->kinds[column] == CS_FIGURE && cs_is_source_name(name))) ||
        (is_calendar_word(cs_frame_cell(frame, 0, column)) &&
         is_calendar_word(cs_frame_cell(frame, frame->n_rows - 1, column))) ||
        !splits_series(self, column)) {
        return COSHIFT_OK;
    }
    CS_TRY(self->instants == NULL ? read_instants(self) : COSHIFT_OK);
    group *groups =
        calloc((size_t)self->parents.count + (size_t)self->children.count, sizeof *groups);
    if (groups == NULL) {
        return cs_no_memory(frame->seen->context);
    }
    const mixture mixed = measure(self, column, values, groups, groups + self->parents.count);
    free(groups);
    decide(self, column, mixed);
    return COSHIFT_OK;
}

coshift_status cs_frame_find_staggered(cs_frame *frame) {
    if (frame->time.count == 0 || cs_sheet_option_given(frame->sheet, "series") ||
        cs_sheet_option_is(frame->sheet, "layout", "columns")) {
        return COSHIFT_OK;
    }
    search self = {.frame = frame};
    coshift_status status = cs_keyset_make(frame->n_rows, &self.parents) &&
                                    cs_keyset_make(frame->n_rows, &self.children)
                                ? COSHIFT_OK
                                : cs_no_memory(frame->seen->context);
    for (int column = 0; status == COSHIFT_OK && column < cs_min(frame->width, LAST_CANDIDATE);
         column++) {
        status = try_column(&self, column);
    }
    cs_keyset_free(&self.parents);
    cs_keyset_free(&self.children);
    return status;
}
