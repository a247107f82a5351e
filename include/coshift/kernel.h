/* Kernels: the likelihood of one series, with each block's parameters integrated out. */
#ifndef COSHIFT_KERNEL_H
#define COSHIFT_KERNEL_H

#include <coshift/data.h>
#include <coshift/plugin.h>
#include <coshift/random.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct coshift_kernel {
    /* [main] Makes the state of one series. The series outlives the state. COSHIFT_SKIP_SERIES
     * leaves this series out with a warning; any other failure ends the run. The host adds the
     * series' name to the reason. */
    coshift_status (*create)(const coshift_host *host, const coshift_series *series, void **state);
    /* [shared] The log marginal of the times start <= t < end: finite, and the same every time. */
    double (*block)(const void *state, int start, int end);
    /* [main] May be NULL; memory from host->allocate needs none. */
    void (*destroy)(void *state);
} coshift_kernel;

/* Says that the kernel takes series of more than one dimension. Without it the host refuses them.
 */
#define COSHIFT_DIMENSIONS "dimensions/1"
typedef struct coshift_dimensions {
    int least;
    int most;
} coshift_dimensions;

/* Many blocks at once. */
#define COSHIFT_ROWS "rows/1"
#define COSHIFT_ROW_LIMIT 512
typedef struct coshift_rows {
    /* [shared] out[j] = block(state, first + j, end) for 0 <= j < count <= COSHIFT_ROW_LIMIT, up to
     * rounding. A cell's bits must not depend on first or count. */
    void (*row)(const void *state, int end, int first, int count, double *out);
} coshift_rows;

/* A parameter that the host chooses for each series, by evidence, before sampling. */
#define COSHIFT_TUNING "tuning/1"
typedef struct coshift_tuning {
    const char *parameter;
    /* [shared] 0 when the user has fixed the parameter. */
    int (*n_candidates)(const void *state);
    /* Switches to a candidate and returns its value. One thread at a time for each state. */
    double (*select)(void *state, int candidate);
} coshift_tuning;

/* Options that the host chooses for the whole panel, by evidence, before sampling. Each is of type
 * COSHIFT_NUMBER | COSHIFT_OR_AUTO. Where it is auto, it reads as one of the values and not as NaN,
 * so create needs no code for it. The table is a list that ends with a NULL option. */
#define COSHIFT_PANEL_FIT "panel_fit/1"
typedef struct coshift_panel_fit {
    const char *option;
    int n_values;
    const double *values; /* ascending; the search starts in the middle and goes uphill */
} coshift_panel_fit;

/* How the kernel takes `temper`. */
#define COSHIFT_TEMPERING "tempering/1"
typedef struct coshift_tempering {
    /* From now on a block's likelihood is raised to this power, in (0, 1], before its parameters
     * are integrated out. It is 1 for tuning and for estimates. One thread at a time for each
     * state. May be NULL: the host then raises the marginal to the power, which makes a needless
     * change cheaper too, and so favours larger clusters. */
    void (*set_power)(void *state, double power);
    /* The excess kurtosis of the residuals at which `temper: auto` reaches its least power.
     * INFINITY for a kernel that models heavy tails. */
    double tails;
} coshift_tempering;
/* That of a kernel without this ability, and of any that assumes normal noise about a level. */
#define COSHIFT_USUAL_TAILS 0.3

/* Says that the marginal is a density of real values, so that `kernel: auto` can hold it against
 * other kernels'. */
#define COSHIFT_DENSITY "density/1"
typedef struct coshift_density {
    /* [shared] What turns the blocks that cover start <= t < end into a log density in the data's
     * own units: minus log(spread) for each value that was divided by spread, and minus log(value)
     * for each whose logarithm was taken. */
    double (*log_jacobian)(const void *state, int start, int end);
} coshift_density;

/* For a likelihood that does not factorise over blocks. With this ability the kernel's block is a
 * stand-in that only guides proposals, and may be NULL. */
#define COSHIFT_WHOLE_ORDER "whole_order/1"
#define COSHIFT_LATENT_VALUES 7
/* What a chain keeps for each series besides its order. */
typedef struct coshift_latent {
    uint64_t seed; /* of an estimator's random numbers */
    double values[COSHIFT_LATENT_VALUES];
} coshift_latent;

typedef struct coshift_whole_order {
    /* [shared] The bytes of scratch that score needs for an order with this many changes. */
    size_t (*scratch_size)(const void *state, int n_changes);
    /* [shared] The log likelihood, or -INFINITY. The host caches it, so it must depend on state,
     * order and latent alone. scratch is aligned to 64 bytes and holds nothing between calls. */
    double (*score)(const void *state, coshift_order order, const coshift_latent *latent,
                    void *scratch);
    /* [shared] The rest may be NULL. Sets a chain's first latent, which arrives zeroed, and returns
     * how many Metropolis steps each sweep gives it. */
    int (*start_latent)(const void *state, coshift_random *random, coshift_latent *latent);
    /* [shared] Turns latent into the proposal of one such step. Returns the log of the prior ratio
     * times the proposal ratio, to which the host adds the change in score; INFINITY forces it. */
    double (*propose_latent)(const void *state, int step, coshift_random *random,
                             coshift_latent *latent);
} coshift_whole_order;

/* Each regime's parameters, given the order. */
#define COSHIFT_ESTIMATES "estimates/1"
typedef struct coshift_interval {
    double mean; /* NaN where there is no estimate */
    double lower;
    double upper;
} coshift_interval;

typedef struct coshift_estimates {
    /* [shared] The name of a parameter, or NULL past the last one. The same for every series. */
    const char *(*parameter)(const void *state, int index);
    /* [shared] In the data's own units: intervals[block * n_parameters + parameter] holds the given
     * probability, and fitted[dim * n_times + t] is the level or curve. Both arrive filled with
     * NaN. */
    coshift_status (*estimate)(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted);
} coshift_estimates;

/* Simulated series, for `coshift simulate` and `coshift study`. */
#define COSHIFT_SIMULATION "simulation/1"
typedef struct coshift_simulation {
    /* The true parameters of one series. Below, host serves these and not the kernel's options. */
    const coshift_option *options;
    /* [main] May be NULL for one dimension. */
    int (*n_dims)(const coshift_host *host);
    /* [main] Fills values[dim * n_times + t]. */
    coshift_status (*simulate)(const coshift_host *host, coshift_order order, int n_times,
                               coshift_random *random, double *values);
} coshift_simulation;

/* A simulation's parameter in one block, from a list that repeats when the blocks outnumber it.
 * NaN when the option is unset or auto. */
static inline double coshift_block_value(const coshift_host *host, const char *option, int block) {
    const int count = host->count(host, option);
    return host->number_at(host, option, count > 0 ? block % count : 0);
}

#ifdef __cplusplus
}
#endif
#endif
