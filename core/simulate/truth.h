/* The clusters and changes that a data set really has. A zeroed truth can be freed. */
#ifndef CS_TRUTH_H
#define CS_TRUTH_H

#include "data/table.h"

#include <stdio.h>

typedef struct cs_truth {
    cs_arena arena;
    int n_series;
    const char **names;
    int n_clusters;
    int *cluster_of; /* [series], from 0 in order of first appearance */
    /* [series], over the times of the table before any prepare step. NULL when unknown. */
    coshift_order *orders;
} cs_truth;

/* CSV with the columns series, cluster and changes. */
void cs_truth_write(FILE *stream, const cs_truth *truth, const cs_table *table);
/* Reads such a file, whose changes are time labels of the table and may be left out. */
coshift_status cs_truth_read(coshift_context *context, const char *path, const cs_table *table,
                             cs_truth *truth);
void cs_truth_free(cs_truth *truth);

#endif
