/* The posterior of four series of four times, summed over every partition and tuple of orders. */
#ifndef TEST_BRUTE_FORCE_H
#define TEST_BRUTE_FORCE_H

#include "support/harness.h"

enum { BRUTE_SERIES = 4, BRUTE_TIMES = 4, BRUTE_ORDERS = 8 };

typedef struct brute_model {
    /* labels[series] are numbered by first appearance. */
    double (*partition_probability)(const int *labels, int n_tables);
    double (*order_probability)(coshift_order order);
} brute_model;

/* The order whose changes are the set bits of `bits`. buffer holds BRUTE_TIMES ints. */
coshift_order brute_order(int bits, int *buffer);
/* Of one series of run->table, by the kernel's blocks or, if it has one, its whole-order score. */
double brute_likelihood(test_run *run, int series, coshift_order order);
/* Analyses run->table. Asserts similarities and change probabilities within 0.02, and any evidence
 * within 1e-6. */
void assert_brute_force(test_run *run, brute_model model);

#endif
