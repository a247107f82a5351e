/* The table within a sheet, and what its columns are for. It lives in the observations' arena. */
#ifndef CS_FRAME_H
#define CS_FRAME_H

#include "data/cells/sheet.h"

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
    int names_from; /* the rows that the names come from: the header, and perhaps some around it */
    int names_to;
    int width;
    const char **names; /* "" for a column without one */
    int data_from;      /* rows of the sheet, up to the footnotes */
    int data_to;
    int n_rows;
    int *rows; /* of the sheet, that hold data */

    cs_layout layout;
    cs_columns time;   /* empty where rows are numbered, and in the rows layout */
    cs_columns series; /* that name the series; empty in the columns layout */
    cs_columns values;
    bool values_are_dims; /* and not series or times */
    bool surely_named;    /* some column names the series, even if no time repeats */
    int restated_time;    /* a column that gives the time again as a decimal year, or -1 */
    int assumed_year;     /* for times of a month and a day alone; otherwise 0 */
    int year_before_from; /* such times from this on, as 1101 for 1 November, precede that year */

    char decimal;
    size_t first_observation;    /* those before it came from the reader itself */
    const char **observed_cells; /* of each observation, if any cell has a unit */
    const char **signed_cells;   /* likewise for a currency or percent sign; NULL without one */
} cs_frame;

/* Cells of some kind, counted for a message. */
typedef struct cs_sighting {
    int64_t count;
    const char *cell; /* the first */
    int place;
} cs_sighting;

static inline void cs_sight(cs_sighting *kind, const char *cell, int place) {
    if (kind->count++ == 0) {
        kind->cell = cell;
        kind->place = place;
    }
}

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

static inline void cs_columns_add(cs_columns *columns, int column) {
    columns->items[columns->count++] = column;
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

static inline bool cs_column_has_role(const cs_frame *frame, int column) {
    return !cs_column_is_free(frame, column) || cs_columns_hold(frame->values, column);
}

/* A column's numbers, taken as a sequence. */
typedef struct cs_trend {
    bool whole;
    bool monotone; /* strictly */
    bool even;
} cs_trend;

cs_trend cs_column_trend(const cs_frame *frame, int column);
bool cs_column_is_constant(const cs_frame *frame, int column);
/* The row numbers that R and pandas write first. */
bool cs_column_is_row_index(const cs_frame *frame, int column);
/* Numbers that are neither times, names nor row numbers. */
bool cs_column_holds_values(const cs_frame *frame, int column);
/* The first column with values, no role yet and one of these names; or -1. */
int cs_column_named(const cs_frame *frame, const char *names);

/* The column that input.OPTION names: by its name, that in any case, or its number from 1. */
coshift_status cs_find_column(const cs_frame *frame, const char *option, const char *name,
                              int *column);
/* The column's name, or "column N". */
const char *cs_column_title(const cs_frame *frame, int column);
/* Such as "'a', 'b'". */
const char *cs_column_titles(const cs_frame *frame, cs_columns columns);

#endif
