/* The names of a table's columns. */
#include "data/sheet/frame.h"

#include "config/options.h"
#include "data/phrase.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool cs_name_among(const char *name, const char *list) {
    const size_t length = strlen(name);
    for (const char *at = list + 1; *at != '\0'; at = strchr(at, '|') + 1) {
        if (strncasecmp(at, name, length) == 0 && strcspn(at, "|") == length) {
            return true;
        }
    }
    return false;
}

int cs_names_time(const char *name) {
    if (cs_name_among(name, "|time|date|datetime|timestamp|time period|time_period|period|ds|datum|"
                            "zeit|fecha|")) {
        return 2;
    }
    if (cs_name_among(name, "|t|year|month|quarter|week|day|hour|step|times|dates|jahr|monat|année|"
                            "annee|año|anno|yyyymm|yyyymmdd|year_week|")) {
        return 1;
    }
    const size_t length = strlen(name);
    const bool leads = (strncasecmp(name, "date", 4) == 0 || strncasecmp(name, "time", 4) == 0) &&
                       strchr(" _.([", name[4]) != NULL;
    return leads || (length > 4 && strchr(" _.", name[length - 5]) != NULL &&
                     strcasecmp(name + length - 4, "date") == 0);
}

bool cs_names_series(const char *name) {
    return cs_name_among(name, "|series|series_id|id|unique_id|name|variable|");
}

const char *cs_column_title(const cs_frame *frame, int column) {
    const char *title = *frame->names[column] != '\0'
                            ? frame->names[column]
                            : cs_format(&frame->seen->arena, "column %d", column + 1);
    return title != NULL ? title : "";
}

const char *cs_column_titles(const cs_frame *frame, cs_columns columns) {
    const char **titles = CS_NEW(&frame->seen->arena, const char *, columns.count);
    for (int i = 0; titles != NULL && i < columns.count; i++) {
        titles[i] = cs_column_title(frame, columns.items[i]);
    }
    return titles != NULL ? cs_enumerate(&frame->seen->arena, titles, columns.count) : "";
}

coshift_status cs_find_column(const cs_frame *frame, const char *option, const char *name,
                              int *column) {
    cs_arena *arena = &frame->seen->arena;
    const int place = frame->header >= 0 ? frame->sheet->rows[frame->header].place : 0;
    for (int pass = 0; pass < 2; pass++) {
        int (*compare)(const char *, const char *) = pass == 0 ? strcmp : strcasecmp;
        int count = 0;
        for (int i = 0; i < frame->width; i++) {
            if (compare(frame->names[i], name) == 0 ||
                compare(cs_header_cell(frame, i), name) == 0) {
                *column = i;
                count++;
            }
        }
        if (count == 1) {
            return COSHIFT_OK;
        }
        if (count > 1) {
            return cs_refuse(frame->seen, place,
                             "input.%s: %d columns are named '%s'; give the column's number",
                             option, count, cs_excerpt(arena, name));
        }
    }
    char *end = NULL;
    const long number = strtol(name, &end, 10);
    if (*end == '\0' && number >= 1 && number <= frame->width) {
        *column = (int)number - 1;
        return COSHIFT_OK;
    }
    enum { MOST_SHOWN = 30 };
    const char *known[MOST_SHOWN + 1] = {NULL};
    for (int i = 0; i < frame->width && i < MOST_SHOWN; i++) {
        known[i] = cs_excerpt(arena, cs_column_title(frame, i));
    }
    const char *advice = cs_suggest(arena, name, known);
    return cs_refuse(frame->seen, place, "input.%s: no column is named '%s'; %s", option,
                     cs_excerpt(arena, name), advice != NULL ? advice : "");
}

/* Whether the names of the columns after the first are all there and all differ. */
static bool are_distinct(const cs_frame *frame, const char *const *names) {
    cs_names distinct = {0};
    int count = 0;
    for (int column = 1; column < frame->width; column++) {
        if (*cs_header_cell(frame, column) != '\0') {
            count++;
            if (*names[column] != '\0') {
                cs_names_intern(&distinct, names[column]);
            }
        }
    }
    const bool all = distinct.count == count;
    cs_names_free(&distinct);
    return all;
}

