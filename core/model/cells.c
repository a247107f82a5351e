#include "model/cells.h"

#include <math.h>
#include <string.h>

static const double kept_share_of_budget = 0.3;

static double plain_cell(const cs_model *model, int series, int start, int end) {
    const coshift_kernel *kernel = model->series[series].candidate->kernel;
    return kernel->block != NULL ? kernel->block(model->series[series].state, start, end) : 0;
}

/* What is left for the host to apply. */
static double power_of(const cs_model *model, int series) {
    return model->kernels_temper && model->series[series].candidate->tempering.set_power != NULL
               ? 1
               : model->power;
}

static double rounded_cell(const cs_model *model, int series, int start, int end) {
    return (power_of(model, series) * plain_cell(model, series, start, end) + model->shifter) -
           model->shifter;
}

static int64_t place_of(int start, int end) {
    return cs_tile_offset((end - 1) / CS_TILE) + (int64_t)start * CS_TILE + (end - 1) % CS_TILE;
}

double cs_cell(const cs_model *model, int series, int start, int end) {
    const double *cells = model->series[series].cells;
    return cells != NULL ? cells[place_of(start, end)] : rounded_cell(model, series, start, end);
}

double cs_source_cell(const cs_model *model, const cs_source *source, int start, int end) {
    double total = source->toggled == COSHIFT_NOBODY
                       ? 0
                       : source->sign * rounded_cell(model, source->toggled, start, end);
    for (int i = 0; i < source->members.count; i++) {
        total += rounded_cell(model, source->members.items[i], start, end);
    }
    return total;
}

static void add_computed_row(const cs_model *model, int series, int end, int first, int count,
                             double *sums) {
    _Alignas(64) double row[COSHIFT_ROW_LIMIT];
    const coshift_rows *rows = model->series[series].candidate->rows;
    for (int j = 0; j < count; j += COSHIFT_ROW_LIMIT) {
        const int some = cs_min(COSHIFT_ROW_LIMIT, count - j);
        if (rows != NULL) {
            rows->row(model->series[series].state, end, first + j, some, row);
        }
        for (int i = 0; rows == NULL && i < some; i++) {
            row[i] = plain_cell(model, series, first + j + i, end);
        }
        model->loops->add_rounded(row, power_of(model, series), model->shifter, some, sums + j);
    }
}

static void add_stored_row(const double *cells, int end, int first, int count, double *sums) {
    cells += place_of(first, end);
    for (int64_t j = 0; j < count; j++) {
        sums[j] += cells[j * CS_TILE];
    }
}

void cs_cells_row(const cs_model *model, const cs_source *source, int end, int first, int count,
                  double *out) {
    memset(out, 0, (size_t)count * sizeof *out);
    if (source->sum != NULL && source->sum->filled_from[(end - 1) / CS_TILE] <= first) {
        add_stored_row(source->sum->cells, end, first, count, out);
        return;
    }
    for (int i = 0; i < source->members.count; i++) {
        const int series = source->members.items[i];
        /* A stored row is strewn over a tile's memory, so a vector kernel is quicker. */
        if (model->series[series].candidate->rows == NULL && model->series[series].cells != NULL) {
            add_stored_row(model->series[series].cells, end, first, count, out);
        } else {
            add_computed_row(model, series, end, first, count, out);
        }
    }
}

/* Sums a chunk of a tile over those of the series whose cells are not stored, or all if `all`. */
static void compute_chunk(const cs_model *model, coshift_set series, bool all, int tile, int first,
                          int count, double *out) {
    _Alignas(64) double rows[CS_CHUNK_CELLS];
    memset(rows, 0, (size_t)count * CS_TILE * sizeof *rows);
    for (int i = 0; i < series.count; i++) {
        for (int row = 0; row < CS_TILE && (all || model->series[series.items[i]].cells == NULL);
             row++) {
            const int end = CS_TILE * tile + row + 1;
            if (end <= model->n_times) {
                add_computed_row(model, series.items[i], end, first, cs_min(count, end - first),
                                 rows + (ptrdiff_t)row * count);
            }
        }
    }
    model->loops->transpose(rows, count, count, out);
}

static const double *stored_chunk(const cs_model *model, int series, int tile, int first) {
    const double *cells = model->series[series].cells;
    return cells != NULL ? cells + cs_tile_offset(tile) + (int64_t)first * CS_TILE : NULL;
}

static const double *series_chunk(const cs_model *model, int series, int tile, int first, int count,
                                  double *scratch) {
    const double *stored = stored_chunk(model, series, tile, first);
    if (stored == NULL) {
        compute_chunk(model, (coshift_set){1, &series}, true, tile, first, count, scratch);
    }
    return stored != NULL ? stored : scratch;
}

static void sum_chunk(const cs_model *model, coshift_set series, int tile, int first, int count,
                      double *out) {
    if (model->n_stored < model->n_series) {
        compute_chunk(model, series, false, tile, first, count, out);
    } else {
        memset(out, 0, (size_t)count * CS_TILE * sizeof *out);
    }
    for (int i = 0; model->n_stored > 0 && i < series.count; i++) {
        const double *stored = stored_chunk(model, series.items[i], tile, first);
        if (stored != NULL) {
            model->loops->add_scaled(stored, 1, count * CS_TILE, out);
        }
    }
}

