#include "fitting/audition.h"

#include "patterns/noise.h"

#include <gsl/gsl_statistics_double.h>

/* A poor candidate can hide every change, and then nothing is pruned. Comparing candidates on a
 * few stretches of bounded length bounds the cost. */
enum { LONGEST_STRETCH = 1000, MOST_STRETCHES = 6, COARSE_STRIDE = 3 };
/* What the values between those of a coarse search can be expected to add, at most. */
static const double coarse_shortfall = 15;

/* A model of one series, whose kernel's state may be made for the occasion. */
typedef struct stage {
    cs_model model;
    cs_model_series series;
    cs_recursion recursion;
    cs_forward *forward;
    const coshift_series *data;
    bool contested; /* other kernels are tried too */
    int stretch;    /* its length */
    int spacing;    /* between the starts of stretches */
} stage;

/* An order prior that counts blocks means nothing on a part of the series. */
static void lay_out_stretches(stage *self) {
    const int n = self->model.n_times;
    const int count = self->model.order.depends_on_count ||
                              self->model.settings->min_block_length > LONGEST_STRETCH / 4
                          ? 1
                          : (n + LONGEST_STRETCH - 1) / LONGEST_STRETCH;
    self->stretch = CS_TILE * ((cs_n_tiles(&self->model) + count - 1) / count);
    self->spacing = self->stretch * ((count + MOST_STRETCHES - 1) / MOST_STRETCHES);
}

static double evidence_of(stage *self) {
    const int n = self->model.n_times;
    const int only = 0;
    const cs_source source = cs_source_of((coshift_set){1, &only});
    cs_cells_measure(&self->model, only);
    if (self->stretch >= n) {
        return cs_forward_run(&self->recursion, &source, self->forward);
    }
    double total = 0;
    for (int from = 0; from < n; from += self->spacing) {
        total += cs_forward_run_between(&self->recursion, &source, from,
                                        cs_min(n, from + self->stretch), self->forward);
    }
    return total;
}

static void try_tuning(stage *self, int candidate, cs_audition *best) {
    self->series.candidate->tuning->select(self->series.state, candidate);
    const double evidence = evidence_of(self);
    /* Rounding must not decide between candidates that the data cannot tell apart. */
    if (evidence > best->evidence + 1e-6) {
        best->evidence = evidence;
        best->tuning = candidate;
    }
}

static void search_tuning(stage *self, int count, cs_standard standard, cs_audition *best) {
    const int stride = standard.to_beat > -INFINITY ? COARSE_STRIDE : 1;
    const bool alike = standard.first != NULL && standard.first->n_tunings == count;
    const int tried = alike ? cs_min(count, standard.first->tuning + 2) : count;
    best->n_tunings = count;
    best->tuning = 0;
    for (int candidate = 0; candidate < tried; candidate += stride) {
        try_tuning(self, candidate, best);
    }
    const int coarse = best->tuning;
    for (int candidate = cs_max(0, coarse - stride + 1);
         candidate < cs_min(tried, coarse + stride) &&
         best->evidence + coarse_shortfall > standard.to_beat;
         candidate++) {
        if (candidate != coarse) {
            try_tuning(self, candidate, best);
        }
    }
    best->near_limit = 5 * best->tuning >= 4 * count;
    best->at_limit = count > 1 && best->tuning == count - 1;
}

