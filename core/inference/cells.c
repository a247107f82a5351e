#include "inference/cells.h"

#include <math.h>
#include <string.h>

static const double kept_share_of_budget = 0.3;

static double plain_cell(const cs_model *model, int series, int start, int end) {
    const coshift_kernel *kernel = model->kernel;
    return kernel->block != NULL ? kernel->block(model->series[series].state, start, end) : 0;
}

double cs_cell(const cs_model *model, int series, int start, int end) {
    const double *cells = model->series[series].cells;
    return cells != NULL
               ? cells[cs_row_offset(end) + start]
               : (plain_cell(model, series, start, end) + model->shifter) - model->shifter;
}

static void compute_row(const cs_model *model, int series, int end, int first, int count,
                        double *out) {
    if (model->rows != NULL) {
        for (int j = 0; j < count; j += COSHIFT_ROW_LIMIT) {
            model->rows->row(model->series[series].state, end, first + j,
                             cs_min(COSHIFT_ROW_LIMIT, count - j), out + j);
        }
    } else {
        for (int j = 0; j < count; j++) {
            out[j] = plain_cell(model, series, first + j, end);
        }
    }
    if (model->shifter != 0) {
        model->loops->round_to_grid(out, model->shifter, count, out);
    }
}

static const double *series_row(const cs_model *model, int series, int end, int first, int count,
                                double *scratch) {
    const double *cells = model->series[series].cells;
    if (cells != NULL) {
        return cells + cs_row_offset(end) + first;
    }
    compute_row(model, series, end, first, count, scratch);
    return scratch;
}

static void add_row(const cs_model *model, int series, double sign, int end, int first, int count,
                    double *sums) {
    _Alignas(64) double scratch[COSHIFT_ROW_LIMIT];
    for (int j = 0; j < count; j += COSHIFT_ROW_LIMIT) {
        const int some = cs_min(COSHIFT_ROW_LIMIT, count - j);
        model->loops->add_scaled(series_row(model, series, end, first + j, some, scratch), sign,
                                 some, sums + j);
    }
}

static void sum_rows(const cs_model *model, coshift_set members, int end, int first, int count,
                     double *out) {
    if (members.count == 0) {
        memset(out, 0, (size_t)count * sizeof *out);
        return;
    }
    const double *row = series_row(model, members.items[0], end, first, count, out);
    if (row != out) {
        memcpy(out, row, (size_t)count * sizeof *out);
    }
    for (int i = 1; i < members.count; i++) {
        add_row(model, members.items[i], 1, end, first, count, out);
    }
}

void cs_cells_fetch(const cs_model *model, const cs_source *source, int end, int first, int count,
                    double *scratch, cs_row_terms *terms) {
    cs_sum *sum = source->sum;
    if (sum != NULL) {
        double *row = sum->cells + cs_row_offset(end);
        if (first < sum->filled_from[end]) {
            /* A little extra now saves a pass over the members for the next request. */
            const int from = first - first % 16;
            sum_rows(model, source->members, end, from, sum->filled_from[end] - from, row + from);
            sum->filled_from[end] = from;
        }
        terms->cells = row + first;
    } else if (source->members.count == 1) {
        terms->cells = series_row(model, source->members.items[0], end, first, count, scratch);
    } else {
        sum_rows(model, source->members, end, first, count, scratch);
        terms->cells = scratch;
    }
    terms->sign = source->sign;
    terms->toggled = source->toggled == COSHIFT_NOBODY
                         ? NULL
                         : series_row(model, source->toggled, end, first, count, scratch + count);
}

void cs_sum_clear(const cs_model *model, cs_sum *sum) {
    for (int end = 0; end <= model->n_times; end++) {
        sum->filled_from[end] = end;
    }
}

void cs_sum_update(const cs_model *model, cs_sum *sum, int series, double sign) {
    for (int end = 1; end <= model->n_times; end++) {
        const int first = sum->filled_from[end];
        add_row(model, series, sign, end, first, end - first,
                sum->cells + cs_row_offset(end) + first);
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
    for (int end = 1; end <= model->n_times; end++) {
        compute_row(model, series, end, 0, end, model->series[series].cells + cs_row_offset(end));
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
    model->shifter = ldexp(1.5, exponent);
    const double spacing = ldexp(1, exponent - 52);
    if (spacing > 1e-3) {
        cs_say(model->context, COSHIFT_APPROXIMATION,
               "log likelihoods near %.1g leave a precision of only %.1g; rescale the data",
               magnitude, spacing);
    }

    const int64_t n_cells = cs_row_offset(model->n_times + 1);
    const double affordable =
        kept_share_of_budget * model->settings->memory_bytes / ((double)n_cells * sizeof(double));
    int n_kept = keep ? (int)fmin(model->n_series, affordable) : 0;
    /* A vector row is about as quick to compute as to fetch from main memory. */
    if (model->rows != NULL && n_kept < model->n_series) {
        n_kept = 0;
    }
    for (int i = 0; i < n_kept; i++) {
        model->series[i].cells = CS_NEW(&model->arena, double, n_cells);
    }
    CS_TRY(cs_check_arena(model->context, &model->arena));
    return n_kept > 0 ? cs_parallel_for(model->context, "scoring blocks", n_kept, keep_cells, model)
                      : COSHIFT_OK;
}
