/* A coshift proposal: at each table, add or remove the change at a random time. It suits any
 * kernel. It moves no series, so a config names it beside proposals that do.
 * `coshift plugins check` tests that a sweep leaves the posterior unchanged. */
#include <coshift/proposal.h>

static const coshift_option options[] = {
    {"tries", COSHIFT_INTEGER, "3", "[1, 1000000]", "attempts at each table in a sweep"},
    {NULL, 0, NULL, NULL, NULL},
};

typedef struct state {
    int tries;
} state;

/* All chains share the state. Each gets scratch memory of its own. */
static coshift_status create(const coshift_host *host, coshift_chain *chain, void **made,
                             size_t *scratch_size) {
    state *self = host->allocate(host, 1, sizeof *self); /* the host frees it */
    if (!self) {
        return host->fail(host, COSHIFT_NO_MEMORY, "out of memory");
    }
    self->tries = (int)coshift_number(host, "tries");
    *made = self;
    *scratch_size = (size_t)chain->n_times * sizeof(int);
    return COSHIFT_OK;
}

/* The order with the change at `time` added, or removed if it is there. */
static coshift_order flip(coshift_order order, int time, int *buffer) {
    int count = 0;
    int next = 0;
    while (next < order.n_changes && order.changes[next] < time) {
        buffer[count++] = order.changes[next++];
    }
    if (next < order.n_changes && order.changes[next] == time) {
        next++;
    } else {
        buffer[count++] = time;
    }
    while (next < order.n_changes) {
        buffer[count++] = order.changes[next++];
    }
    return (coshift_order){count, buffer};
}

static double log_target(coshift_chain *chain, int table, coshift_order order) {
    return chain->log_order_prior(chain, order) +
           chain->log_likelihood(chain, chain->members(chain, table), order);
}

/* Chains run on several threads: write only to the chain and the scratch, and draw only from
 * chain->random. */
static void sweep(const void *made, coshift_chain *chain, void *scratch) {
    const state *self = made;
    const coshift_set tables = chain->tables(chain);
    for (int i = 0; i < tables.count && chain->n_times > 1; i++) {
        const int table = tables.items[i];
        for (int attempt = 0; attempt < self->tries; attempt++) {
            const coshift_order current = chain->order(chain, table);
            const int time = 1 + coshift_below(chain->random, chain->n_times - 1);
            const coshift_order proposed = flip(current, time, scratch);
            /* A flip is its own reverse. Any other move adds log q(back) - log q(forth) here. */
            const double log_ratio =
                log_target(chain, table, proposed) - log_target(chain, table, current);
            if (coshift_accept(chain, log_ratio)) {
                chain->set_order(chain, table, proposed);
            }
        }
    }
}

static const coshift_proposal proposal = {COSHIFT_MOVES_ORDERS, create, sweep, NULL};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PROPOSAL,
    .name = "@NAME@",
    .version = "0.1.0",
    .summary = "adds or removes one change",
    .options = options,
    .table = &proposal,
};
COSHIFT_PLUGIN(&descriptor);
