/* Each of the 2^(T-1) orders is as likely as any other. */
#include <coshift/prior.h>

#include <math.h>

enum { LONG_SERIES = 30 };

static coshift_status create(const coshift_host *host, const coshift_panel *panel, void **state) {
    if (panel->n_times > LONG_SERIES) {
        host->say(host, COSHIFT_WARNING,
                  "the uniform order prior expects %d changes in %d times, so calm series look "
                  "alike; order_prior: geometric suits long series",
                  (panel->n_times - 1) / 2, panel->n_times);
    }
    int *n_times = host->allocate(host, 1, sizeof *n_times);
    if (n_times == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    *n_times = panel->n_times;
    *state = n_times;
    return COSHIFT_OK;
}

static void weights(const void *state, const coshift_order_weights *out) {
    out->by_start[0] = -(*(const int *)state - 1) * log(2);
}

static const coshift_order_prior prior = {.create = create, .weights = weights};
static const coshift_descriptor descriptor = {.role = COSHIFT_ORDER_PRIOR,
                                              .name = "uniform",
                                              .version = "1",
                                              .summary = "All orders alike, as in the paper",
                                              .table = &prior};
COSHIFT_PLUGIN(&descriptor);