static coshift_status create_from(const stage *self, cs_plugin *plugin, const double *values,
                                  void **state) {
    coshift_series *copy = cs_copy(&plugin->arena, self->data, 1, sizeof *copy);
    const double **rows =
        cs_copy(&plugin->arena, self->data->values, self->data->n_dims, sizeof *rows);
    if (copy == NULL || rows == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    rows[0] = values;
    copy->values = rows;
    copy->n_history = values == self->data->values[0] ? copy->n_history : 0;
    return self->series.candidate->kernel->create(&plugin->host, copy, state);
}

/* A kernel that scores a series and its double alike has standardised them. If it does not say how,
 * the standard deviation is the best guess. Returns the log Jacobian of one value. */
static double guess_jacobian(const stage *self, cs_plugin *plugin, cs_audition *audition) {
    const coshift_kernel *kernel = self->series.candidate->kernel;
    const int n = self->model.n_times;
    double *doubled = CS_NEW(&plugin->arena, double, 2 * (int64_t)n);
    void *state = NULL;
    size_t count = 0;
    for (int t = 0; doubled != NULL && t < n; t++) {
        doubled[t] = 2 * self->data->values[0][t];
        doubled[(size_t)n + count] = self->data->values[0][t];
        count += isnan(doubled[t]) ? 0 : 1;
    }
    if (count < 2 || create_from(self, plugin, doubled, &state) != COSHIFT_OK) {
        return 0;
    }
    audition->units_guessed =
        fabs(kernel->block(state, 0, n) - kernel->block(self->series.state, 0, n)) < 1e-6 * n;
    if (kernel->destroy != NULL) {
        kernel->destroy(state);
    }
    const double spread = gsl_stats_sd(doubled + n, 1, count);
    return audition->units_guessed && spread > 0 ? -log(spread) : 0;
}

static void perform(stage *self, cs_plugin *plugin, const double *values, cs_standard standard,
                    cs_audition *audition) {
    const cs_candidate *candidate = self->series.candidate;
    const int n = self->model.n_times;
    const bool undeclared = self->contested && candidate->density == NULL;
    double jacobian = 0;
    for (int from = 0; from < n; from += self->spacing) {
        const int to = cs_min(n, from + self->stretch);
        jacobian += candidate->density != NULL
                        ? candidate->density->log_jacobian(self->series.state, from, to)
                        : 0;
        for (int t = from; t < to; t++) {
            audition->n_values += !isnan(values[t]);
        }
    }
    jacobian += undeclared ? audition->n_values * guess_jacobian(self, plugin, audition) : 0;
    const int count =
        candidate->tuning != NULL ? candidate->tuning->n_candidates(self->series.state) : 0;
    if (count > 0) {
        standard.to_beat -= jacobian;
        search_tuning(self, count, standard, audition);
    } else if (self->contested || standard.refitting) {
        audition->evidence = evidence_of(self);
    }
    audition->evidence = isnan(audition->evidence) ? -INFINITY : audition->evidence + jacobian;
}

/* A stuck stretch has a density as high as a kernel's floors allow, and would decide everything. So
 * densities are tried on the series without it. */
static coshift_status stage_and_perform(stage *self, const cs_model_series *own, cs_plugin *plugin,
                                        cs_standard standard, cs_audition *audition) {
    const cs_candidate *candidate = self->series.candidate;
    const double *values = self->data->values[0];
    double *masked = CS_NEW(&plugin->arena, double, self->model.n_times);
    if (masked == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    const bool dense = candidate->density != NULL || self->contested;
    if (dense && self->data->n_dims == 1 &&
        cs_mask_stuck(values, self->model.n_times, masked) > 0) {
        values = masked;
    } else if (candidate == own->candidate && !standard.refitting) {
        self->series.state = own->state;
        perform(self, plugin, values, standard, audition);
        return COSHIFT_OK;
    }
    const coshift_status status = create_from(self, plugin, values, &self->series.state);
    if (status == COSHIFT_OK) {
        perform(self, plugin, values, standard, audition);
        if (candidate->kernel->destroy != NULL) {
            candidate->kernel->destroy(self->series.state);
        }
    }
    return status;
}

coshift_status cs_audition_kernel(cs_evidence *worker, int series, const cs_candidate *candidate,
                                  cs_standard standard, cs_audition *audition) {
    const cs_model *model = worker->model;
    *audition = (cs_audition){.evidence = -INFINITY, .tuning = -1};
    stage self = {*model,
                  {.candidate = candidate},
                  worker->recursion,
                  &worker->spare,
                  .data = model->panel->series[series]};
    self.model.n_series = 1;
    self.model.series = &self.series;
    self.recursion.model = &self.model;
    lay_out_stretches(&self);
    for (int k = 0; k < model->plan->kernels.count; k++) {
        self.contested |=
            model->series[series].eligible[k] && &model->plan->kernels.items[k] != candidate;
    }
    cs_plugin understudy;
    cs_plugin_borrow(candidate->plugin, &understudy);
    const coshift_status status =
        stage_and_perform(&self, &model->series[series], &understudy, standard, audition);
    cs_plugin_give_back(&understudy);
    return status == COSHIFT_NO_MEMORY ? cs_no_memory(model->context)
                                       : cs_check_interrupt(model->context);
}