static bool is_boilerplate(const cs_frame *frame, int row, const char *phrase) {
    enum { SAMPLE = 16 };
    const int count = frame->width - 1 < SAMPLE ? frame->width - 1 : SAMPLE;
    int n_sharing = 0;
    for (int column = 1; column <= count; column++) {
        n_sharing += strcasestr(cs_cell(frame->sheet, row, column), phrase) != NULL;
    }
    return strlen(phrase) > 3 && n_sharing > 1 && 2 * n_sharing > count;
}

/* Of the phrases between dashes, the first that most other columns lack. */
static const char *telling_phrase(const cs_frame *frame, int row, int column) {
    const char *whole = cs_cell(frame->sheet, row, column);
    char *phrase = cs_copy_text(&frame->seen->arena, whole);
    for (int tries = 0; phrase != NULL && tries < 4; tries++) {
        char *dash = strstr(phrase, " -");
        char *next = dash != NULL ? dash + strspn(dash, " -") : NULL;
        if (next != NULL && next[-1] == ' ') {
            *dash = '\0';
        } else {
            next = NULL;
        }
        if (!is_boilerplate(frame, row, phrase)) {
            return phrase;
        }
        phrase = next;
    }
    return whole;
}

/* Agencies put codes in the header, and a row of descriptions above it. */
static void prefer_descriptions(cs_frame *frame, const char **names) {
    int row = frame->header - 1;
    while (row >= 0 && !cs_name_among(cs_cell(frame->sheet, row, 0),
                                      "|description|series description|series name|")) {
        row--;
    }
    if (row < 0 || frame->width < 2 ||
        frame->sheet->rows[row].length != frame->sheet->rows[frame->header].length) {
        return;
    }
    for (int shorten = 1; shorten >= 0; shorten--) {
        for (int column = 1; column < frame->width; column++) {
            names[column] = shorten != 0 ? telling_phrase(frame, row, column)
                                         : cs_cell(frame->sheet, row, column);
        }
        if (are_distinct(frame, names)) {
            memcpy(frame->names + 1, names + 1, (size_t)(frame->width - 1) * sizeof *names);
            cs_tell(frame->seen, COSHIFT_NOTE,
                    "columns are named after the descriptions in %s %d; input.header: %d keeps "
                    "names such as '%s'",
                    frame->seen->place_name, frame->sheet->rows[row].place,
                    frame->sheet->rows[frame->header].place,
                    cs_excerpt(&frame->seen->arena, cs_header_cell(frame, 1)));
            return;
        }
    }
}

/* Names that repeat under groups, each written once above its first column. */
static void join_groups(cs_frame *frame, const char **names) {
    cs_arena *arena = &frame->seen->arena;
    const char *group = "";
    for (int column = 1; column < frame->width; column++) {
        const char *above = cs_cell(frame->sheet, frame->header - 1, column);
        group = *above != '\0' ? cs_excerpt(arena, above) : group;
        names[column] = *group == '\0' || *frame->names[column] == '\0'
                            ? frame->names[column]
                            : cs_format(arena, "%s / %s", group, frame->names[column]);
        if (names[column] == NULL) {
            return;
        }
    }
    if (are_distinct(frame, names)) {
        memcpy(frame->names + 1, names + 1, (size_t)(frame->width - 1) * sizeof *names);
        cs_tell(frame->seen, COSHIFT_NOTE,
                "column names repeat, so each is joined to the one above");
    }
}

coshift_status cs_frame_name_columns(cs_frame *frame) {
    cs_arena *arena = &frame->seen->arena;
    frame->names = CS_NEW(arena, const char *, frame->width);
    const char **scratch = CS_NEW(arena, const char *, frame->width);
    CS_TRY(cs_check_arena(frame->seen->context, arena));
    for (int column = 0; column < frame->width; column++) {
        frame->names[column] = cs_header_cell(frame, column);
    }
    if (frame->header > 0 && !frame->times_across &&
        isnan(cs_option_number(frame->sheet->options, "header", 0))) {
        prefer_descriptions(frame, scratch);
        if (!are_distinct(frame, frame->names)) {
            join_groups(frame, scratch);
        }
    }
    return cs_check_arena(frame->seen->context, arena);
}
