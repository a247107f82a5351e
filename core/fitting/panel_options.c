/* Each option in turn walks along its values for as long as the summed evidence of the single
 * series rises, and the round repeats until none moves. */
#include "fitting/panel_options.h"

#include "fitting/audition.h"

/* Enough to tell neighbouring values apart, and a bound on the cost of a large panel. */
enum { MOST_SERIES = 200, MOST_VALUES = 10000, FEWEST_SERIES = 4 };

typedef struct fitter {
    cs_model *model;
    cs_evidence *workers;
    const cs_candidate *candidate;
    int count;
    int series[MOST_SERIES];
    cs_audition auditions[MOST_SERIES];
} fitter;

typedef struct merit {
    int n_refused;
    double evidence; /* of the rest */
} merit;

/* Spread evenly over the series that the candidate is for. */
static void sample_series(fitter *self, int k) {
    const cs_model *model = self->model;
    int64_t n_eligible = 0;
    for (int i = 0; i < model->n_series; i++) {
        n_eligible += model->series[i].eligible[k];
    }
    const int wanted = cs_max(FEWEST_SERIES, cs_min(MOST_SERIES, MOST_VALUES / model->n_times));
    int64_t rank = 0;
    for (int i = 0; i < model->n_series; i++) {
        if (model->series[i].eligible[k] && rank++ * wanted >= self->count * n_eligible) {
            self->series[self->count++] = i;
        }
    }
}

static coshift_status audition_series(void *job, int index, int worker) {
    fitter *self = job;
    return cs_audition_kernel(&self->workers[worker], self->series[index], self->candidate,
                              (cs_standard){.to_beat = -INFINITY, .refitting = true},
                              &self->auditions[index]);
}

static coshift_status measure(fitter *self, merit *found) {
    CS_TRY(cs_parallel_for(self->model->context, "fitting the kernel", self->count, audition_series,
                           self));
    *found = (merit){0};
    for (int i = 0; i < self->count; i++) {
        const double evidence = self->auditions[i].evidence;
        found->n_refused += !isfinite(evidence);
        found->evidence += isfinite(evidence) ? evidence : 0;
    }
    return COSHIFT_OK;
}

/* Rounding must not decide between values that the data cannot tell apart. */
static bool beats(merit one, merit other) {
    return one.n_refused != other.n_refused ? one.n_refused < other.n_refused
                                            : one.evidence > other.evidence + 1e-6;
}

static coshift_status walk_uphill(fitter *self, cs_fit *fit, int step, merit *best) {
    while (fit->index + step >= 0 && fit->index + step < fit->declared->n_values) {
        merit next;
        fit->index += step;
        CS_TRY(measure(self, &next));
        if (!beats(next, *best)) {
            fit->index -= step;
            break;
        }
        *best = next;
    }
    return COSHIFT_OK;
}

static coshift_status climb(fitter *self) {
    const cs_plugin *plugin = self->candidate->plugin;
    for (int i = 0; i < plugin->n_fits; i++) {
        plugin->fits[i].index = plugin->fits[i].declared->n_values / 2;
    }
    merit best;
    CS_TRY(measure(self, &best));
    for (int i = 0, n_settled = 0; n_settled < plugin->n_fits; i = (i + 1) % plugin->n_fits) {
        cs_fit *fit = &plugin->fits[i];
        const int before = fit->index;
        CS_TRY(walk_uphill(self, fit, -1, &best));
        if (fit->index == before) {
            CS_TRY(walk_uphill(self, fit, 1, &best));
        }
        n_settled = fit->index == before ? n_settled + 1 : 1;
    }
    return COSHIFT_OK;
}

static coshift_status adopt(const fitter *self) {
    cs_model *model = self->model;
    const cs_plugin *plugin = self->candidate->plugin;
    const char *owner = model->plan->kernels.automatic ? self->candidate->name : "kernel";
    for (int i = 0; i < plugin->n_fits; i++) {
        const coshift_panel_fit *declared = plugin->fits[i].declared;
        double *learned = cs_model_learn(model, owner, declared->option, false);
        if (learned == NULL) {
            return cs_no_memory(model->context);
        }
        *learned = declared->values[plugin->fits[i].index];
        cs_say(model->context, COSHIFT_NOTE,
               "kernel %s: %s is %g, the best for the panel from %g to %g", self->candidate->name,
               declared->option, *learned, declared->values[0],
               declared->values[declared->n_values - 1]);
    }
    for (int i = 0; i < model->n_series; i++) {
        if (model->series[i].candidate == self->candidate) {
            CS_TRY(cs_model_remake_state(model, i, self->candidate));
            CS_TRY(cs_check_interrupt(model->context));
        }
    }
    return COSHIFT_OK;
}

coshift_status cs_fit_panel_options(cs_model *model, cs_evidence *workers) {
    const cs_candidates *kernels = &model->plan->kernels;
    for (int k = 0; k < kernels->count; k++) {
        const cs_plugin *plugin = kernels->items[k].plugin;
        fitter self = {model, workers, .candidate = &kernels->items[k]};
        sample_series(&self, k);
        if (plugin->n_fits == 0 || self.count == 0) {
            continue;
        }
        if (model->whole_order != NULL) {
            return cs_value_fail(
                model->context, plugin->place,
                "kernel %s does not score each regime by itself, so %s cannot be fitted to the "
                "panel; give it a value",
                self.candidate->name, plugin->fits[0].declared->option);
        }
        CS_TRY(climb(&self));
        CS_TRY(adopt(&self));
    }
    return COSHIFT_OK;
}
