/* Noise that is not what a kernel assumes makes its evidence too sure, and every wobble a change.
 * Slow wobbles cannot be told from weak changes, but heavy tails can, and real noise seldom has one
 * without the other. So `temper: auto` goes by the tails.
 *
 * They are measured on the residuals of each series' likeliest regimes. A faint change that those
 * miss makes the residuals flatter than normal, so it does not pass for tails. */
#include "fitting/temper.h"

#include "patterns/noise.h"

enum { MOST_TIMES = 4000, FEWEST_VALUES = 8 };
static const double least_power = 1.0 / 3;
/* At full power tails pass for changes, and at the least, changes for tails. */
static const double survey_power = 0.5;
/* A value further out, in standard deviations, is an outlier or a change, and counts as this. */
static const double farthest = 4;

typedef struct tails {
    double total; /* of fourth powers */
    int count;
} tails;

typedef struct survey {
    const cs_model *model;
    cs_evidence *workers;
    tails *each;
} survey;

/* Of the times before `end`, which is made a change too. Each regime is the likeliest, given the
 * later ones. buffer holds `end` ints. */
static coshift_order likeliest_order(cs_evidence *evidence, const cs_source *source, int end,
                                     int *buffer) {
    int *const last = buffer + end;
    int *changes = last;
    while (end > 0) {
        *--changes = end;
        const int count =
            cs_start_probabilities(&evidence->recursion, source, &evidence->spare, end);
        int best = 0;
        for (int j = 0; j < count; j++) {
            best = evidence->recursion.weights[j] > evidence->recursion.weights[best] ? j : best;
        }
        end = evidence->spare.first[end] + best;
    }
    return (coshift_order){(int)(last - changes), changes};
}

/* Gives the residuals mean 0 and variance 1, or makes them missing if they are too few. */
static int standardise(double *residuals, int start, int end) {
    const cs_moments moments = cs_moments_of(residuals, start, end);
    const bool usable = moments.count >= FEWEST_VALUES && moments.sd > 0;
    const double sd = usable ? moments.sd * sqrt(1 - 1.0 / moments.count) : NAN;
    for (int t = start; t < end; t++) {
        residuals[t] = (residuals[t] - moments.mean) / sd;
    }
    return usable ? moments.count : 0;
}

/* Rounded or stuck values have no tails to speak of. */
static bool is_tied(const double *values, int start, int end) {
    int ties = 0;
    for (int t = start + 1; t < end; t++) {
        ties += values[t] == values[t - 1];
    }
    return 10 * ties > end - start;
}

/* The last change of `cuts` is where the survey ends. The residuals are whitened on the way. */
static tails measure(const double *values, coshift_order cuts, double *residuals) {
    for (int b = 0; b < cuts.n_changes; b++) {
        const int start = coshift_block_start(cuts, b);
        const bool tied = is_tied(values, start, cuts.changes[b]);
        for (int t = start; t < cuts.changes[b] && tied; t++) {
            residuals[t] = NAN;
        }
        standardise(residuals, start, cuts.changes[b]);
    }
    const double memory = cs_moments_of(residuals, 0, cuts.changes[cuts.n_changes - 1]).correlation;
    tails sums = {0};
    for (int b = 0; b < cuts.n_changes; b++) {
        const int start = coshift_block_start(cuts, b);
        for (int t = cuts.changes[b] - 1; t >= start; t--) {
            residuals[t] = t > start ? residuals[t] - memory * residuals[t - 1] : NAN;
        }
        /* The kurtosis of m normal values has the mean 3 (m - 1) / (m + 1). */
        const int m = standardise(residuals, start, cuts.changes[b]);
        for (int t = start; t < cuts.changes[b]; t++) {
            const double size = fmin(farthest, fabs(residuals[t]));
            sums.total += isnan(residuals[t]) ? 0 : pow(size, 4) * (m + 1) / (m - 1);
        }
        sums.count += m;
    }
    return sums;
}

