#include "summary/regimes.h"

#include "patterns/noise.h"
#include "summary/models.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

typedef struct fitter {
    const cs_model *model;
    const coshift_result *result;
    coshift_regimes *regimes;
} fitter;

static coshift_interval *new_intervals(cs_arena *arena, int64_t count) {
    coshift_interval *intervals = CS_NEW(arena, coshift_interval, count);
    for (int64_t i = 0; intervals != NULL && i < count; i++) {
        intervals[i] = (coshift_interval){NAN, NAN, NAN};
    }
    return intervals;
}

/* For a kernel that has no such parameters: those of the values themselves. The intervals are
 * normal, on the number of independent values that the correlation of neighbours leaves. */
static void describe_values(const double *values, int start, int end, double probability,
                            coshift_interval *mean, coshift_interval *sd) {
    const cs_moments plain = cs_moments_of(values, start, end);
    const double independent =
        fmax(1, plain.count * (1 - plain.correlation) / (1 + plain.correlation));
    const double reach = gsl_cdf_ugaussian_Pinv((1 + probability) / 2) / sqrt(independent);
    if (isnan(mean->mean) && plain.count > 0) {
        *mean = (coshift_interval){plain.mean, plain.mean - reach * plain.sd,
                                   plain.mean + reach * plain.sd};
    }
    if (isnan(sd->mean) && plain.count > 1) {
        *sd = (coshift_interval){plain.sd, plain.sd * exp(-reach / M_SQRT2),
                                 plain.sd * exp(reach / M_SQRT2)};
    }
}

/* The kernel fills its own parameters, which are then put among those of all the kernels. */
static coshift_status estimate(const fitter *self, int index, cs_arena *scratch) {
    const cs_model *model = self->model;
    const coshift_result *result = self->result;
    const cs_model_series *series = &model->series[index];
    coshift_regimes *regimes = &self->regimes[index];
    const int64_t n_blocks = regimes->n_changes + 1;
    const int64_t n_all = result->n_parameters;
    int n_own = 0;
    while (cs_own_parameter(series, n_own) != NULL) {
        n_own++;
    }
    int *changes = CS_NEW(scratch, int, regimes->n_changes);
    coshift_interval *own = new_intervals(scratch, n_blocks * n_own);
    CS_TRY(cs_check_arena(model->context, scratch));
    for (int i = 0; i < regimes->n_changes; i++) {
        changes[i] = regimes->changes[i].time;
    }
    const coshift_order order = {regimes->n_changes, changes};
    coshift_interval *all = (coshift_interval *)regimes->fit.intervals;
    const coshift_estimates *estimates = series->candidate->estimates;
    if (estimates != NULL &&
        estimates->estimate(series->state, order, model->settings->interval_probability, own,
                            (double *)regimes->fit.fitted) != COSHIFT_OK) {
        regimes->fit = (coshift_fit){0};
        return COSHIFT_OK;
    }
    for (int p = 0; p < n_own; p++) {
        const int place = cs_find_parameter(result, cs_own_parameter(series, p));
        for (int b = 0; b < n_blocks; b++) {
            all[b * n_all + place] = own[(int64_t)b * n_own + p];
        }
    }
    for (int b = 0; model->plan->kernels.automatic && model->panel->n_dims == 1 && b < n_blocks;
         b++) {
        describe_values(model->panel->series[index]->values[0], coshift_block_start(order, b),
                        coshift_block_end(order, b, model->n_times),
                        model->settings->interval_probability, &all[b * n_all],
                        &all[b * n_all + 1]);
    }
    return COSHIFT_OK;
}

static coshift_status fit_series(void *job, int series, int worker) {
    (void)worker;
    cs_arena scratch = {0};
    const coshift_status status = estimate(job, series, &scratch);
    cs_arena_free(&scratch);
    return status;
}

static coshift_status fit_all(const cs_model *model, const coshift_result *result, cs_arena *arena,
                              coshift_regimes *regimes) {
    const int64_t n_points = (int64_t)model->panel->n_dims * model->n_times;
    for (int i = 0; i < model->n_series; i++) {
        const int64_t n_blocks = regimes[i].n_changes + 1;
        double *fitted = CS_NEW(arena, double, n_points);
        regimes[i].fit =
            (coshift_fit){new_intervals(arena, n_blocks * result->n_parameters), fitted};
        CS_TRY(cs_check_arena(model->context, arena));
        for (int64_t k = 0; k < n_points; k++) {
            fitted[k] = NAN;
        }
    }
    fitter self = {model, result, regimes};
    CS_TRY(cs_parallel_for(model->context, "fitting regimes", model->n_series, fit_series, &self));
    /* A failed fit costs one series its estimates, and not the user a long run. */
    for (int i = 0; i < model->n_series; i++) {
        if (regimes[i].fit.intervals == NULL) {
            cs_say(model->context, COSHIFT_WARNING,
                   "the regimes of series '%s' could not be fitted", model->panel->series[i]->name);
        }
    }
    return COSHIFT_OK;
}

/* Writers built for 1.0.0 take `fits` to follow the cluster's changes, so under loose sharing
 * each series is fitted between its cluster's events as well. */
coshift_status cs_fit_regimes(const cs_model *model, cs_arena *arena, coshift_regimes *regimes,
                              coshift_result *result) {
    coshift_fit *fits = CS_NEW(arena, coshift_fit, model->n_series);
    coshift_regimes *by_cluster =
        model->loose != NULL ? CS_NEW(arena, coshift_regimes, model->n_series) : regimes;
    result->fits = fits;
    CS_TRY(cs_check_arena(model->context, arena));
    if (result->n_parameters == 0 && model->series[0].candidate->estimates == NULL) {
        cs_say(model->context, COSHIFT_NOTE, "kernel %s does not estimate the regimes' parameters",
               model->series[0].candidate->name);
        return COSHIFT_OK;
    }
    CS_TRY(fit_all(model, result, arena, regimes));
    for (int i = 0; by_cluster != regimes && i < model->n_series; i++) {
        const coshift_cluster *cluster = &result->clusters[result->cluster_of[i]];
        by_cluster[i] = (coshift_regimes){cluster->n_changes, .changes = cluster->changes};
    }
    CS_TRY(by_cluster != regimes ? fit_all(model, result, arena, by_cluster) : COSHIFT_OK);
    for (int i = 0; i < model->n_series; i++) {
        fits[i] = by_cluster[i].fit;
    }
    return COSHIFT_OK;
}
