/* A cell is the log marginal of one block, a row is the cells that share an end, and tile t is the
 * rows of the ends CS_TILE t + 1 to CS_TILE (t + 1). This module supplies rows and tiles summed
 * over a set of series, from memory where that pays and else on demand. */
#ifndef CS_CELLS_H
#define CS_CELLS_H

#include "model/model.h"

/* The summed cells of a set, each tile filled only as far back as it has been asked for. */
typedef struct cs_sum {
    double *cells;
    int *filled_from; /* [tile] */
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

static inline int cs_n_tiles(const cs_model *model) {
    return (model->n_times + CS_TILE - 1) / CS_TILE;
}

/* The cells of the tiles before this one. */
static inline int64_t cs_tile_offset(int tile) {
    return (int64_t)tile * (tile + 1) / 2 * CS_TILE * CS_TILE;
}

static inline int64_t cs_n_cells(const cs_model *model) {
    return cs_tile_offset(cs_n_tiles(model));
}

/* Tiles are fetched in chunks of columns that fit the first cache. */
enum { CS_CHUNK = 256, CS_CHUNK_CELLS = CS_CHUNK * CS_TILE };

/* Measures cut_cost and magnitude of a series, whenever its kernel state has changed. */
void cs_cells_measure(cs_model *model, int series);
/* Once the kernel is tuned: fixes the grid that cells are rounded to, and keeps cells in memory if
 * asked and affordable. On that grid sums are exact, so a sum's bits depend on its members alone,
 * and not on the order in which they came and went. */
coshift_status cs_cells_prepare(cs_model *model, bool keep);

double cs_cell(const cs_model *model, int series, int start, int end);
/* The cell of a whole source, by the kernel's plain block whatever is stored. */
double cs_source_cell(const cs_model *model, const cs_source *source, int start, int end);
/* out[j] is the members' cell of the start first + j; the toggled series is left out. */
void cs_cells_row(const cs_model *model, const cs_source *source, int end, int first, int count,
                  double *out);
/* Sets the cells, toggled and sign of terms for count <= CS_CHUNK columns. first and count are
 * multiples of CS_TILE, and a cell that is no block is 0.
 * scratch holds 2 * CS_CHUNK_CELLS doubles. */
void cs_cells_tile(const cs_model *model, const cs_source *source, int tile, int first, int count,
                   double *scratch, cs_tile_terms *terms);

void cs_sum_clear(const cs_model *model, cs_sum *sum);
/* Adds a series to what is filled, or with sign -1 removes it. */
void cs_sum_update(const cs_model *model, cs_sum *sum, int series, double sign);

#endif
