/* Priors: on what an order looks like, and on how readily series share one. */
#ifndef COSHIFT_PRIOR_H
#define COSHIFT_PRIOR_H

#include <coshift/data.h>
#include <coshift/plugin.h>

#ifdef __cplusplus
extern "C" {
#endif

/* log p0(order) = by_count[k] + the sum over its k blocks of by_start[start] + by_length[length].
 * The arrays have n_times + 1 entries and arrive zeroed; -INFINITY forbids. p0 must sum to one.
 * A constant belongs in by_start[0]: a by_count that varies makes the recursion carry k. */
typedef struct coshift_order_weights {
    size_t struct_size;
    double *by_start;
    double *by_length;
    double *by_count;
} coshift_order_weights;

typedef struct coshift_order_prior {
    /* [main] */
    coshift_status (*create)(const coshift_host *host, const coshift_panel *panel, void **state);
    /* [main] */
    void (*weights)(const void *state, const coshift_order_weights *weights);
    /* [main] May be NULL. */
    void (*destroy)(void *state);
} coshift_order_prior;

/* Parameters of an order prior that the host fits before sampling, by maximising the summed
 * single-series evidence plus a penalty. The search runs on a scale of the prior's choosing, such
 * as a logit, on which 1 is a fair step. */
#define COSHIFT_FITTING "fitting/1"
typedef struct coshift_free_parameter {
    const char *name;
    double start;
    double least;
    double most;
} coshift_free_parameter;

typedef struct coshift_fitting {
    /* [main] Describes a free parameter; false past the last one. */
    bool (*describe)(const void *state, int index, coshift_free_parameter *parameter);
    /* [main] Moves a parameter on the search scale, and returns it on the user's scale. */
    double (*set)(void *state, int index, double position);
    /* [main] The log penalty at the current parameters. */
    double (*penalty)(const void *state);
} coshift_fitting;

/* The log probability of seating n series at k tables is by_count[k] + the sum over the tables of
 * by_size[size]. The arrays have n_series + 1 entries and arrive zeroed; -INFINITY forbids. It must
 * sum to one over the partitions. */
typedef struct coshift_partition_weights {
    size_t struct_size;
    double *by_count;
    double *by_size;
} coshift_partition_weights;

typedef struct coshift_partition_prior {
    /* [main] */
    coshift_status (*create)(const coshift_host *host, const coshift_panel *panel, void **state);
    /* [main] */
    void (*weights)(const void *state, const coshift_partition_weights *weights);
    /* [main] May be NULL. */
    void (*destroy)(void *state);
} coshift_partition_prior;

/* A parameter that a partition prior has integrated out of by_count, and can report. */
#define COSHIFT_INTEGRATED "integrated/1"
typedef struct coshift_integrated {
    const char *parameter;
    /* [main] Its posterior mean given the number of tables; NaN when the user has fixed it. */
    double (*mean)(const void *state, int n_tables);
} coshift_integrated;

#ifdef __cplusplus
}
#endif
#endif
