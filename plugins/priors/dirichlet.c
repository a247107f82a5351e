/* Weights Dirichlet(concentration * p0(order)): the Chinese restaurant's seating. */
#include <coshift/kit/prior.h>

static const coshift_option options[] = {
    {"concentration", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "1", "(0, inf)",
     "larger favours more clusters; auto learns it"},
    {"alpha", COSHIFT_NUMBER, NULL, "(0, inf)",
     "the paper's alpha, for the uniform order prior: concentration alpha * 2^(T-1)"},
    {"concentration_prior.shape", COSHIFT_NUMBER, "1", "[0.05, 1000]",
     "of the Gamma prior on a learned concentration"},
    {"concentration_prior.rate", COSHIFT_NUMBER, "1", "[1e-6, 1e6]", "of that prior"},
    {0}};

static coshift_status create(const coshift_host *host, const coshift_panel *panel, void **state) {
    double log_concentration = log(coshift_number(host, "concentration"));
    if (host->count(host, "alpha") > 0) {
        if (log_concentration != 0) {
            return host->fail(host, COSHIFT_BAD_CONFIG, "give alpha or concentration, not both");
        }
        log_concentration = log(coshift_number(host, "alpha")) + (panel->n_times - 1) * log(2);
    }
    return coshift_seating_create(host, panel->n_series, log_concentration, 0, state);
}

static const coshift_partition_prior prior = {.create = create, .weights = coshift_seating_weights};
static const coshift_integrated integrated = {"concentration", coshift_seating_mean};
static const coshift_ability abilities[] = {{COSHIFT_INTEGRATED, &integrated}, {0}};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_PARTITION_PRIOR,
    .name = "dirichlet",
    .version = "1",
    .summary = "A series joins a cluster in proportion to its size",
    .options = options,
    .table = &prior,
    .abilities = abilities};
COSHIFT_PLUGIN(&descriptor);
