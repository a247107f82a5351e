/* The names of a table's columns. */
#include "data/sheet/stages.h"

#include "config/options.h"
#include "data/phrase.h"
#include "data/sheet/survey.h"
#include "data/sheet/words.h"

#include <math.h>
#include <string.h>

/* Of the columns after the first, how many have no name or that of an earlier one. with_blank also
 * counts the columns of numbers whose cell in the header is empty. */
static int count_clashes(const cs_frame *frame, const char *const *names, bool with_blank) {
    cs_names distinct = {0};
    int count = 0;
    for (int column = 1; column < frame->width && cs_goes_on(frame->seen, column); column++) {
        if (*cs_header_cell(frame, column) != '\0' ||
            (with_blank && frame->kinds[column] == CS_FIGURE)) {
            count++;
            if (*names[column] != '\0') {
                cs_names_intern(&distinct, names[column]);
            }
        }
    }
    count -= distinct.count;
    cs_names_free(&distinct);
    return count;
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
        if (count_clashes(frame, names, false) == 0) {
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

/* Joins each name to its cell in another row of the header. The upper of the two may be a group's,
 * written once above its first column. */
static void join_row(const cs_frame *frame, int row, const char *const *names,
                     const char **joined) {
    cs_arena *arena = &frame->seen->arena;
    const bool above = row < frame->header;
    const char *group = "";
    for (int column = 1; column < frame->width && cs_goes_on(frame->seen, column); column++) {
        const char *cell = cs_cell(frame->sheet, row, column);
        const char *upper = above ? cs_excerpt(arena, cell) : names[column];
        const char *lower = above ? names[column] : cs_excerpt(arena, cell);
        group = *upper != '\0' ? upper : group;
        const char *name = *lower == '\0' ? upper
                           : *group == '\0' || strcmp(group, lower) == 0
                               ? lower
                               : cs_format(arena, "%s / %s", group, lower);
        joined[column] = name != NULL ? name : "";
    }
}

/* Where names clash, takes in the rows around the header that help, nearest first. */
static void join_stacked_rows(cs_frame *frame, const char **names, const char **joined) {
    enum { FURTHEST = 4 };
    const size_t size = (size_t)frame->width * sizeof *names;
    memcpy(names, frame->names, size);
    memcpy(joined, frame->names, size);
    const int n_repeats = count_clashes(frame, names, false);
    int n_clashes = count_clashes(frame, names, true);
    const int at_first = n_clashes;
    int from = frame->header;
    int to = frame->header;
    for (int turn = 0; n_clashes > 0 && turn < 2 * FURTHEST; turn++) {
        const int row = frame->header + (turn % 2 == 0 ? -1 : 1) * (turn / 2 + 1);
        if (row < 0 || row >= frame->data_from) {
            continue;
        }
        join_row(frame, row, names, joined);
        const int count = count_clashes(frame, joined, true);
        if (count < n_clashes) {
            n_clashes = count;
            from = cs_min(from, row);
            to = cs_max(to, row);
            memcpy(names, joined, size);
        }
    }
    if (n_clashes < at_first &&
        (n_clashes == 0 || (n_repeats > 0 && count_clashes(frame, names, false) == 0))) {
        memcpy(frame->names, names, size);
        frame->names_from = from;
        frame->names_to = to;
        cs_tell(
            frame->seen, COSHIFT_NOTE,
            "the header has several rows, which are joined into names such as '%s' (input.header)",
            cs_excerpt(&frame->seen->arena, names[frame->width - 1]));
    }
}

/* The column of times may have its name in another row of the header than the others. */
static void find_name_of_times(cs_frame *frame) {
    for (int row = cs_max(frame->header - 1, 0);
         row < frame->data_from && cs_time_name_score(frame->names[0]) == 0; row++) {
        const char *cell = cs_cell(frame->sheet, row, 0);
        if (cs_time_name_score(cell) > 0 && frame->kinds[0] != CS_WORDS &&
            !cs_is_metadata_name(cell) &&
            (*frame->names[0] == '\0' ||
             (row > frame->header && cs_tally_row(frame, row).filled == 1))) {
            frame->names[0] = cell;
        }
    }
}

coshift_status cs_frame_name_columns(cs_frame *frame) {
    cs_arena *arena = &frame->seen->arena;
    frame->names = CS_NEW(arena, const char *, frame->width);
    const char **scratch = CS_NEW(arena, const char *, 2 * (int64_t)frame->width);
    CS_TRY(cs_check_arena(frame->seen->context, arena));
    for (int column = 0; column < frame->width; column++) {
        frame->names[column] = cs_header_cell(frame, column);
    }
    if (frame->header >= 0 && !frame->times_across && frame->header_shift == 0 &&
        isnan(cs_option_number(frame->sheet->options, "header", 0))) {
        prefer_descriptions(frame, scratch);
        join_stacked_rows(frame, scratch, scratch + frame->width);
        find_name_of_times(frame);
    }
    return COSHIFT_OK;
}
