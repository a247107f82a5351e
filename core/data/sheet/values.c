/* Reads the cells of a table whose columns have their roles. */
#include "data/sheet/stages.h"

#include "config/options.h"
#include "data/cells/number.h"
#include "data/cells/unit.h"
#include "data/phrase.h"
#include "data/sheet/labels.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

enum { N_LIBERTIES = 6, MOST_TOKENS = 8, LONGEST_NAME = 4096 };

typedef struct cursor {
    cs_frame *frame;
    int n_codes;
    double *codes; /* numbers that stand for a missing value */
    cs_sighting liberties[N_LIBERTIES];
    cs_sighting tokens; /* for missing values */
    cs_sighting formula_errors;
    const char *distinct_tokens[MOST_TOKENS];
    int n_distinct_tokens;
    char name[LONGEST_NAME];
    char time[CS_LABEL_SIZE];
} cursor;

static void note_token(cursor *at, const char *cell, int place) {
    const bool formula = *cell == '#' && strchr("!?", cell[strlen(cell) - 1]) != NULL;
    cs_sight(formula ? &at->formula_errors : &at->tokens, cell, place);
    for (int i = 0; i < at->n_distinct_tokens; i++) {
        if (strcmp(at->distinct_tokens[i], cell) == 0) {
            return;
        }
    }
    if (!formula && at->n_distinct_tokens < MOST_TOKENS) {
        at->distinct_tokens[at->n_distinct_tokens++] = cell;
    }
}

static const char **cell_for_each_value(const cs_frame *frame) {
    return CS_NEW(&frame->seen->arena, const char *, (int64_t)frame->n_rows * frame->values.count);
}

/* For the observation that comes next. */
static coshift_status keep_signed_cell(cs_frame *frame, const char *cell) {
    cs_observations *seen = frame->seen;
    if (frame->signed_cells == NULL) {
        frame->signed_cells = cell_for_each_value(frame);
        CS_TRY(cs_check_arena(seen->context, &seen->arena));
    }
    frame->signed_cells[seen->count - frame->first_observation] = cell;
    return COSHIFT_OK;
}

static coshift_status read_value(cursor *at, int row, int column, double *value) {
    const cs_frame *frame = at->frame;
    const char *cell = cs_frame_cell(frame, row, column);
    const int place = cs_frame_place(frame, row);
    unsigned liberties = 0;
    *value = NAN;
    if (cs_kind(cell) == CS_EMPTY) {
        return COSHIFT_OK;
    }
    if (cs_kind(cell) != CS_MISSING &&
        (!cs_scan_number(cell, (char)(cs_is_stored(cell) ? '.' : frame->decimal), value,
                         &liberties) ||
         isinf(*value))) {
        cs_arena *arena = &frame->seen->arena;
        return cs_refuse(frame->seen, place, "'%s' in column '%s' is not a %s",
                         cs_excerpt(arena, cell), cs_excerpt(arena, cs_column_title(frame, column)),
                         cs_kind(cell) == CS_FIGURE && !isinf(*value)
                             ? "number with the decimal mark of input.decimal"
                         : strpbrk(cell, "0123456789") != NULL
                             ? "finite number; correct the cell"
                             : "finite number; if it stands for a missing value, list it in "
                               "input.missing");
    }
    for (int i = 0; i < at->n_codes; i++) {
        *value = *value == at->codes[i] ? NAN : *value;
    }
    if (isnan(*value)) {
        note_token(at, cell, place);
    }
    /* Among units, what looks like a flag is one too. */
    if ((liberties & CS_FLAGGED) != 0 && frame->observed_cells != NULL &&
        cs_unit_is_known(cs_unit_of(cell))) {
        liberties &= ~CS_FLAGGED;
    }
    for (int i = 0; liberties != 0 && i < N_LIBERTIES; i++) {
        if ((liberties >> i & 1) != 0) {
            cs_sight(&at->liberties[i], cell, place);
        }
    }
    return (liberties & CS_UNIT_SIGN) != 0 ? keep_signed_cell(at->frame, cell) : COSHIFT_OK;
}

static bool append(char *text, const char *joint, const char *part) {
    const size_t used = strlen(text);
    joint = used > 0 ? joint : "";
    if (used + strlen(joint) + strlen(part) >= LONGEST_NAME) {
        return false;
    }
    stpcpy(stpcpy(text + used, joint), part);
    return true;
}

