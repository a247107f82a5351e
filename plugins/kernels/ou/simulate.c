/* The process of the paper's time-series study, which runs on across a change. */
#include "ou.h"

static const coshift_option options[] = {
    {"mean", COSHIFT_PER_REGIME, "auto", NULL, "each regime's level; auto is N(0, 1)"},
    {"sd", COSHIFT_PER_REGIME, "auto", "[0, inf)",
     "each regime's standard deviation; auto is log-normal about 0.5"},
    {"variance", COSHIFT_NUMBER | COSHIFT_OR_LIST, NULL, "[0, inf)",
     "each regime's variance, in place of sd"},
    {"gamma", COSHIFT_NUMBER, "0", "[0, 1)", "correlation of neighbouring points"},
    {0}};

static coshift_status simulate(const coshift_host *host, coshift_order order, int n_times,
                               coshift_random *random, double *values) {
    const bool by_variance = host->count(host, "variance") > 0;
    if (by_variance && !isnan(coshift_number(host, "sd"))) {
        return host->fail(host, COSHIFT_BAD_CONFIG, "give sd or variance, not both");
    }
    const double gamma = coshift_number(host, "gamma");
    for (int b = 0; b <= order.n_changes; b++) {
        double mean = coshift_block_value(host, "mean", b);
        double sd = by_variance ? sqrt(coshift_block_value(host, "variance", b))
                                : coshift_block_value(host, "sd", b);
        mean = isnan(mean) ? coshift_normal(random) : mean;
        sd = isnan(sd) ? 0.5 * exp(0.25 * coshift_normal(random)) : sd;
        for (int t = coshift_block_start(order, b); t < coshift_block_end(order, b, n_times); t++) {
            const double noise = sd * coshift_normal(random);
            values[t] = t == 0 ? mean + noise
                               : gamma * values[t - 1] + (1 - gamma) * mean +
                                     sqrt(1 - gamma * gamma) * noise;
        }
    }
    return COSHIFT_OK;
}

const coshift_simulation ou_simulation = {.options = options, .simulate = simulate};
