/* The Pitman-Yor multinomial (Lijoi, Prunster and Rigon, 2020): a Pitman-Yor process whose base
 * measure is the order prior. */
#include <coshift/kit/prior.h>

static const coshift_option options[] = {
    {"concentration", COSHIFT_NUMBER | COSHIFT_OR_AUTO, "1", "(-1, inf)",
     "larger favours more clusters; it must exceed minus the discount; auto learns it"},
    {"discount", COSHIFT_NUMBER, "0.25", "[0, 1)",
     "larger favours many small clusters beside a few large ones; 0 is dirichlet"},
    {"concentration_prior.shape", COSHIFT_NUMBER, "1", "[0.05, 1000]",
     "of the Gamma prior on a learned concentration plus the discount"},
    {"concentration_prior.rate", COSHIFT_NUMBER, "1", "[1e-6, 1e6]", "of that prior"},
    {0}};

static coshift_status create(const coshift_host *host, const coshift_panel *panel, void **state) {
    const double concentration = coshift_number(host, "concentration");
    const double discount = coshift_number(host, "discount");
    if (concentration <= -discount) {
        return host->fail(host, COSHIFT_BAD_CONFIG,
                          "concentration must exceed minus the discount, and %g does not",
                          concentration);
    }
    return coshift_seating_create(host, panel->n_series, log(concentration + discount), discount,
                                  state);
}

static const coshift_partition_prior table = {.create = create, .weights = coshift_seating_weights};
static const coshift_integrated integrated = {"concentration", coshift_seating_mean};
static const coshift_ability abilities[] = {{COSHIFT_INTEGRATED, &integrated}, {0}};

static const coshift_descriptor descriptor = {
    .role = COSHIFT_PARTITION_PRIOR,
    .name = "pitman_yor",
    .version = "1",
    .summary = "Like dirichlet, with more small clusters as the discount grows",
    .options = options,
    .table = &table,
    .abilities = abilities};

COSHIFT_PLUGIN(&descriptor);
