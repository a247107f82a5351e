/* The renewal kernel: its block marginal and its estimates. */
#include "renewal.h"
#include "reports.h"

#include <coshift/kit/incidence.h>
#include <coshift/kit/kernel.h>

#include <string.h>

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
    {"weekdays", COSHIFT_BOOLEAN | COSHIFT_ADDED, "false", NULL,
     "give each day of the week a factor, measured in the weeks around it"},
    {"dispersion", COSHIFT_NUMBER | COSHIFT_OR_AUTO | COSHIFT_ADDED, "1", "[1, 1e15]",
     "the counts' variance over a Poisson count's; auto measures it along each series"},
    {"dumps", COSHIFT_CHOICE | COSHIFT_ADDED, "keep", "keep|spread",
     "spread gives a late report to the days it covers, and sets stray counts aside"},
    {0},
};

/* The arrays of sums run over the reports that end before their index, each multiplied by its
 * power: temper over its dispersion. */
typedef struct renewal {
    const coshift_host *host;
    int n_times;
    double shape;
    double rate;
    double log_prior_constant;
    double mean_time;
    double *exposure; /* times the weekday's factor */
    double *case_sums;
    double *exposure_sums;
    double *constant_sums; /* of y log E - log y! */
} renewal;

static void sum_reports(const reports *all, renewal *model) {
    const double temper = coshift_number(model->host, "temper");
    for (int i = 0; i < all->count; i++) {
        const report *each = &all->list[i];
        const int slot = each->last - all->n_history + 1;
        if (slot > 0) {
            int sign = 0;
            const double power = temper / each->dispersion;
            model->case_sums[slot] = power * each->cases;
            model->exposure_sums[slot] = power * each->size;
            model->constant_sums[slot] =
                power * (each->cases * log(each->size) - lgamma_r(each->cases + 1, &sign));
        }
    }
    for (int t = 0; t < model->n_times; t++) {
        model->case_sums[t + 1] += model->case_sums[t];
        model->exposure_sums[t + 1] += model->exposure_sums[t];
        model->constant_sums[t + 1] += model->constant_sums[t];
    }
}

/* Leaves each report with its exposure as its size, and with its dispersion. */
static coshift_status model_reports(const coshift_host *host, const infectiousness *profile,
                                    const coshift_series *series, reports *all, double *exposure) {
    const bool weekdays = coshift_flag(host, "weekdays");
    const bool spread = strcmp(coshift_text(host, "dumps"), "spread") == 0;
    const double dispersion = coshift_number(host, "dispersion");
    const double allowed = (isnan(dispersion) ? 1 : dispersion) / coshift_number(host, "temper");
    if (spread) {
        join_silent_days(all);
    }
    if (weekdays) {
        measure_weekdays(all);
    }
    if (spread) {
        settle_strays(all, 1);
        tell_dumps(host, series, all);
    }
    if (spread && weekdays) {
        measure_weekdays(all); /* now that the strays are out of the way */
    }
    fill_cases(all);
    const coshift_status status =
        find_exposure(host, profile, series, all->daily, exposure, all->counted);
    if (status != COSHIFT_OK) {
        return status;
    }
    for (int t = 0; t < all->n_days; t++) {
        exposure[t] *= all->factors[t];
    }
    size_reports(all, exposure);
    const bool too_noisy = !isnan(dispersion) && is_noisier_than(all, allowed);
    if (too_noisy || (!spread && has_dumps(all, allowed))) {
        host->say(host, COSHIFT_WARNING,
                  "some counts follow the day of the week, arrive late or vary more than the "
                  "kernel expects, which shows as false changes; give it the raw counts, and set "
                  "the kernel's weekdays: true, dispersion: auto and dumps: spread");
    }
    set_dispersion(all, dispersion);
    return COSHIFT_OK;
}

static coshift_status create(const coshift_host *host, const coshift_series *series, void **state) {
    const int64_t stride = series->n_times + 1;
    renewal *model = host->allocate(host, 1, sizeof *model);
    double *sums = coshift_doubles(host, 3 * stride);
    double *exposure = coshift_doubles(host, series->n_history + stride);
    reports all = {0};
    infectiousness profile = {0};
    coshift_status status =
        model && sums && exposure && reports_make(series, &all) ? COSHIFT_OK : COSHIFT_NO_MEMORY;
    status = status == COSHIFT_OK ? read_infectiousness(host, &profile) : status;
    status = status == COSHIFT_OK ? coshift_check_cases(host, series) : status;
    status = status == COSHIFT_OK ? model_reports(host, &profile, series, &all, exposure) : status;
    if (status == COSHIFT_OK) {
        int sign = 0;
        const double shape = coshift_number(host, "beta_prior.shape");
        const double rate = coshift_number(host, "beta_prior.rate");
        *model = (renewal){.host = host,
                           .n_times = series->n_times,
                           .shape = shape,
                           .rate = rate,
                           .log_prior_constant = shape * log(rate) - lgamma_r(shape, &sign),
                           .mean_time = profile.mean_time,
                           .exposure = exposure + series->n_history,
                           .case_sums = sums,
                           .exposure_sums = sums + stride,
                           .constant_sums = sums + 2 * stride};
        sum_reports(&all, model);
        *state = model;
    }
    reports_free(&all);
    return status;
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
