/* Finds the fewest columns that, with the time, tell the rows apart. Unless the table is known to
 * name its series, it finds none where times seldom repeat. */
#include "data/sheet/stages.h"

#include "data/sheet/keyset.h"
#include "data/sheet/labels.h"
#include "data/sheet/words.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_CANDIDATES = 24, LAST_CANDIDATE = 256 };

typedef struct search {
    const cs_frame *frame;
    uint64_t *keys; /* a hash of each row's cells in the columns chosen so far */
    cs_keyset *set;
} search;

/* How many kinds of row there are, by the column (-1 for none) and, if asked, the chosen ones. */
static int count_distinct(const search *with, int column, bool with_chosen) {
    const cs_frame *frame = with->frame;
    cs_keyset_clear(with->set);
    for (int row = 0; row < frame->n_rows && cs_goes_on(frame->seen, row); row++) {
        cs_keyset_add(with->set, cs_hash_text(with_chosen ? with->keys[row] : 0,
                                              cs_frame_cell(frame, row, column)));
    }
    return with->set->count;
}

static void choose(const search *with, int column) {
    for (int row = 0; row < with->frame->n_rows && cs_goes_on(with->frame->seen, row); row++) {
        with->keys[row] = cs_hash_text(with->keys[row], cs_frame_cell(with->frame, row, column));
    }
}

static bool is_mostly_filled(const cs_frame *frame, int column) {
    int filled = 0;
    for (int row = 0; row < frame->n_rows; row++) {
        filled += *cs_frame_cell(frame, row, column) != '\0';
    }
    return 2 * filled > frame->n_rows;
}

/* Columns called such as "series", then words, and failing those, numbers that could be codes. */
static int list_candidates(const search *with, int n_times, int *candidates) {
    const cs_frame *frame = with->frame;
    const bool rows = frame->layout == CS_LAYOUT_ROWS;
    int count = 0;
    for (int pass = 0; pass < 3 && (pass < 2 || count == 0); pass++) {
        for (int column = 0; column < frame->width && column < LAST_CANDIDATE; column++) {
            /* NA is also Namibia. */
            const bool words =
                frame->kinds[column] == CS_WORDS ||
                (rows && column == 0 && cs_kind(cs_frame_cell(frame, 0, 0)) == CS_MISSING);
            const int rank = cs_is_series_name(frame->names[column]) ? 0
                             : words                                 ? 1
                             : frame->kinds[column] == CS_FIGURE     ? 2
                                                                     : 3;
            if (rank != pass || count == MOST_CANDIDATES || !cs_column_is_free(frame, column) ||
                cs_columns_hold(frame->values, column) ||
                (!rows && cs_time_name_score(frame->names[column]) > 0) ||
                (!rows && !is_mostly_filled(frame, column))) {
                continue;
            }
            if (rows) {
                candidates[count] = column;
                count += pass < 2 || column == 0;
                continue;
            }
            /* In a long table a name recurs at most times, unlike a value or a row's own id. */
            const double n_names = count_distinct(with, column, false);
            candidates[count] = column;
            count += (n_names < frame->n_rows || (pass == 0 && frame->kinds[column] == CS_WORDS)) &&
                     (pass < 2 ||
                      (n_names * n_times <= 1.5 * frame->n_rows && column != frame->restated_time));
        }
    }
    return count;
}

static void search_columns(const search *with, bool known, cs_columns *chosen) {
    const cs_frame *frame = with->frame;
    const bool rows = frame->layout == CS_LAYOUT_ROWS;
    if (frame->time.count == 1) {
        choose(with, frame->time.items[0]);
    }
    for (int row = 0; frame->time.count > 1 && row < frame->n_rows && cs_goes_on(frame->seen, row);
         row++) {
        char text[CS_LABEL_SIZE];
        with->keys[row] = cs_hash_text(0, cs_row_label(frame, row, text));
    }
    int n_distinct = count_distinct(with, -1, true);
    if (!known && n_distinct == frame->n_rows) {
        return;
    }
    int candidates[MOST_CANDIDATES];
    const int n_candidates = list_candidates(with, n_distinct, candidates);
    while (n_distinct < frame->n_rows && (frame->time.count > 0 || rows)) {
        /* In a long table, a remark that differs on a few duplicate rows is not a name. */
        double to_beat = rows ? n_distinct : 1.1 * n_distinct;
        int best = -1;
        for (int i = 0; i < n_candidates && to_beat < frame->n_rows; i++) {
            const int count = count_distinct(with, candidates[i], true);
            if (count > to_beat) {
                best = candidates[i];
                to_beat = count;
            }
        }
        if (best < 0) {
            break;
        }
        choose(with, best);
        chosen->items[chosen->count++] = best;
        n_distinct = (int)to_beat;
    }
    if (known && chosen->count == 0 && n_candidates > 0 &&
        (frame->kinds[candidates[0]] != CS_FIGURE ||
         cs_is_series_name(frame->names[candidates[0]]))) {
        chosen->items[chosen->count++] = candidates[0];
    }
}

coshift_status cs_frame_find_keys(cs_frame *frame) {
    if (frame->series.count > 0 || cs_sheet_option_is(frame->sheet, "layout", "columns") ||
        (frame->time.count == 0 && !frame->surely_named)) {
        return COSHIFT_OK;
    }
    cs_keyset set = {0};
    const search with = {frame, calloc((size_t)frame->n_rows + 1, sizeof *with.keys), &set};
    const bool allocated = with.keys != NULL && cs_keyset_make(frame->n_rows, &set);
    if (allocated) {
        search_columns(&with, frame->surely_named, &frame->series);
    }
    free(with.keys);
    cs_keyset_free(&set);
    if (frame->layout == CS_LAYOUT_COLUMNS && frame->series.count > 0) {
        frame->layout = CS_LAYOUT_LONG;
    }
    return allocated ? COSHIFT_OK : cs_no_memory(frame->seen->context);
}
