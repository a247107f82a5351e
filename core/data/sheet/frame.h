/* The table within a sheet, and what its columns are for. It lives in the observations' arena. */
#ifndef CS_FRAME_H
#define CS_FRAME_H

#include "data/sheet/sheet.h"

typedef enum cs_layout { CS_LAYOUT_COLUMNS, CS_LAYOUT_ROWS, CS_LAYOUT_LONG } cs_layout;

typedef struct cs_columns {
    int count;
    int *items;
} cs_columns;

typedef struct cs_frame {
    cs_observations *seen;
    const cs_sheet *sheet;

    /* What a row of data looks like. */
    cs_cell_kind *kinds;  /* of most of each column's cells; CS_EMPTY if it has no values */
    int key;              /* the column that most likely holds times, or -1 */
    int n_figure_columns; /* mostly numbers */
    int n_live_columns;   /* with anything, the first aside */
    int usual_filled;     /* the median row's filled cells */

    int header;        /* a row of the sheet, or -1 */
    int header_shift;  /* 1 where the header lacks a cell for the row names, as R writes it */
    bool times_across; /* the header holds times */
    int width;
    const char **names; /* "" for a column without one */
    int n_rows;
    int *rows; /* of the sheet, that hold data */

    cs_layout layout;
    cs_columns time;   /* empty where rows are numbered, and in the rows layout */
    cs_columns series; /* that name the series; empty in the columns layout */
    cs_columns values;
    bool values_are_dims; /* and not series or times */
} cs_frame;

/* The stages, in order, each in a file of its own. */
coshift_status cs_frame_find_header(cs_frame *frame);
coshift_status cs_frame_find_rows(cs_frame *frame);
coshift_status cs_frame_name_columns(cs_frame *frame);
coshift_status cs_frame_assign_roles(cs_frame *frame);
coshift_status cs_frame_report_roles(const cs_frame *frame);
coshift_status cs_frame_observe(const cs_frame *frame);

/* row counts the rows of data. */
static inline const char *cs_frame_cell(const cs_frame *frame, int row, int column) {
    return cs_cell(frame->sheet, frame->rows[row], column);
}

static inline int cs_frame_place(const cs_frame *frame, int row) {
    return frame->sheet->rows[frame->rows[row]].place;
}

/* As cs_cell gives it; empty without a header. */
static inline const char *cs_header_cell(const cs_frame *frame, int column) {
    return frame->header >= 0 ? cs_cell(frame->sheet, frame->header, column - frame->header_shift)
                              : cs_cell(frame->sheet, 0, -1);
}

static inline bool cs_columns_hold(cs_columns columns, int column) {
    for (int i = 0; i < columns.count; i++) {
        if (columns.items[i] == column) {
            return true;
        }
    }
    return false;
}

/* Whether the column holds neither times nor names. */
static inline bool cs_column_is_free(const cs_frame *frame, int column) {
    return !cs_columns_hold(frame->time, column) && !cs_columns_hold(frame->series, column);
}

/* The column that input.OPTION names: by its name, that in any case, or its number from 1. */
coshift_status cs_find_column(const cs_frame *frame, const char *option, const char *name,
                              int *column);
/* The column's name, or "column N". */
const char *cs_column_title(const cs_frame *frame, int column);
/* Such as "'a', 'b'". */
const char *cs_column_titles(const cs_frame *frame, cs_columns columns);

/* Whether a name is one of those in a list such as "|year|jahr|", in any case. */
bool cs_name_among(const char *name, const char *list);
/* 2 for a name such as "date", 1 for one such as "year" or "report_date", and otherwise 0. */
int cs_names_time(const char *name);
bool cs_names_series(const char *name);

/* Fills frame->series with the fewest columns that, with the time, tell the rows apart. Unless the
 * table is known to name its series, leaves it empty where times seldom repeat. */
coshift_status cs_guess_series_columns(cs_frame *frame, bool known);

#endif