static coshift_status series_of_row(cursor *at, int row, int *series) {
    const cs_frame *frame = at->frame;
    at->name[0] = '\0';
    for (int i = 0; i < frame->series.count; i++) {
        const char *part = cs_frame_cell(frame, row, frame->series.items[i]);
        if (*part != '\0' && !append(at->name, " / ", part)) {
            return cs_refuse(frame->seen, cs_frame_place(frame, row),
                             "the series' name is longer than the limit of %d bytes",
                             LONGEST_NAME - 1);
        }
    }
    const bool rows = frame->layout == CS_LAYOUT_ROWS;
    if (frame->series.count == 0) {
        snprintf(at->name, sizeof at->name, "%d", rows ? frame->seen->series.count + 1 : 1);
    } else if (at->name[0] == '\0') {
        return cs_refuse(frame->seen, cs_frame_place(frame, row), "the series has no name in %s",
                         cs_column_titles(frame, frame->series));
    }
    return cs_observe_series(frame->seen, at->name, rows, series);
}

static bool has_any(const cs_frame *frame, int row, cs_columns columns, cs_cell_kind least) {
    for (int i = 0; i < columns.count; i++) {
        if (cs_kind(cs_frame_cell(frame, row, columns.items[i])) >= least) {
            return true;
        }
    }
    return false;
}

static coshift_status observe_row(cursor *at, int row, int first_series) {
    const cs_frame *frame = at->frame;
    cs_observations *seen = frame->seen;
    const int place = cs_frame_place(frame, row);
    const char *time = frame->time.count > 0 ? cs_row_label(frame, row, at->time) : NULL;
    const bool timeless = time != NULL && *time == '\0';
    const bool by_columns = frame->layout == CS_LAYOUT_COLUMNS;
    if ((timeless || (!by_columns && !has_any(frame, row, frame->series, CS_MISSING))) &&
        !has_any(frame, row, frame->values, CS_FIGURE)) {
        return COSHIFT_OK;
    }
    if (timeless && row < frame->n_rows - 1) {
        return cs_refuse(seen, place, "the row has values but no time in %s",
                         cs_column_titles(frame, frame->time));
    }
    if (timeless) {
        cs_tell(seen, COSHIFT_WARNING, "ignored %s %d, which has values but no time",
                seen->place_name, place);
        return COSHIFT_OK;
    }
    int series = first_series;
    if (!by_columns) {
        CS_TRY(series_of_row(at, row, &series));
    }
    for (int i = 0; i < frame->values.count; i++) {
        const int column = frame->values.items[i];
        if (frame->layout == CS_LAYOUT_ROWS && frame->header >= 0) {
            time = cs_plain_label(frame, cs_header_cell(frame, column), at->time);
        }
        double value = NAN;
        CS_TRY(read_value(at, row, column, &value));
        if (frame->observed_cells != NULL) {
            frame->observed_cells[seen->count - frame->first_observation] =
                cs_frame_cell(frame, row, column);
        }
        CS_TRY(cs_observe(seen, by_columns && !frame->values_are_dims ? series + i : series,
                          frame->values_are_dims ? frame->names[column] : NULL, time, value,
                          place));
    }
    return COSHIFT_OK;
}

/* In a long table, a name typed in two ways cuts its series in two. */
static void warn_of_twin_names(cs_observations *seen) {
    cs_names folded = {0};
    for (int series = 0; series < seen->series.count && cs_goes_on(seen, series); series++) {
        char *plain =
            (char *)utf8proc_NFKC_Casefold((const utf8proc_uint8_t *)seen->series.texts[series]);
        if (plain == NULL) {
            break;
        }
        char *to = plain;
        for (const char *at = plain; *at != '\0'; at++) {
            *to = *at;
            to += *at != ' ' && strcmp(at, ".") != 0;
        }
        *to = '\0';
        const int twin = cs_names_intern(&folded, plain);
        free(plain);
        if (twin >= 0 && twin < series) {
            cs_tell(seen, COSHIFT_WARNING,
                    "'%s' and '%s' differ only in case or spaces, or as little, but are read as "
                    "two series",
                    cs_excerpt(&seen->arena, seen->series.texts[twin]),
                    cs_excerpt(&seen->arena, seen->series.texts[series]));
            break;
        }
    }
    cs_names_free(&folded);
}

/* A spreadsheet saves an empty cell of a lone column as an empty line. */
static void warn_of_empty_lines(const cs_frame *frame) {
    for (int row = 1; row < frame->n_rows; row++) {
        if (cs_frame_place(frame, row) > cs_frame_place(frame, row - 1) + 1) {
            cs_tell(
                frame->seen, COSHIFT_WARNING,
                "empty lines, such as %s %d, do not count as times; write NA for a missing value",
                frame->seen->place_name, cs_frame_place(frame, row) - 1);
            return;
        }
    }
}

