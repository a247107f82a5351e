/* A cell is the log marginal of one block, and a row is the cells that share an end. This module
 * supplies rows summed over a set of series, from memory where that pays and else on demand. */
#ifndef CS_CELLS_H
#define CS_CELLS_H

#include "inference/model.h"

/* The summed cells of a set, each row filled only as far back as it has been asked for. */
typedef struct cs_sum {
    double *cells;
    int *filled_from; /* [end] */
} cs_sum;

/* The series of `members`, with `toggled` added (sign 1) or removed (sign -1). */
typedef struct cs_source {
    coshift_set members;
    cs_sum *sum; /* of members; NULL adds them up on each use */
    int toggled;
    double sign;
} cs_source;

static inline cs_source cs_source_of(coshift_set members) {
    return (cs_source){.members = members, .toggled = COSHIFT_NOBODY};
}

/* The cells of the rows before this end; of all rows, for n_times + 1. */
static inline int64_t cs_row_offset(int end) {
    return (int64_t)end * (end - 1) / 2;
}

/* Measures cut_cost and magnitude of a series, whenever its kernel state has changed. */
void cs_cells_measure(cs_model *model, int series);
/* Once the kernel is tuned: fixes the grid that cells are rounded to, and keeps cells in memory if
 * asked and affordable. On that grid sums are exact, so a sum's bits depend on its members alone,
 * and not on the order in which they came and went. */
coshift_status cs_cells_prepare(cs_model *model, bool keep);

double cs_cell(const cs_model *model, int series, int start, int end);
/* Sets the cells, toggled and sign of terms for the starts first..first+count-1. scratch holds
 * 2 * count doubles. */
void cs_cells_fetch(const cs_model *model, const cs_source *source, int end, int first, int count,
                    double *scratch, cs_row_terms *terms);

void cs_sum_clear(const cs_model *model, cs_sum *sum);
/* Adds a series to what is filled, or with sign -1 removes it. */
void cs_sum_update(const cs_model *model, cs_sum *sum, int series, double sign);

#endif
