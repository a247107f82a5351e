/* How the clusters of an estimate overlap those of each visited partition. Only overlaps that occur
 * are stored, so a query costs about one step for each partition. */
#ifndef CS_OVERLAPS_H
#define CS_OVERLAPS_H

#include "base/context.h"

typedef struct cs_overlap {
    int label; /* in the estimate */
    int count;
} cs_overlap;

typedef struct cs_visited {
    const coshift_draw *draw;
    uint64_t hash;
    double weight;
    int *sorted; /* as from cs_sort_by_label */
    int *ends;
    cs_overlap *overlaps; /* those of a cluster fill the start of its span in `sorted` */
    int *n_overlaps;      /* [cluster] */
} cs_visited;

typedef struct cs_overlaps {
    int n_visited;
    const cs_visited *visited;
} cs_overlaps;

/* Completes visited, whose draws and weights are set, for an estimate that has no series yet.
 * Leaves a failure in arena->failed. */
void cs_overlaps_make(cs_arena *arena, cs_visited *visited, int n_visited, int n_series,
                      cs_overlaps *overlaps);
/* A series joins (1) or leaves (-1) a cluster of the estimate. */
void cs_overlaps_change(const cs_overlaps *overlaps, int series, int label, int step);
/* means[label] is the mean of value[m], where m of that cluster share a cluster with the series.
 * value[0] must be 0. */
void cs_overlaps_expect(const cs_overlaps *overlaps, int series, const double *value, int n_labels,
                        double *means);
/* The probability that the series is alone. */
double cs_overlaps_alone(const cs_overlaps *overlaps, int series);

#endif
