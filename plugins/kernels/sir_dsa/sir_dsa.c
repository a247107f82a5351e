/* The sir_dsa kernel: its options, and the choice among the three ways to integrate. */
#include "fit.h"

#include <coshift/kit/incidence.h>

#include <stdlib.h>
#include <string.h>

static const coshift_option options[] = {
    {"recovery_rate", COSHIFT_NUMBER, "1/8", "(0, 20]", "recoveries per case and time step"},
    {"beta_prior.shape", COSHIFT_NUMBER, "4", "(0, inf)",
     "shape of the gamma prior on a regime's infection rate"},
    {"beta_prior.rate", COSHIFT_NUMBER, "10", "(0, inf)", "rate of that prior"},
    {"i0_prior.median", COSHIFT_NUMBER, "0.001", "(0, 1)",
     "median of the log-normal prior on the share infected at the start"},
    {"i0_prior.log_sd", COSHIFT_NUMBER, "2", "(0, inf)", "standard deviation of its log"},
    {"integration", COSHIFT_CHOICE, "laplace", "laplace|importance|monte_carlo",
     "how beta and i0 are integrated out; importance is exact, monte_carlo is the paper's"},
    {"draws", COSHIFT_INTEGER | COSHIFT_OR_AUTO, "auto", "[1, 1e8]",
     "draws for each score; auto is 32 for importance and 1000 for monte_carlo"},
    {"temper", COSHIFT_NUMBER, "0.5", "(0, 1]",
     "the power of the likelihood; lower gives fewer changes and coarser clusters"},
    {0},
};

/* The Metropolis steps of a latent, and where monte_carlo keeps log i0 in it. */
enum { NEW_SEED, MOVE_I0 };
enum { LATENT_LOG_I0 };
enum { NOISE_REPEATS = 8 };

static size_t scratch_size(const void *state, int n_changes) {
    return fit_scratch_size(state, n_changes);
}

static double score(const void *state, coshift_order order, const coshift_latent *latent,
                    void *scratch) {
    const sir_model *model = state;
    switch (model->method) {
    case IMPORTANCE:
        return importance_score(model, order, latent->seed, scratch);
    case MONTE_CARLO:
        return monte_carlo_score(model, order, latent->values[LATENT_LOG_I0], latent->seed);
    default:
        return laplace_score(model, order, scratch);
    }
}

static int start_latent(const void *state, coshift_random *random, coshift_latent *latent) {
    const sir_model *model = state;
    if (model->method == LAPLACE) {
        return 0;
    }
    latent->seed = coshift_random_bits(random);
    latent->values[LATENT_LOG_I0] = model->pilot_log_i0;
    return model->method == MONTE_CARLO ? 2 : 1;
}

static double propose_latent(const void *state, int step, coshift_random *random,
                             coshift_latent *latent) {
    const sir_model *model = state;
    if (step == NEW_SEED) {
        latent->seed = coshift_random_bits(random);
        return model->method == MONTE_CARLO ? INFINITY : 0;
    }
    double *log_i0 = &latent->values[LATENT_LOG_I0];
    const double before = log_i0_prior(model, *log_i0);
    /* Steps of many sizes, since the data may pin i0 down or say little about it. */
    const double size = model->log_i0_sd * pow(0.01, coshift_uniform(random));
    *log_i0 += size * coshift_normal(random);
    return log_i0_prior(model, *log_i0) - before;
}

/* Warns when repeats of an estimated score differ enough to matter. */
static coshift_status check_noise(const sir_model *model, coshift_order order) {
    void *scratch = malloc(fit_scratch_size(model, order.n_changes));
    if (!scratch) {
        return COSHIFT_NO_MEMORY;
    }
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (uint64_t seed = 0; seed < NOISE_REPEATS; seed++) {
        const coshift_latent latent = {seed, {[LATENT_LOG_I0] = model->pilot_log_i0}};
        const double value = score(model, order, &latent, scratch);
        lowest = fmin(lowest, value);
        highest = fmax(highest, value);
    }
    free(scratch);
    if (!(highest - lowest < 5)) {
        model->host->say(
            model->host, COSHIFT_WARNING,
            "with %d draws, repeated scores of the same changes differ by more than 5 nats, "
            "so %s; raise kernel.draws or set kernel.integration to laplace",
            model->draws,
            model->method == MONTE_CARLO ? "noise decides which moves are accepted"
                                         : "the chains may stick");
    }
    return COSHIFT_OK;
}

static void read_options(const coshift_host *host, sir_model *model) {
    const char *method = coshift_text(host, "integration");
    const double draws = coshift_number(host, "draws");
    int sign = 0;
    model->host = host;
    model->recovery_rate = coshift_number(host, "recovery_rate");
    model->shape = coshift_number(host, "beta_prior.shape");
    model->rate = coshift_number(host, "beta_prior.rate");
    model->log_gamma_constant = model->shape * log(model->rate) - lgamma_r(model->shape, &sign);
    model->log_i0_median = log(coshift_number(host, "i0_prior.median"));
    model->log_i0_sd = coshift_number(host, "i0_prior.log_sd");
    model->temper = coshift_number(host, "temper");
    model->method = strcmp(method, "laplace") == 0      ? LAPLACE
                    : strcmp(method, "importance") == 0 ? IMPORTANCE
                                                        : MONTE_CARLO;
    model->draws = !isnan(draws) ? (int)draws : model->method == IMPORTANCE ? 32 : 1000;
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    coshift_status status = coshift_check_incidence(host, series, coshift_number(host, "temper"));
    if (status != COSHIFT_OK) {
        return status;
    }
    sir_model *model = host->allocate(host, 1, sizeof *model);
    if (!model) {
        return COSHIFT_NO_MEMORY;
    }
    read_options(host, model);
    model->n_times = series->n_times;
    model->counts = series->values[0];
    for (int t = 0; t < model->n_times; t++) {
        model->total += isnan(model->counts[t]) ? 0 : model->counts[t];
    }
    coshift_order order = {0, NULL};
    status = run_pilot(model, &order);
    if (status != COSHIFT_OK) {
        return status;
    }
    *state = model;
    if (model->method == LAPLACE) {
        host->say(host, COSHIFT_APPROXIMATION,
                  "sir_dsa integrates by Laplace's approximation; kernel.integration: importance "
                  "corrects it");
        return COSHIFT_OK;
    }
    if (model->method == MONTE_CARLO) {
        host->say(host, COSHIFT_APPROXIMATION,
                  "sir_dsa with monte_carlo redraws its estimates in each sweep, so the chain's "
                  "target is not the exact posterior");
    }
    return check_noise(model, order);
}

static const coshift_kernel kernel = {create, stand_in_block, NULL};
static const coshift_rows rows = {stand_in_row};
static const coshift_whole_order whole_order = {scratch_size, score, start_latent, propose_latent};
static const coshift_ability abilities[] = {
    {COSHIFT_WHOLE_ORDER, &whole_order},
    {COSHIFT_ROWS, &rows},
    {COSHIFT_ESTIMATES, &sir_estimates},
    {COSHIFT_SIMULATION, &sir_simulation},
    {0},
};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_KERNEL,
    .name = "sir_dsa",
    .version = "1",
    .summary = "Counts of new cases along one SIR curve whose infection rate changes",
    .options = options,
    .table = &kernel,
    .abilities = abilities,
};
COSHIFT_PLUGIN(&descriptor);
