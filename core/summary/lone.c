#include "summary/lone.h"

#include "recursion/evidence.h"

typedef struct weigher {
    const cs_model *model;
    cs_evidence *workers;
    double *scratch; /* n_times + 1 for each worker */
    double *probabilities;
} weigher;

static coshift_status weigh_series(void *job, int series, int worker) {
    const weigher *self = job;
    cs_evidence *evidence = &self->workers[worker];
    const coshift_set alone = {1, &series};
    const cs_source source = cs_source_of(alone);
    const int64_t n = self->model->n_times;
    if (!isfinite(cs_forward_run(&evidence->recursion, &source, &evidence->spare))) {
        return cs_fail_not_finite(self->model, alone);
    }
    double *probability = self->scratch + worker * (n + 1);
    CS_TRY(cs_backward_probabilities(&evidence->recursion, &source, &evidence->spare, probability));
    memcpy(self->probabilities + series * n, probability, (size_t)n * sizeof *probability);
    return COSHIFT_OK;
}

coshift_status cs_add_lone_changes(const cs_model *model, const coshift_result *result,
                                   cs_lone_changes *lone) {
    const bool at_hand =
        result->task == COSHIFT_DETECT_EACH || model->series[0].candidate->kernel->block == NULL;
    if (model->n_series == 1 || (at_hand && lone->n_sets == 0)) {
        lone->sets[lone->n_sets++] = result->change_probability;
        return COSHIFT_OK;
    }
    const int64_t n = model->n_times;
    weigher self = {model,
                    .scratch = CS_NEW(&lone->arena, double, (n + 1) * model->context->threads),
                    .probabilities = CS_NEW(&lone->arena, double, n * model->n_series)};
    CS_TRY(cs_check_arena(model->context, &lone->arena));
    lone->sets[lone->n_sets++] = self.probabilities;
    coshift_status status = cs_evidence_make_each(model, &self.workers);
    if (status == COSHIFT_OK) {
        status =
            cs_parallel_for(model->context, "seeking events", model->n_series, weigh_series, &self);
    }
    cs_evidence_free_each(model, self.workers);
    return status;
}
