/* What the report shows of a result that may be far larger than a page. */
#ifndef REPORT_VIEW_H
#define REPORT_VIEW_H

#include "canvas.h"

#include <coshift/result.h>

/* A row and a column of the similarity matrix: some members of one cluster. */
typedef struct matrix_row {
    int cluster;
    int first; /* among its members */
    int count;
} matrix_row;

typedef struct similarity_view {
    int n_rows;    /* 0 when there is no matrix to show */
    int n_covered; /* series */
    bool by_series;
    matrix_row *rows;
    double *cells; /* [row * n_rows + column], the mean similarity */
} similarity_view;

typedef struct view {
    const coshift_result *result;
    const coshift_panel *panel;
    const char *title; /* NULL for none */
    bool writes_figures;
    int n_clusters; /* those that are drawn come first */
    int n_members;  /* the most that are drawn of each */
    int n_dims;
    double *x;          /* [time] */
    double left_margin; /* one for every figure over time, so that their dates line up */
    similarity_view matrix;
} view;

coshift_status make_view(const coshift_host *host, const coshift_result *result, view *shown);

/* Whether the series were grouped by the data, and not by the task. */
bool is_clustering(const view *shown);
bool has_traces(const view *shown);
int members_drawn(const view *shown, int cluster);
const char *cluster_colour(const view *shown, int cluster);
const char *series_name(const view *shown, int series);
/* NULL where the kernel gives none. */
const double *fitted_values(const view *shown, int series, int dim);
scale series_scale(const view *shown, int series, int dim, double top, double height);
#define SERIES_TICKS 3

#endif
