/* Two coshift priors: one on what an order looks like, one on how readily series share an order.
 * A config names each by itself; delete the one that you do not need. Each is a table of log
 * weights that must sum to one, which `coshift plugins check` verifies. */
#include <coshift/prior.h>

#include <math.h>

typedef struct state {
    int n_series;
    int n_times;
    double parameter;
} state;

static coshift_status create(const coshift_host *host, const coshift_panel *panel,
                             const char *option, void **made) {
    state *self = host->allocate(host, 1, sizeof *self); /* the host frees it */
    if (!self) {
        return host->fail(host, COSHIFT_NO_MEMORY, "out of memory");
    }
    *self = (state){panel->n_series, panel->n_times, coshift_number(host, option)};
    *made = self;
    return COSHIFT_OK;
}

/* The order prior: every time starts a regime with one probability. */

static const coshift_option order_options[] = {
    {"mean_length", COSHIFT_NUMBER, "50", "(1, inf)", "the expected length of a regime"},
    {NULL, 0, NULL, NULL, NULL},
};

static coshift_status create_order(const coshift_host *host, const coshift_panel *panel,
                                   void **made) {
    return create(host, panel, "mean_length", made);
}

/* An order of k blocks weighs by_count[k], plus by_start[start] + by_length[length] for each
 * block. The arrays arrive zeroed, and -INFINITY forbids. */
static void order_weights(const void *made, const coshift_order_weights *weights) {
    const state *self = made;
    const double rate = 1 / self->parameter;
    for (int t = 1; t < self->n_times; t++) {
        weights->by_start[t] = log(rate);
        weights->by_length[t + 1] = t * log1p(-rate);
    }
}

/* The partition prior: each series picks one of a fixed number of equally likely groups. */

static const coshift_option partition_options[] = {
    {"groups", COSHIFT_INTEGER, "5", "[1, inf)", "the most clusters that there can be"},
    {NULL, 0, NULL, NULL, NULL},
};

static coshift_status create_partition(const coshift_host *host, const coshift_panel *panel,
                                       void **made) {
    return create(host, panel, "groups", made);
}

/* A partition into k tables weighs by_count[k], plus by_size[size] for each table. */
static void partition_weights(const void *made, const coshift_partition_weights *weights) {
    const state *self = made;
    const double groups = self->parameter;
    for (int k = 1; k <= self->n_series; k++) {
        const double ways = k <= groups ? lgamma(groups + 1) - lgamma(groups - k + 1) : -INFINITY;
        weights->by_count[k] = ways - self->n_series * log(groups);
    }
}

static const coshift_order_prior order_prior = {create_order, order_weights, NULL};
static const coshift_descriptor order_descriptor = {
    .role = COSHIFT_ORDER_PRIOR,
    .name = "@NAME@",
    .version = "0.1.0",
    .summary = "regimes of a given mean length",
    .options = order_options,
    .table = &order_prior,
};

static const coshift_partition_prior partition_prior = {create_partition, partition_weights, NULL};
static const coshift_descriptor partition_descriptor = {
    .role = COSHIFT_PARTITION_PRIOR,
    .name = "@NAME@",
    .version = "0.1.0",
    .summary = "a fixed number of equally likely groups",
    .options = partition_options,
    .table = &partition_prior,
};

COSHIFT_PLUGIN(&order_descriptor, &partition_descriptor);