static void report_sightings(const cursor *at) {
    cs_observations *seen = at->frame->seen;
    static const char *const deeds[N_LIBERTIES] = {
        "dropped the flag after",
        "dropped the currency or percent sign of",
        "took as negative",
        "dropped the thousands separators of",
        "took half the bound after <, or the bound after >, for",
        "rounded away the last digits of"};
    for (int i = 0; i < N_LIBERTIES; i++) {
        const cs_sighting *kind = &at->liberties[i];
        if (kind->count > 0) {
            cs_tell(seen, 1U << i == CS_ROUNDED ? COSHIFT_WARNING : COSHIFT_NOTE,
                    "%s %s, such as '%s' in %s %d", deeds[i],
                    cs_counted(&seen->arena, kind->count, "number"), kind->cell, seen->place_name,
                    kind->place);
        }
    }
    if (at->tokens.count > 0) {
        cs_tell(seen, COSHIFT_NOTE, "took %s as missing: %s",
                cs_counted(&seen->arena, at->tokens.count, "cell"),
                cs_enumerate(&seen->arena, at->distinct_tokens, at->n_distinct_tokens));
    }
    const cs_sighting *errors = &at->formula_errors;
    if (errors->count > 0) {
        cs_tell(seen, COSHIFT_WARNING, "took %s as missing, such as '%s' in %s %d",
                cs_counted(&seen->arena, errors->count, "spreadsheet error"),
                cs_excerpt(&seen->arena, errors->cell), seen->place_name, errors->place);
    }
    cs_describe(seen, "decimal mark", "%s", at->frame->decimal == '.' ? "point" : "comma");
}

/* Columns without a name go by their number, and dimensions must not share one. */
static coshift_status name_value_columns(const cs_frame *frame) {
    cs_observations *seen = frame->seen;
    for (int i = 0; frame->layout != CS_LAYOUT_ROWS && i < frame->values.count; i++) {
        const int column = frame->values.items[i];
        const char *name = frame->names[column] = cs_column_title(frame, column);
        int series = 0;
        if (!frame->values_are_dims) {
            CS_TRY(cs_observe_series(seen, name, true, &series));
        } else if (cs_names_find(&seen->dims, name) >= 0) {
            return cs_refuse(seen, 0, "two columns of values are named '%s'",
                             cs_excerpt(&seen->arena, name));
        } else if (cs_names_append(&seen->dims, name) < 0) {
            return cs_no_memory(seen->context);
        } else if (i == 0 && frame->layout == CS_LAYOUT_COLUMNS) {
            CS_TRY(cs_observe_series(seen, seen->source, true, &series));
        }
    }
    return COSHIFT_OK;
}

static bool has_measures(const cs_frame *frame) {
    for (int row = 0; frame->sheet->has_measures && row < frame->n_rows; row++) {
        for (int i = 0; i < frame->values.count; i++) {
            if (cs_is_measure(cs_frame_cell(frame, row, frame->values.items[i]))) {
                return true;
            }
        }
    }
    return false;
}

coshift_status cs_frame_observe(cs_frame *frame) {
    cs_observations *seen = frame->seen;
    const int n_missing = cs_option_count(frame->sheet->options, "missing");
    cursor at = {.frame = frame, .codes = CS_NEW(&seen->arena, double, n_missing)};
    if (has_measures(frame)) {
        frame->observed_cells = cell_for_each_value(frame);
    }
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    for (int i = 0; i < n_missing; i++) {
        const char *text = cs_option_text(frame->sheet->options, "missing", i);
        unsigned liberties = 0;
        at.n_codes += (cs_scan_number(text, '.', &at.codes[at.n_codes], &liberties) ||
                       cs_scan_number(text, ',', &at.codes[at.n_codes], &liberties)) &&
                      (liberties & (CS_BOUND | CS_WITH_UNIT)) == 0;
    }
    const int first_series = seen->series.count;
    CS_TRY(name_value_columns(frame));
    for (int row = 0; row < frame->n_rows; row++) {
        CS_TRY(observe_row(&at, row, first_series));
    }
    report_sightings(&at);
    if (frame->layout == CS_LAYOUT_LONG) {
        warn_of_twin_names(seen);
    } else if (frame->width == 1) {
        warn_of_empty_lines(frame);
    }
    return COSHIFT_OK;
}
