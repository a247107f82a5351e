/* Results of any shape and size without a sampler, for the code that only displays them. */
#ifndef TEST_INVENTED_RESULT_H
#define TEST_INVENTED_RESULT_H

#include "support/harness.h"

typedef struct test_shape {
    coshift_task task;
    int n_series;
    int n_dims;
    int n_times;
    int n_clusters; /* series i is in cluster i % n_clusters */
    int n_changes;  /* of each cluster, evenly spaced and later for a later cluster */
    bool without_fits;
    bool without_similarity;
} test_shape;

/* Series are named s1, s2, ... The result borrows run->table, whose values, names and times may be
 * altered in place. */
coshift_result *test_invent_result(test_run *run, test_shape shape);

#endif