static coshift_status survey_in(const survey *self, int series, int worker, cs_arena *arena) {
    const cs_model *model = self->model;
    const cs_model_series *own = &model->series[series];
    const coshift_estimates *estimates = own->candidate->estimates;
    cs_evidence *evidence = &self->workers[worker];
    const cs_source source = cs_source_of((coshift_set){1, &series});
    const int end = cs_min(model->n_times, MOST_TIMES);
    int n_parameters = 0;
    bool relative = false;
    for (const char *name; (name = estimates->parameter(own->state, n_parameters));
         n_parameters++) {
        relative = relative || strncmp(name, "relative_", strlen("relative_")) == 0;
    }
    int *buffer = CS_NEW(arena, int, end);
    double *residuals = CS_NEW(arena, double, model->n_times);
    coshift_interval *intervals = CS_NEW(arena, coshift_interval, (end + 1LL) * n_parameters + 1);
    CS_TRY(cs_check_arena(model->context, arena));
    if (!isfinite(
            cs_forward_run_between(&evidence->recursion, &source, 0, end, &evidence->spare))) {
        return cs_check_interrupt(model->context);
    }
    const coshift_order cuts = likeliest_order(evidence, &source, end, buffer);
    const coshift_order order = {cuts.n_changes - (end == model->n_times), cuts.changes};
    for (int t = 0; t < model->n_times; t++) {
        residuals[t] = NAN;
    }
    for (int i = 0; i < (order.n_changes + 1) * n_parameters; i++) {
        intervals[i] = (coshift_interval){NAN, NAN, NAN};
    }
    if (estimates->estimate(own->state, order, 0.5, intervals, residuals) == COSHIFT_OK) {
        const double *values = model->panel->series[series]->values[0];
        for (int t = 0; t < end; t++) {
            residuals[t] = relative ? log(values[t] / residuals[t]) : values[t] - residuals[t];
        }
        self->each[series] = measure(values, cuts, residuals);
    }
    return COSHIFT_OK;
}

/* Counts are left out, since their kernels measure a dispersion. */
static coshift_status survey_series(void *job, int series, int worker) {
    const survey *self = job;
    const cs_candidate *candidate = self->model->series[series].candidate;
    if (candidate->density == NULL || candidate->estimates == NULL ||
        isinf(candidate->tempering.tails) || self->model->panel->n_dims > 1) {
        return COSHIFT_OK;
    }
    cs_arena arena = {0};
    const coshift_status status = survey_in(self, series, worker, &arena);
    cs_arena_free(&arena);
    return status;
}

coshift_status cs_measure_tails(cs_model *model, cs_evidence *workers) {
    survey self = {model, workers, CS_NEW(&model->arena, tails, model->n_series)};
    CS_TRY(cs_check_arena(model->context, &model->arena));
    model->power = survey_power;
    CS_TRY(cs_parallel_for(model->context, NULL, model->n_series, survey_series, &self));
    double total = 0;
    double count = 0;
    double sensitivity = 0;
    for (int i = 0; i < model->n_series; i++) {
        total += self.each[i].total;
        count += self.each[i].count;
        sensitivity += self.each[i].count / model->series[i].candidate->tempering.tails;
    }
    model->power = 1;
    model->kurtosis = total / count;
    const double beyond_chance = model->kurtosis - 3 - 2 * sqrt(24 / count);
    model->heaviness = count > 0 ? fmax(0, fmin(1, beyond_chance * sensitivity / count)) : 0;
    return COSHIFT_OK;
}

coshift_status cs_choose_temper(cs_model *model) {
    double *learned = cs_model_learn(model, NULL, "temper", false);
    if (learned == NULL) {
        return cs_no_memory(model->context);
    }
    const double share = model->loose != NULL ? 0 : model->heaviness;
    /* In hundredths, so that the last bits of the data's units cannot reach the draws. */
    *learned = model->power = round(100 / (1 + (1 / least_power - 1) * share)) / 100;
    if (model->power < 1) {
        cs_say(model->context, COSHIFT_NOTE,
               "the noise has heavier tails than normal (kurtosis %.1f), so the likelihood is "
               "raised to the power %g, and faint changes are not reported; temper: 1 keeps them",
               model->kurtosis, model->power);
    }
    return COSHIFT_OK;
}
