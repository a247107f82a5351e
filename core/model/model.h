/* The model of one analysis: the kernel's states, and the priors as tables of log weights. Once
 * made it is only read, by any thread. A zeroed model can be freed. */
#ifndef CS_MODEL_H
#define CS_MODEL_H

#include "plan/plan.h"
#include "vector/vector.h"

#include <coshift/prior.h>
#include <coshift/proposal.h>

/* As coshift_order_weights, with the minimum block length applied. */
typedef struct cs_order_weights {
    double *by_start;
    double *by_length; /* padded to whole tiles */
    double *by_count;
    double *most_gain; /* [k]: the most that by_count rises in one step, from k blocks or more */
    double *least_gain;
    bool depends_on_length;
    bool depends_on_count;
    bool prunable; /* a cut costs the same whatever comes before and after it */
} cs_order_weights;

typedef struct cs_model_series {
    int source;           /* its place in the table */
    const bool *eligible; /* [candidate] */
    const cs_candidate *candidate;
    void *state;
    bool tuned_to_limit; /* its tuned parameter ended at an end of its range */
    double *cells; /* every block's log marginal, by tiles; NULL when they are computed on demand */
    int cut_cost;  /* the most that a needless change costs this series, in nats */
    double magnitude; /* of its largest block log marginal */
} cs_model_series;

typedef struct cs_model {
    coshift_context *context;
    const cs_plan *plan;
    const cs_settings *settings;
    const cs_vector_loops *loops;
    cs_arena arena;
    coshift_panel *panel; /* less the series that were left out */
    int n_series;
    int n_times;

    const coshift_whole_order *whole_order; /* NULL when the kernel factorises */
    cs_model_series *series;
    double kurtosis;     /* of the noise, under `temper: auto` */
    double heaviness;    /* of its tails: from 0, which needs no tempering, to 1 */
    double power;        /* to which the likelihood is raised */
    bool kernels_temper; /* those that can apply the power themselves have been given it */
    bool rough;          /* while a search compares passes, which need few digits */
    int n_stored;        /* the series whose cells are in memory */
    double shifter;      /* see cs_cells_prepare */

    const struct cs_loose *loose; /* NULL under strict sharing */

    void *order_prior_state;
    cs_order_weights order;
    void *partition_prior_state;
    double *by_count;
    double *by_size;

    const char *fitted_to_limit; /* a parameter of the order prior at an end of its range, if any */
    int n_learned;
    coshift_learned *learned;
} cs_model;

enum { CS_LEARNED_LIMIT = 32 };

/* Creates the plugins' states, and leaves out the series that the kernel cannot use. */
coshift_status cs_model_make(const cs_plan *plan, const cs_table *table, cs_model *model);
/* Gives a series a new state: of another of the plan's kernels, or under newly fitted options. */
coshift_status cs_model_remake_state(cs_model *model, int series, const cs_candidate *candidate);
/* Hands the model's power to the kernels that apply it themselves. */
void cs_model_give_power(cs_model *model);
/* Makes a view of the model at power 1, which needs no freeing. The kernels' states are shared, so
 * the model itself must not score blocks afterwards. */
coshift_status cs_model_untemper(const cs_model *model, cs_arena *arena, cs_model *full);
/* Whether every series' kernel scores rows in vector instructions. */
bool cs_model_has_rows(const cs_model *model);
/* Reads the order prior's weights again, after its parameters have moved. */
coshift_status cs_model_weigh_orders(cs_model *model);
/* Room for a learned value, or for one for each series, which holds NaN at first. owner may be
 * NULL. Gives NULL when memory runs out, or past CS_LEARNED_LIMIT names. */
double *cs_model_learn(cs_model *model, const char *owner, const char *name, bool per_series);
void cs_model_free(cs_model *model);

double cs_log_order_prior(const cs_model *model, coshift_order order);
/* The sum of the series' block log marginals. */
double cs_log_blocks(const cs_model *model, coshift_set series, coshift_order order);

#endif
