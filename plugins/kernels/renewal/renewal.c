/* The renewal kernel: its block marginal and its estimates. */
#include "renewal.h"

#include <coshift/incidence.h>
#include <coshift/kernel_kit.h>

static const coshift_option options[] = {
    {"recovery_rate", COSHIFT_NUMBER, "1/6", "(0, 1]",
     "the share of the infectious who recover in a time step"},
    {"generation_interval", COSHIFT_NUMBER | COSHIFT_OR_LIST, NULL, "[0, inf)",
     "weights of the cases 1, 2, ... steps ago; replaces recovery_rate"},
    {"beta_prior.shape", COSHIFT_NUMBER, "2", "(0, inf)",
     "shape of the gamma prior on a regime's infection rate"},
    {"beta_prior.rate", COSHIFT_NUMBER, "10", "(0, inf)", "rate of that prior"},
    {"population", COSHIFT_NUMBER | COSHIFT_OR_MAP, NULL, "(0, inf)",
     "the people at risk, for all series or by name; unset, they never run out"},
    {"temper", COSHIFT_NUMBER, "1", "(0, 1]",
     "the power of the likelihood; lower gives fewer changes and coarser clusters"},
    {0},
};

/* The arrays of sums run over the times before their index, leave out missing counts and are
 * multiplied by temper. */
typedef struct renewal {
    const coshift_host *host;
    int n_times;
    double shape;
    double rate;
    double log_prior_constant;
    double mean_time;
    double *exposure;
    double *case_sums;
    double *exposure_sums;
    double *constant_sums; /* of y log E - log y! */
} renewal;

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    const int64_t stride = series->n_times + 1;
    renewal *model = host->allocate(host, 1, sizeof *model);
    double *arrays = host->allocate(host, 4 * stride, sizeof(double));
    if (!model || !arrays) {
        return COSHIFT_NO_MEMORY;
    }
    const double temper = coshift_number(host, "temper");
    infectiousness profile = {0};
    coshift_status status = read_infectiousness(host, &profile);
    status = status == COSHIFT_OK ? coshift_check_incidence(host, series, temper) : status;
    status = status == COSHIFT_OK ? find_exposure(host, &profile, series, arrays) : status;
    if (status != COSHIFT_OK) {
        return status;
    }
    int sign = 0;
    const double shape = coshift_number(host, "beta_prior.shape");
    const double rate = coshift_number(host, "beta_prior.rate");
    *model = (renewal){.host = host,
                       .n_times = series->n_times,
                       .shape = shape,
                       .rate = rate,
                       .log_prior_constant = shape * log(rate) - lgamma_r(shape, &sign),
                       .mean_time = profile.mean_time,
                       .exposure = arrays,
                       .case_sums = arrays + stride,
                       .exposure_sums = arrays + 2 * stride,
                       .constant_sums = arrays + 3 * stride};
    for (int t = 0; t < series->n_times; t++) {
        const bool seen = !isnan(series->values[0][t]);
        const double cases = seen ? series->values[0][t] : 0;
        const double constant = cases * log(model->exposure[t]) - lgamma_r(cases + 1, &sign);
        model->case_sums[t + 1] = model->case_sums[t] + temper * cases;
        model->exposure_sums[t + 1] =
            model->exposure_sums[t] + (seen ? temper * model->exposure[t] : 0);
        model->constant_sums[t + 1] = model->constant_sums[t] + temper * constant;
    }
    *state = model;
    return COSHIFT_OK;
}

/* Given a block, beta is Gamma(posterior_shape, posterior_rate). */
COSHIFT_LOOP double posterior_shape(const renewal *model, int start, int end) {
    return model->shape + (model->case_sums[end] - model->case_sums[start]);
}

COSHIFT_LOOP double posterior_rate(const renewal *model, int start, int end) {
    return model->rate + (model->exposure_sums[end] - model->exposure_sums[start]);
}

COSHIFT_LOOP double log_constant(const renewal *model, int start, int end) {
    return model->log_prior_constant + (model->constant_sums[end] - model->constant_sums[start]);
}

static double block(const void *state, int start, int end) {
    const renewal *model = state;
    const double shape = posterior_shape(model, start, end);
    int sign = 0;
    return log_constant(model, start, end) + lgamma_r(shape, &sign) -
           shape * log(posterior_rate(model, start, end));
}

COSHIFT_LOOP void fill_row(const renewal *model, int end, int first, int count,
                           double *restrict out) {
    double rates[COSHIFT_ROW_LIMIT];
    for (int j = 0; j < count; j++) {
        out[j] = posterior_shape(model, first + j, end);
        rates[j] = posterior_rate(model, first + j, end);
    }
    model->host->lgamma_each(out, count);
    model->host->log_each(rates, count);
    for (int j = 0; j < count; j++) {
        out[j] = log_constant(model, first + j, end) + out[j] -
                 posterior_shape(model, first + j, end) * rates[j];
    }
}
COSHIFT_ROW_FUNCTION(row, fill_row, renewal);

static const char *parameter(const void *state, int index) {
    (void)state;
    return index == 0 ? "beta" : index == 1 ? "reproduction_number" : NULL;
}

static void estimate_regime(const void *state, int start, int end, double probability,
                            coshift_interval *intervals, double *fitted) {
    const renewal *model = state;
    const coshift_interval beta = coshift_gamma_interval(
        posterior_shape(model, start, end), posterior_rate(model, start, end), probability);
    intervals[0] = beta;
    intervals[1] = (coshift_interval){beta.mean * model->mean_time, beta.lower * model->mean_time,
                                      beta.upper * model->mean_time};
    for (int t = start; t < end; t++) {
        fitted[t] = beta.mean * model->exposure[t];
    }
}

static coshift_status estimate(const void *state, coshift_order order, double probability,
                               coshift_interval *intervals, double *fitted) {
    const renewal *model = state;
    return coshift_estimate_blocks(estimate_regime, 2, model->n_times, model, order, probability,
                                   intervals, fitted);
}

static const coshift_kernel kernel = {create, block, NULL};
static const coshift_rows rows = {row};
static const coshift_estimates estimates = {parameter, estimate};
static const coshift_ability abilities[] = {
    {COSHIFT_ROWS, &rows},
    {COSHIFT_ESTIMATES, &estimates},
    {COSHIFT_SIMULATION, &renewal_simulation},
    {0},
};
static const coshift_descriptor descriptor = {
    .role = COSHIFT_KERNEL,
    .name = "renewal",
    .version = "1",
    .summary = "Counts of new cases, in proportion to the cases still infectious",
    .options = options,
    .table = &kernel,
    .abilities = abilities,
};
COSHIFT_PLUGIN(&descriptor);
