#include "view.h"

#include "axes.h"

#include <math.h>

#define MOST_DIMS 12
#define ALL_DRAWN_UP_TO 64 /* panels, one for each series and dimension */
#define PANELS_WANTED 120
#define MOST_SERIES_ROWS 80
#define MOST_MATRIX_ROWS 160

static int least_of(int a, int b) {
    return a < b ? a : b;
}

bool is_clustering(const view *shown) {
    return shown->result->task == COSHIFT_CLUSTER && shown->panel->n_series > 1;
}

bool has_traces(const view *shown) {
    return shown->result->draws != NULL && shown->result->n_draws > 1;
}

int members_drawn(const view *shown, int cluster) {
    return cluster < shown->n_clusters
               ? least_of(shown->n_members, shown->result->clusters[cluster].n_members)
               : 0;
}

const char *cluster_colour(const view *shown, int cluster) {
    /* A colour that came round again would suggest a kinship. */
    if (!is_clustering(shown)) {
        return palette_colour(0);
    }
    return cluster < PALETTE_SIZE ? palette_colour(cluster) : "#4b3fa0";
}

const char *series_name(const view *shown, int series) {
    return shown->panel->series[series]->name;
}

const double *fitted_values(const view *shown, int series, int dim) {
    const coshift_fit *fits = shown->result->fits;
    return fits == NULL || fits[series].fitted == NULL
               ? NULL
               : fits[series].fitted + (ptrdiff_t)dim * shown->panel->n_times;
}

scale series_scale(const view *shown, int series, int dim, double top, double height) {
    const int n_times = shown->panel->n_times;
    scale range = empty_scale(top, height);
    include_values(&range, shown->panel->series[series]->values[dim], n_times);
    const double *fitted = fitted_values(shown, series, dim);
    if (fitted != NULL && range.low < range.high) {
        /* A curve that runs far off is cut at the edge, and does not flatten the data. */
        const double slack = range.high / 4 - range.low / 4;
        const scale data = range;
        include_values(&range, fitted, n_times);
        range.low = fmax(range.low, data.low - slack);
        range.high = fmin(range.high, data.high + slack);
    }
    if (range.low > 0 && range.low < range.high / 8) {
        range.low = 0;
    }
    return range;
}

static void choose_what_is_drawn(const coshift_host *host, view *shown) {
    const coshift_result *result = shown->result;
    shown->n_dims = least_of(shown->panel->n_dims, MOST_DIMS);
    const double max_clusters = coshift_number(host, "max_clusters");
    const int affordable = least_of(ALL_DRAWN_UP_TO, PANELS_WANTED / shown->n_dims);
    shown->n_clusters =
        least_of(result->n_clusters, isnan(max_clusters) ? affordable : (int)max_clusters);

    const double max_series = coshift_number(host, "max_series");
    if (!isnan(max_series)) {
        shown->n_members = (int)max_series;
    } else if (shown->panel->n_series <= ALL_DRAWN_UP_TO / shown->n_dims) {
        shown->n_members = shown->panel->n_series;
    } else {
        for (shown->n_members = least_of(8, 24 / shown->n_dims); shown->n_members > 1;
             shown->n_members--) {
            int n_panels = 0;
            for (int cluster = 0; cluster < shown->n_clusters; cluster++) {
                n_panels += members_drawn(shown, cluster) * shown->n_dims;
            }
            if (n_panels <= PANELS_WANTED) {
                break;
            }
        }
    }
}

static double left_margin(const view *shown) {
    double margin = 38;
    for (int cluster = 0; cluster < shown->n_clusters; cluster++) {
        for (int member = 0; member < members_drawn(shown, cluster); member++) {
            for (int dim = 0; dim < shown->n_dims; dim++) {
                const int series = shown->result->clusters[cluster].members[member];
                const scale range = series_scale(shown, series, dim, 0, 1);
                const ticks marks = round_ticks(range.low, range.high, SERIES_TICKS, 0);
                margin = fmax(margin, tick_margin(&marks));
            }
        }
    }
    return margin;
}

/* Over pairs of different series; 1 where there is no such pair. */
static double mean_similarity(const coshift_result *result, matrix_row row, matrix_row column) {
    const int *members = result->clusters[row.cluster].members + row.first;
    const int *others = result->clusters[column.cluster].members + column.first;
    double total = 0;
    double count = 0;
    for (int i = 0; i < row.count; i++) {
        const ptrdiff_t series = members[i];
        if (result->similarity == NULL) {
            total += result->cluster_similarity[series * result->n_clusters + column.cluster];
            count++;
            continue;
        }
        for (int j = 0; j < column.count; j++) {
            if (others[j] != series) {
                total += result->similarity[series * result->panel->n_series + others[j]];
                count++;
            }
        }
    }
    return count > 0 ? total / count : 1;
}

/* A row for each series while their names fit; then for runs of members; and without the full
 * matrix, for each cluster. */
static coshift_status make_matrix(const coshift_host *host, const coshift_result *result,
                                  similarity_view *matrix) {
    const int n_series = result->panel->n_series;
    matrix->rows = host->allocate(host, MOST_MATRIX_ROWS, sizeof *matrix->rows);
    if (matrix->rows == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    matrix->by_series = result->similarity != NULL && n_series <= MOST_SERIES_ROWS;
    const int run = result->similarity == NULL ? n_series
                    : matrix->by_series        ? 1
                                               : (n_series + 99) / 100;
    for (int cluster = 0; cluster < result->n_clusters; cluster++) {
        const int64_t size = result->clusters[cluster].n_members;
        const int64_t parts = (size + run - 1) / run;
        for (int part = 0; part < parts && matrix->n_rows < MOST_MATRIX_ROWS; part++) {
            const int first = (int)(size * part / parts);
            const int count = (int)(size * (part + 1) / parts) - first;
            matrix->rows[matrix->n_rows++] = (matrix_row){cluster, first, count};
            matrix->n_covered += count;
        }
    }
    const int n = matrix->n_rows;
    matrix->cells = host->allocate(host, (int64_t)n * n, sizeof *matrix->cells);
    if (matrix->cells == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    for (int row = 0; row < n; row++) {
        for (int column = 0; column <= row; column++) {
            matrix->cells[row * n + column] = matrix->cells[column * n + row] =
                mean_similarity(result, matrix->rows[row], matrix->rows[column]);
        }
    }
    return COSHIFT_OK;
}

coshift_status make_view(const coshift_host *host, const coshift_result *result, view *shown) {
    const coshift_panel *panel = result->panel;
    *shown = (view){.result = result,
                    .panel = panel,
                    .title = coshift_text(host, "title"),
                    .writes_figures = coshift_flag(host, "figures"),
                    .x = host->allocate(host, panel->n_times, sizeof *shown->x)};
    if (shown->x == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    for (int t = 0; t < panel->n_times; t++) {
        shown->x[t] = time_x(panel, panel->time_positions[t]);
    }
    choose_what_is_drawn(host, shown);
    shown->left_margin = left_margin(shown);
    if (is_clustering(shown) &&
        (result->similarity != NULL || result->cluster_similarity != NULL)) {
        return make_matrix(host, result, &shown->matrix);
    }
    return COSHIFT_OK;
}
