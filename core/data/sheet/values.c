/* Reads the cells of a table whose columns have their roles. */
#include "data/sheet/frame.h"

#include "config/options.h"
#include "data/phrase.h"
#include "data/sheet/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { N_LIBERTIES = 4, MOST_TOKENS = 8, LONGEST_NAME = 4096 };

typedef struct sighting {
    int64_t count;
    const char *cell; /* the first */
    int place;
} sighting;

typedef struct cursor {
    const cs_frame *frame;
    char decimal;
    int n_codes;
    double *codes; /* numbers that stand for a missing value */
    sighting liberties[N_LIBERTIES];
    sighting tokens; /* for missing values */
    sighting formula_errors;
    const char *distinct_tokens[MOST_TOKENS];
    int n_distinct_tokens;
    char name[LONGEST_NAME];
    char time[LONGEST_NAME];
} cursor;

static void sight(sighting *kind, const char *cell, int place) {
    if (kind->count++ == 0) {
        kind->cell = cell;
        kind->place = place;
    }
}

/* Cells such as 1,234 and 1.234 can be read both ways; any other with a mark is evidence. */
typedef struct evidence {
    sighting point, comma, either_with_point, either_with_comma, unmarked;
} evidence;

static evidence gather_evidence(const cs_frame *frame) {
    evidence found = {0};
    for (int row = 0; row < frame->n_rows; row++) {
        for (int i = 0; i < frame->values.count; i++) {
            const char *cell = cs_frame_cell(frame, row, frame->values.items[i]);
            const int marks = cs_decimal_marks(cell);
            if (marks != 0) {
                sight(marks == CS_WITH_POINT      ? &found.point
                      : marks == CS_WITH_COMMA    ? &found.comma
                      : strchr(cell, '.') != NULL ? &found.either_with_point
                      : strchr(cell, ',') != NULL ? &found.either_with_comma
                                                  : &found.unmarked,
                      cell, cs_frame_place(frame, row));
            }
        }
    }
    return found;
}

static coshift_status choose_decimal(cursor *at) {
    const cs_sheet *sheet = at->frame->sheet;
    cs_observations *seen = at->frame->seen;
    at->decimal = cs_sheet_option_is(sheet, "decimal", "comma") ? ',' : '.';
    if (at->decimal == ',' || cs_sheet_option_is(sheet, "decimal", "point")) {
        return COSHIFT_OK;
    }
    const evidence found = gather_evidence(at->frame);
    if (found.point.count > 0 && found.comma.count > 0) {
        const bool point_is_rare = found.point.count < found.comma.count;
        const sighting *rare = point_is_rare ? &found.point : &found.comma;
        const sighting *usual = point_is_rare ? &found.comma : &found.point;
        return cs_refuse(seen, rare->place, "'%s' and '%s' (%s %d) have different decimal marks",
                         rare->cell, usual->cell, seen->place_name, usual->place);
    }
    if (found.comma.count > 0) {
        at->decimal = ',';
        cs_tell(seen, COSHIFT_NOTE, "the comma is the decimal mark, as in '%s' (input.decimal)",
                found.comma.cell);
    }
    if (found.point.count > 0 || found.comma.count > 0 || sheet->usual_decimal == '.') {
        return COSHIFT_OK;
    }
    /* Numbers that all have three decimals are not counts of thousands. */
    const sighting *point = &found.either_with_point;
    const sighting *unclear = found.either_with_comma.count > 0 ? &found.either_with_comma
                              : found.unmarked.count > 0        ? point
                                                                : NULL;
    if (unclear != NULL && unclear->count > 0) {
        return cs_refuse(seen, unclear->place,
                         "the mark in '%s' could be decimal or separate thousands; set "
                         "input.decimal to point or comma",
                         unclear->cell);
    }
    if (point->count > 0) {
        cs_tell(seen, COSHIFT_NOTE, "the point is the decimal mark, as in '%s' (input.decimal)",
                point->cell);
    }
    return COSHIFT_OK;
}

static void note_token(cursor *at, const char *cell, int place) {
    const bool formula = *cell == '#' && strchr("!?", cell[strlen(cell) - 1]) != NULL;
    sight(formula ? &at->formula_errors : &at->tokens, cell, place);
    for (int i = 0; i < at->n_distinct_tokens; i++) {
        if (strcmp(at->distinct_tokens[i], cell) == 0) {
            return;
        }
    }
    if (!formula && at->n_distinct_tokens < MOST_TOKENS) {
        at->distinct_tokens[at->n_distinct_tokens++] = cell;
    }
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
        (!cs_scan_number(cell, at->decimal, value, &liberties) || isinf(*value))) {
        cs_arena *arena = &frame->seen->arena;
        return cs_refuse(frame->seen, place, "'%s' in column '%s' is not a %s",
                         cs_excerpt(arena, cell), cs_excerpt(arena, cs_column_title(frame, column)),
                         cs_kind(cell) == CS_FIGURE && !isinf(*value)
                             ? "number with the decimal mark of input.decimal"
                             : "finite number; if it stands for a missing value, list it in "
                               "input.missing");
    }
    for (int i = 0; i < at->n_codes; i++) {
        *value = *value == at->codes[i] ? NAN : *value;
    }
    if (isnan(*value)) {
        note_token(at, cell, place);
    }
    for (int i = 0; liberties != 0 && i < N_LIBERTIES; i++) {
        if ((liberties >> i & 1) != 0) {
            sight(&at->liberties[i], cell, place);
        }
    }
    return COSHIFT_OK;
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

