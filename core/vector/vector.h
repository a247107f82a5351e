/* The tuned loops, one set for each instruction set. */
#ifndef CS_VECTOR_H
#define CS_VECTOR_H

#include <coshift/plugin.h>

/* The log weights of the starts of a block that ends at one time:
 * (cells[j] + sign * toggled[j]) + before[j] + by_length[j]. */
typedef struct cs_row_terms {
    const double *cells;
    const double *toggled; /* may be NULL */
    double sign;
    const double *before;
    const double *by_length; /* may be NULL */
} cs_row_terms;

typedef struct cs_vector_loops {
    void (*exp_each)(double *values, int count);
    void (*log_each)(double *values, int count);
    void (*lgamma_each)(double *values, int count);
    /* out[j] = (values[j] + shifter) - shifter, which rounds to the spacing of doubles there. */
    void (*round_to_grid)(const double *values, double shifter, int count, double *out);
    /* sums[j] += factor * values[j] */
    void (*add_scaled)(const double *values, double factor, int count, double *sums);
    /* Fills weights, and returns the log of the sum of their exponentials. */
    double (*log_sum_exp)(const cs_row_terms *terms, int count, double *weights);
} cs_vector_loops;

coshift_instructions cs_best_instructions(void);
const cs_vector_loops *cs_vector_loops_for(coshift_instructions instructions);

#endif
