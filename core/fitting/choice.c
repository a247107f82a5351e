/* The choice is made for the panel first. Series by series, a flexible kernel would absorb the weak
 * changes of some members of a cluster, which the cluster as a whole shows plainly. */
#include "fitting/choice.h"

#include "fitting/audition.h"

/* The nats by which another kernel must beat the panel's, for a series to take it. */
static const double departure = 10;
static const double handicap_near_limit = 0.1;

typedef struct chooser {
    cs_model *model;
    cs_evidence *workers;
    const cs_candidates *kernels;
    cs_audition *auditions; /* [series * count + candidate] */
    double *scores;         /* likewise: the evidence less the handicap, and less the best score */
    int *chosen;            /* [series]; -1 until it is */
    double *tuned;          /* [series] */
} chooser;

static bool tune_alike(const cs_candidate *one, const cs_candidate *other) {
    return one->tuning != NULL && other->tuning != NULL &&
           strcmp(one->tuning->parameter, other->tuning->parameter) == 0;
}

/* Handicaps favour the first and simplest kernel. But a level whose memory nears the end of its
 * range is a walk in all but name: then the handicaps lapse, and such kernels bear one instead. */
static coshift_status audition_series(void *job, int series, int worker) {
    const chooser *self = job;
    const int count = self->kernels->count;
    const bool *eligible = self->model->series[series].eligible;
    cs_audition *auditions = self->auditions + (int64_t)series * count;
    double *scores = self->scores + (int64_t)series * count;
    const cs_audition *first = NULL;
    double best = -INFINITY;
    for (int k = 0; k < count; k++) {
        const cs_candidate *candidate = &self->kernels->items[k];
        const double handicap =
            first != NULL && !first->near_limit ? candidate->handicap * first->n_values : 0;
        auditions[k] = (cs_audition){.evidence = -INFINITY};
        if (eligible[k]) {
            const bool alike =
                first != NULL && tune_alike(&self->kernels->items[first - auditions], candidate);
            const cs_standard standard = {.to_beat = best - departure + handicap,
                                          .first = alike ? first : NULL};
            CS_TRY(cs_audition_kernel(&self->workers[worker], series, candidate, standard,
                                      &auditions[k]));
            first = first != NULL ? first : &auditions[k];
        }
        scores[k] = auditions[k].evidence - handicap;
        scores[k] -= auditions[k].near_limit ? handicap_near_limit * auditions[k].n_values : 0;
        best = fmax(best, scores[k]);
    }
    for (int k = 0; k < count; k++) {
        scores[k] = best > -INFINITY ? scores[k] - best : -INFINITY;
    }
    return COSHIFT_OK;
}

/* The kernel that costs the undecided series least, when each would leave it past `departure`. */
static int choose_for_panel(const chooser *self) {
    const int count = self->kernels->count;
    int best = -1;
    double most = 0;
    for (int k = 0; k < count; k++) {
        double total = 0;
        for (int i = 0; i < self->model->n_series; i++) {
            const double score = self->scores[(int64_t)i * count + k];
            total += self->chosen[i] < 0 ? fmax(0, departure + score) : 0;
        }
        best = total > most + 1e-6 ? k : best;
        most = best == k ? total : most;
    }
    return best;
}

/* The series that depart are a panel of their own, and so on. */
static coshift_status decide(const chooser *self) {
    cs_model *model = self->model;
    const int count = self->kernels->count;
    for (int k = choose_for_panel(self); k >= 0; k = choose_for_panel(self)) {
        for (int i = 0; i < model->n_series; i++) {
            if (self->chosen[i] < 0 && self->scores[(int64_t)i * count + k] > -departure) {
                self->chosen[i] = k;
                const cs_candidate *kernel = &self->kernels->items[k];
                if (kernel != model->series[i].candidate) {
                    CS_TRY(cs_model_remake_state(model, i, kernel));
                }
            }
        }
    }
    return COSHIFT_OK;
}

static coshift_status settle_series(void *job, int index, int worker) {
    (void)worker;
    const chooser *self = job;
    cs_model_series *series = &self->model->series[index];
    const cs_audition *audition = &self->auditions[(int64_t)index * self->kernels->count +
                                                   (series->candidate - self->kernels->items)];
    self->tuned[index] = audition->tuning >= 0
                             ? series->candidate->tuning->select(series->state, audition->tuning)
                             : NAN;
    series->tuned_to_limit = audition->at_limit;
    cs_cells_measure(self->model, index);
    return isfinite(series->magnitude) ? COSHIFT_OK
                                       : cs_fail_not_finite(self->model, (coshift_set){1, &index});
}

static coshift_status record(const chooser *self) {
    cs_model *model = self->model;
    const int count = self->kernels->count;
    for (int i = 0; i < model->n_series; i++) {
        if (!isnan(self->tuned[i])) {
            const char *parameter = model->series[i].candidate->tuning->parameter;
            double *learned = cs_model_learn(model, "kernel", parameter, true);
            if (learned == NULL) {
                return cs_no_memory(model->context);
            }
            learned[i] = self->tuned[i];
        }
        for (int k = 0; k < count; k++) {
            if (self->auditions[(int64_t)i * count + k].units_guessed) {
                cs_say(model->context, COSHIFT_WARNING,
                       "kernel %s rescales its series and lacks the ability %s, so kernel auto "
                       "takes it to divide by their standard deviation",
                       self->kernels->items[k].name, COSHIFT_DENSITY);
            }
        }
    }
    return COSHIFT_OK;
}

static coshift_status choose(chooser *self) {
    cs_model *model = self->model;
    for (int i = 0; i < model->n_series; i++) {
        self->chosen[i] = -1;
    }
    CS_TRY(cs_parallel_for(model->context,
                           self->kernels->count > 1 ? "choosing the kernel" : "tuning the kernel",
                           model->n_series, audition_series, self));
    CS_TRY(decide(self));
    CS_TRY(cs_parallel_for(model->context, NULL, model->n_series, settle_series, self));
    return record(self);
}

coshift_status cs_choose_kernels(cs_model *model, cs_evidence *workers) {
    const cs_candidates *kernels = &model->plan->kernels;
    const int64_t size = (int64_t)model->n_series * kernels->count;
    cs_arena arena = {0};
    chooser self = {model,
                    workers,
                    kernels,
                    CS_NEW(&arena, cs_audition, size),
                    CS_NEW(&arena, double, size),
                    CS_NEW(&arena, int, model->n_series),
                    CS_NEW(&arena, double, model->n_series)};
    coshift_status status = cs_check_arena(model->context, &arena);
    status = status == COSHIFT_OK ? choose(&self) : status;
    cs_arena_free(&arena);
    return status;
}
