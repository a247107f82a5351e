#include "fitting/tuning.h"

#include "fitting/choice.h"
#include "fitting/panel_options.h"
#include "fitting/temper.h"
#include "recursion/bands.h"

static const char stage[] = "fitting the order prior";

typedef struct point {
    double position;
    double height;
} point;

typedef struct tuner {
    cs_model *model;
    cs_evidence *workers;
    const coshift_fitting *fitting;
    double *values; /* one for each series */
    point line[2];  /* two heights less their known parts; see follow_secants */
    int n_visits;
} tuner;

/* Finds the height at a position of a parameter. */
typedef coshift_status gauge(tuner *self, int index, double position, point *visited);

static coshift_status score_series(void *job, int series, int worker) {
    const tuner *self = job;
    const coshift_set alone = {1, &series};
    self->values[series] = cs_log_evidence(&self->workers[worker], alone, COSHIFT_NOBODY);
    return isnan(self->values[series]) ? cs_fail_not_finite(self->model, alone) : COSHIFT_OK;
}

/* The summed single-series evidence plus the prior's penalty. */
static coshift_status visit(tuner *self, int index, double position, point *visited) {
    cs_model *model = self->model;
    self->fitting->set(model->order_prior_state, index, position);
    CS_TRY(cs_model_weigh_orders(model));
    cs_progress(model->context, stage, self->n_visits / (self->n_visits + 4.0));
    self->n_visits++;
    CS_TRY(cs_parallel_for(model->context, NULL, model->n_series, score_series, self));
    *visited = (point){position, self->fitting->penalty(model->order_prior_state)};
    for (int i = 0; i < model->n_series; i++) {
        visited->height += self->values[i];
    }
    return COSHIFT_OK;
}

/* The part of the height that is the same for every order. */
static double known_part(const tuner *self) {
    const cs_model *model = self->model;
    return self->fitting->penalty(model->order_prior_state) +
           model->n_series * model->order.by_start[0];
}

/* As visit, with the rest of the height read off the line. */
static coshift_status predict(tuner *self, int index, double position, point *visited) {
    const point *line = self->line;
    const double slope = (line[1].height - line[0].height) / (line[1].position - line[0].position);
    self->fitting->set(self->model->order_prior_state, index, position);
    CS_TRY(cs_model_weigh_orders(self->model));
    *visited = (point){position,
                       known_part(self) + line[1].height + slope * (position - line[1].position)};
    return COSHIFT_OK;
}

/* The top of the parabola through three points, of which the middle one is highest. */
static double vertex(const point p[3]) {
    const double left = (p[1].position - p[0].position) * (p[1].height - p[2].height);
    const double right = (p[2].position - p[1].position) * (p[1].height - p[0].height);
    const double shift =
        (right * (p[2].position - p[1].position) - left * (p[1].position - p[0].position)) /
        (2 * (left + right));
    return isfinite(shift) ? p[1].position + shift : p[1].position;
}

/* Walks uphill until the maximum is bracketed, then takes a parabola's top, and again on a finer
 * step. Each visit is a pass over the panel, so a general minimiser's extra digits are not worth
 * having. */
static coshift_status maximise(tuner *self, gauge *look, int index,
                               coshift_free_parameter *parameter) {
    static const double steps[] = {1, 0.2};
    for (int level = 0; level < CS_COUNT(steps); level++) {
        const double step = steps[level];
        point p[3];
        for (int i = 0; i < 3; i++) {
            const double position = parameter->start + (i - 1) * step;
            CS_TRY(
                look(self, index, fmin(parameter->most, fmax(parameter->least, position)), &p[i]));
        }
        const int up = p[2].height > p[0].height ? 2 : 0;
        for (int walked = 0; p[up].height > p[1].height && walked < 100; walked++) {
            p[2 - up] = p[1];
            p[1] = p[up];
            const double position = p[1].position + (up - 1) * step * (1 + 0.5 * walked);
            CS_TRY(
                look(self, index, fmin(parameter->most, fmax(parameter->least, position)), &p[up]));
        }
        /* Rounded, so that the last bits of the data's units cannot reach the draws. */
        parameter->start =
            fmin(parameter->most, fmax(parameter->least, round(100 * vertex(p)) / 100));
        self->fitting->set(self->model->order_prior_state, index, parameter->start);
    }
    return COSHIFT_OK;
}

/* Less its known part, the height is nearly a line, whose slope is the expected number of changes.
 * So each visit goes to the top that the last two predict, until a prediction holds and promises no
 * more. That takes three visits where the changes are clear. */