/* A label that is a number is written like the values, and the host wants it plain. */
static const char *plain_time(cursor *at, const char *cell) {
    double number = 0;
    unsigned liberties = 0;
    if (cs_kind(cell) != CS_FIGURE || cell[strspn(cell, "0123456789")] == '\0') {
        return cell;
    }
    const int marks = cs_decimal_marks(cell);
    const int decimal = marks == CS_WITH_POINT ? '.' : marks == CS_WITH_COMMA ? ',' : at->decimal;
    if (!cs_scan_number(cell, (char)decimal, &number, &liberties) ||
        (liberties == 0 && decimal == '.')) {
        return cell;
    }
    snprintf(at->time, sizeof at->time, "%.15g", number);
    return at->time;
}

/* "" if the row has none. */
static const char *time_of_row(cursor *at, int row) {
    const cs_frame *frame = at->frame;
    if (frame->time.count == 1) {
        const char *cell = cs_frame_cell(frame, row, frame->time.items[0]);
        return cs_kind(cell) == CS_MISSING ? "" : plain_time(at, cell);
    }
    at->time[0] = '\0';
    for (int i = 0; i < frame->time.count; i++) {
        const char *name = frame->names[frame->time.items[i]];
        const char *part = cs_frame_cell(frame, row, frame->time.items[i]);
        const bool bare = cs_kind(part) == CS_FIGURE;
        const bool hour = bare && cs_name_among(name, "|hour|");
        const char *joint = hour || strchr(part, ':') != NULL              ? " "
                            : bare && cs_name_among(name, "|quarter|qtr|") ? "-Q"
                            : bare && cs_name_among(name, "|week|")        ? "-W"
                                                                           : "-";
        if (*part == '\0') {
            return "";
        }
        append(at->time, joint, cs_excerpt(&frame->seen->arena, part));
        append(at->time, "", hour ? ":00" : "");
    }
    return at->time;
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
    const char *time = frame->time.count > 0 ? time_of_row(at, row) : NULL;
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
            time = plain_time(at, cs_header_cell(frame, column));
        }
        double value = NAN;
        CS_TRY(read_value(at, row, column, &value));
        CS_TRY(cs_observe(seen, by_columns && !frame->values_are_dims ? series + i : series,
                          frame->values_are_dims ? frame->names[column] : NULL, time, value,
                          place));
    }
    return COSHIFT_OK;
}

/* In a long table, a name typed in two ways cuts its series in two. */
static void warn_of_twin_names(cs_observations *seen) {
    cs_names folded = {0};
    for (int series = 0; series < seen->series.count; series++) {
        char plain[LONGEST_NAME];
        size_t length = 0;
        for (const char *at = seen->series.texts[series]; *at != '\0' && length < sizeof plain - 1;
             at++) {
            plain[length] = (char)tolower((unsigned char)*at);
            length += *at != ' ';
        }
        plain[length] = '\0';
        const int twin = cs_names_intern(&folded, plain);
        if (twin >= 0 && twin < series) {
            cs_tell(seen, COSHIFT_WARNING,
                    "'%s' and '%s' differ only in case or spaces, but are read as two series",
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
        "dropped the flag after", "dropped the currency or percent sign of", "took as negative",
        "dropped the thousands separators of"};
    for (int i = 0; i < N_LIBERTIES; i++) {
        const sighting *kind = &at->liberties[i];
        if (kind->count > 0) {
            cs_tell(seen, COSHIFT_NOTE, "%s %s, such as '%s' in %s %d", deeds[i],
                    cs_counted(&seen->arena, kind->count, "number"), kind->cell, seen->place_name,
                    kind->place);
        }
    }
    if (at->tokens.count > 0) {
        cs_tell(seen, COSHIFT_NOTE, "took %s as missing: %s",
                cs_counted(&seen->arena, at->tokens.count, "cell"),
                cs_enumerate(&seen->arena, at->distinct_tokens, at->n_distinct_tokens));
    }
    const sighting *errors = &at->formula_errors;
    if (errors->count > 0) {
        cs_tell(seen, COSHIFT_WARNING, "took %s as missing, such as '%s' in %s %d",
                cs_counted(&seen->arena, errors->count, "spreadsheet error"),
                cs_excerpt(&seen->arena, errors->cell), seen->place_name, errors->place);
    }
    cs_describe(seen, "decimal mark", "%s", at->decimal == '.' ? "point" : "comma");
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

coshift_status cs_frame_observe(const cs_frame *frame) {
    cs_observations *seen = frame->seen;
    const int n_missing = cs_option_count(frame->sheet->options, "missing");
    cursor at = {.frame = frame, .codes = CS_NEW(&seen->arena, double, n_missing)};
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    CS_TRY(choose_decimal(&at));
    for (int i = 0; i < n_missing; i++) {
        const char *text = cs_option_text(frame->sheet->options, "missing", i);
        unsigned liberties = 0;
        at.n_codes += cs_scan_number(text, '.', &at.codes[at.n_codes], &liberties) ||
                      cs_scan_number(text, ',', &at.codes[at.n_codes], &liberties);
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