void cs_cells_tile(const cs_model *model, const cs_source *source, int tile, int first, int count,
                   double *scratch, cs_tile_terms *terms) {
    cs_sum *sum = source->sum;
    if (sum != NULL) {
        double *cells = sum->cells + cs_tile_offset(tile);
        while (sum->filled_from[tile] > first) {
            const int some = cs_min(CS_CHUNK, sum->filled_from[tile] - first);
            sum->filled_from[tile] -= some;
            sum_chunk(model, source->members, tile, sum->filled_from[tile], some,
                      cells + (int64_t)sum->filled_from[tile] * CS_TILE);
        }
        terms->cells = cells + (int64_t)first * CS_TILE;
    } else if (source->members.count == 1) {
        terms->cells = series_chunk(model, source->members.items[0], tile, first, count, scratch);
    } else {
        sum_chunk(model, source->members, tile, first, count, scratch);
        terms->cells = scratch;
    }
    terms->sign = source->sign;
    terms->toggled =
        source->toggled == COSHIFT_NOBODY
            ? NULL
            : series_chunk(model, source->toggled, tile, first, count, scratch + CS_CHUNK_CELLS);
}

void cs_sum_clear(const cs_model *model, cs_sum *sum) {
    for (int tile = 0; tile < cs_n_tiles(model); tile++) {
        sum->filled_from[tile] = CS_TILE * (tile + 1);
    }
}

void cs_sum_update(const cs_model *model, cs_sum *sum, int series, double sign) {
    _Alignas(64) double scratch[CS_CHUNK_CELLS];
    for (int tile = 0; tile < cs_n_tiles(model); tile++) {
        const int width = CS_TILE * (tile + 1);
        for (int first = sum->filled_from[tile]; first < width; first += CS_CHUNK) {
            const int count = cs_min(CS_CHUNK, width - first);
            model->loops->add_scaled(series_chunk(model, series, tile, first, count, scratch), sign,
                                     count * CS_TILE,
                                     sum->cells + cs_tile_offset(tile) + (int64_t)first * CS_TILE);
        }
    }
}

/* Cuts blocks of every scale in two, at places spread over the series. */
void cs_cells_measure(cs_model *model, int series) {
    enum { PLACES = 16 };
    const int n = model->n_times;
    double cost = 0;
    double magnitude = 1;
    for (int width = n; width >= 2; width = width / 2) {
        const int places = cs_min(PLACES, 2 * (n / width) - 1);
        for (int place = 0; place < places; place++) {
            const int start = (int)((int64_t)(n - width) * place / cs_max(1, places - 1));
            const int cut = start + width / 2;
            const double whole = plain_cell(model, series, start, start + width);
            const double left = plain_cell(model, series, start, cut);
            const double right = plain_cell(model, series, cut, start + width);
            cost = fmax(cost, whole - left - right);
            magnitude = fmax(magnitude, fmax(fabs(whole), fabs(left) + fabs(right)));
        }
    }
    const double allowance = 1.25; /* for the cuts between those tried */
    model->series[series].cut_cost = (int)fmin(1e9, ceil(allowance * cost));
    model->series[series].magnitude = magnitude;
}

static coshift_status keep_cells(void *job, int series, int worker) {
    (void)worker;
    const cs_model *model = job;
    for (int tile = 0; tile < cs_n_tiles(model); tile++) {
        const int width = CS_TILE * (tile + 1);
        for (int first = 0; first < width; first += CS_CHUNK) {
            compute_chunk(model, (coshift_set){1, &series}, true, tile, first,
                          cs_min(CS_CHUNK, width - first),
                          model->series[series].cells + cs_tile_offset(tile) +
                              (int64_t)first * CS_TILE);
        }
        CS_TRY(cs_check_interrupt(model->context));
    }
    return COSHIFT_OK;
}

coshift_status cs_cells_prepare(cs_model *model, bool keep) {
    double magnitude = 0;
    for (int i = 0; i < model->n_series; i++) {
        magnitude += model->series[i].magnitude;
    }
    int exponent = 0;
    frexp(8 * magnitude, &exponent);
    /* Adding this and taking it away again rounds a cell to a multiple of the spacing. */
    model->shifter = ldexp(1.5, exponent);
    const double spacing = ldexp(1, exponent - 52);
    if (spacing > 1e-3) {
        cs_say(model->context, COSHIFT_APPROXIMATION,
               "log likelihoods near %.1g leave a precision of only %.1g; rescale the data",
               magnitude, spacing);
    }

    const int64_t n_cells = cs_n_cells(model);
    const double affordable =
        kept_share_of_budget * model->settings->memory_bytes / ((double)n_cells * sizeof(double));
    int n_kept = keep ? (int)fmin(model->n_series, affordable) : 0;
    /* A vector row is about as quick to compute as to fetch from main memory. */
    if (cs_model_has_rows(model) && n_kept < model->n_series) {
        n_kept = 0;
    }
    for (int i = 0; i < n_kept && model->series[i].cells == NULL; i++) {
        model->series[i].cells = CS_NEW(&model->arena, double, n_cells);
    }
    CS_TRY(cs_check_arena(model->context, &model->arena));
    model->n_stored = n_kept;
    return n_kept > 0
               ? cs_parallel_for(model->context, "scoring regimes", n_kept, keep_cells, model)
               : COSHIFT_OK;
}