static coshift_status follow_secants(tuner *self, int index, coshift_free_parameter *parameter) {
    enum { MOST_VISITS = 8 };
    const double negligible = 0.05;
    const double least_step = 0.05;
    point predicted = {parameter->start, NAN};
    for (int visits = 1; visits <= MOST_VISITS; visits++) {
        point found;
        CS_TRY(visit(self, index, predicted.position, &found));
        const double surprise = fabs(found.height - predicted.height);
        self->line[0] = self->line[1];
        self->line[1] = (point){found.position, found.height - known_part(self)};
        const double inward = found.position - 1 < parameter->least ? 1 : -1;
        if (visits == 1) {
            predicted.position = fmin(parameter->most, found.position + inward);
            continue;
        }
        parameter->start = found.position;
        CS_TRY(maximise(self, predict, index, parameter));
        const bool stays = fabs(parameter->start - found.position) < least_step;
        const double next = stays ? found.position + inward * least_step : parameter->start;
        CS_TRY(predict(self, index, fmin(parameter->most, next), &predicted));
        if (surprise < 10 * negligible && (stays || predicted.height < found.height + negligible)) {
            self->fitting->set(self->model->order_prior_state, index, parameter->start);
            return COSHIFT_OK;
        }
    }
    return maximise(self, visit, index, parameter);
}

static coshift_status fit_order_prior(tuner *self) {
    enum { MOST_PARAMETERS = 16, MOST_CYCLES = 8 };
    cs_model *model = self->model;
    coshift_free_parameter parameters[MOST_PARAMETERS];
    int count = 0;
    while (count < MOST_PARAMETERS &&
           self->fitting->describe(model->order_prior_state, count, &parameters[count])) {
        count++;
    }
    model->fitted_to_limit = NULL;
    const bool has_blocks = model->series[0].candidate->kernel->block != NULL;
    bool moving = has_blocks;
    for (int cycle = 0; moving && cycle < MOST_CYCLES; cycle++) {
        moving = false;
        for (int i = 0; i < count; i++) {
            const double earlier = parameters[i].start;
            CS_TRY(model->rough && model->order.prunable
                       ? follow_secants(self, i, &parameters[i])
                       : maximise(self, visit, i, &parameters[i]));
            moving = moving || (count > 1 && fabs(parameters[i].start - earlier) > 0.1);
        }
    }
    for (int i = 0; i < count; i++) {
        double *learned = cs_model_learn(model, "order_prior", parameters[i].name, false);
        if (learned == NULL) {
            return cs_no_memory(model->context);
        }
        *learned = self->fitting->set(model->order_prior_state, i, parameters[i].start);
        if (parameters[i].start <= parameters[i].least ||
            parameters[i].start >= parameters[i].most) {
            model->fitted_to_limit = model->learned[model->n_learned - 1].name;
        }
    }
    cs_progress(model->context, stage, 1);
    if (count > 0 && model->whole_order != NULL) {
        cs_say(model->context, COSHIFT_NOTE, "the order prior %s",
               has_blocks ? "is fitted on the kernel's stand-in"
                          : "keeps its first guess, since the kernel has no stand-in to fit it on");
    }
    return cs_model_weigh_orders(model);
}

static coshift_status settle(tuner *self, bool cells_are_reused) {
    cs_model *model = self->model;
    cs_model_give_power(model);
    CS_TRY(cs_cells_prepare(model, cells_are_reused || !cs_model_has_rows(model)));
    return self->fitting != NULL ? fit_order_prior(self) : COSHIFT_OK;
}

static coshift_status tune(tuner *self, bool cells_are_reused) {
    cs_model *model = self->model;
    CS_TRY(cs_fit_panel_options(model, self->workers));
    CS_TRY(cs_choose_kernels(model, self->workers));
    model->rough = model->n_times > CS_EXACT_WIDTH;
    model->power = model->settings->temper;
    CS_TRY(isnan(model->power) ? cs_measure_tails(model, self->workers) : COSHIFT_OK);
    return settle(self, cells_are_reused);
}

static coshift_status temper(tuner *self, bool cells_are_reused) {
    cs_model *model = self->model;
    model->rough = model->n_times > CS_EXACT_WIDTH;
    CS_TRY(cs_choose_temper(model));
    return model->power < 1 ? settle(self, cells_are_reused) : COSHIFT_OK;
}

static coshift_status with_tuner(cs_model *model, bool cells_are_reused,
                                 coshift_status (*work)(tuner *, bool)) {
    tuner self = {.model = model,
                  .fitting = cs_ability(model->plan->order_prior->descriptor, COSHIFT_FITTING),
                  .values = CS_NEW(&model->arena, double, model->n_series)};
    CS_TRY(cs_check_arena(model->context, &model->arena));
    coshift_status status = cs_evidence_make_each(model, &self.workers);
    status = status == COSHIFT_OK ? work(&self, cells_are_reused) : status;
    model->rough = false;
    cs_evidence_free_each(model, self.workers);
    return status;
}

coshift_status cs_tune(cs_model *model, bool cells_are_reused) {
    return with_tuner(model, cells_are_reused, tune);
}

coshift_status cs_tune_temper(cs_model *model) {
    const bool open = isnan(model->settings->temper);
    return open ? with_tuner(model, model->n_stored > 0, temper) : COSHIFT_OK;
}
