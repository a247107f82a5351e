/* One series under one kernel, without the engine. */
#ifndef TEST_KERNEL_PROBE_H
#define TEST_KERNEL_PROBE_H

#include "support/harness.h"

typedef struct test_probe {
    test_run run;
    int n_times;
    int n_dims;
    void *state;
} test_probe;

/* kernel is the config's value for that key, and values[dim * n_times + t] is the series. */
coshift_status test_try_probe(test_probe *probe, const char *kernel, const double *values,
                              int n_dims, int n_times);
void test_probe_make(test_probe *probe, const char *kernel, const double *values, int n_dims,
                     int n_times);
double test_probe_block(const test_probe *probe, int start, int end);
/* The 90% intervals of the regime start <= t < end, and the fitted values if fitted is not NULL. */
const coshift_interval *test_probe_estimate(test_probe *probe, int start, int end,
                                            const double **fitted);

#endif
