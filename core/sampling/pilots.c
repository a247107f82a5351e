/* The lag does not mix as a parameter, so it is chosen beforehand, and so is whether to share
 * loosely at all. Short chains estimate the mean of log p(data, tables). Under strict sharing each
 * value is exact. Under loose sharing it is
 *
 *     sum_i log L_i(E) + log p(E) + log p(tables) - log p(E | own changes, tables),
 *
 * which is only a bound, and a poor one where the changes are weak. So loose must win clearly. */
#include "sampling/pilots.h"

#include "sampling/loose.h"
#include "sampling/moves.h"

enum { MOST_SERIES = 64, MOST_TIMES = 1000, WARM_UP = 16, SWEEPS = 28, INFORMED_CHAIN = 2 };
static const int lags[] = {2, 1, 4, 7, 11, 16, 24}; /* after 0 */
/* These are in nats for each series. */
static const double near_miss = 0.5;
static const double clear_win = 1;
/* Under rough noise many changes are false, and loose gains a little on each. Choosing it would
 * also give up the tempering that removes them. */
static const double clear_win_for_each_change = 0.2;
static const double least_shown_gain = 0.01;
/* A sweep costs in proportion to the length of a regime, so beyond this `auto` does not try. */
static const double longest_regime = 2500;

static const char *obstacle(const cs_model *model, coshift_task task) {
    const cs_settings *settings = model->settings;
    if (task == COSHIFT_DETECT_EACH) {
        return "coshift detect takes each series alone, unless it has --joint";
    }
    if (model->whole_order != NULL) {
        return "it needs a kernel that scores each regime by itself";
    }
    if (!model->order.prunable) {
        return "it needs an order prior that treats each time on its own, as geometric does";
    }
    if (settings->min_block_length > 1) {
        return "a private change can fall at any time, so min_block_length must be 1";
    }
    if (settings->sharing.lag >= model->n_times) {
        return "the lag is longer than the data";
    }
    if (settings->method == CS_METHOD_EXACT) {
        return "it has no exact method, and sampler.method is exact";
    }
    return settings->temperatures > 1
               ? "its chains cannot be tempered, and sampler.temperatures is set"
               : NULL;
}

coshift_status cs_check_sharing(const cs_model *model, coshift_task task) {
    const cs_sharing *asked = &model->settings->sharing;
    const char *reason = obstacle(model, task);
    return asked->mode == CS_SHARING_LOOSE && reason != NULL
               ? cs_value_fail(model->context,
                               cs_value_get(model->plan->loader.config->root, "sharing"),
                               "sharing cannot be loose: %s", reason)
               : COSHIFT_OK;
}

static double mean_rate_of(const cs_model *model) {
    double mean = 0;
    for (int t = 1; t < model->n_times; t++) {
        mean += 1 / (1 + exp(-model->order.by_start[t])) / (model->n_times - 1);
    }
    return mean;
}

/* Private changes are first taken for a third of all. */
static double base_rate_of(const cs_model *model) {
    const double asked = model->settings->sharing.private_rate;
    return isnan(asked) ? fmax(mean_rate_of(model) / 3, 0.3 / model->n_times) : asked;
}

typedef struct pilot {
    cs_model model;
    cs_loose loose;
    cs_memo memo;
    cs_schedule schedule;
    double score;
} pilot;

typedef struct contest {
    cs_model sample;
    coshift_task task;
    cs_arena arena;
    cs_links *links;
    double base_rate;
    int count;
    pilot pilots[CS_COUNT(lags) + 2]; /* strict first */
    const pilot *best;                /* of the loose ones */
} contest;

/* Some of the series, at random, over the first times. */
static coshift_status take_sample(const cs_model *model, contest *self) {
    cs_model *sample = &self->sample;
    *sample = *model;
    sample->n_series = cs_min(model->n_series, MOST_SERIES);
    sample->n_times = cs_min(model->n_times, MOST_TIMES);
    sample->n_stored = 0;
    sample->series = CS_NEW(&self->arena, cs_model_series, sample->n_series);
    sample->panel = cs_copy(&self->arena, model->panel, 1, sizeof *model->panel);
    sample->order.by_start =
        cs_copy(&self->arena, model->order.by_start, sample->n_times + CS_TILE, sizeof(double));
    const coshift_series **data = CS_NEW(&self->arena, const coshift_series *, sample->n_series);
    self->links = CS_NEW(&self->arena, cs_links, sample->n_series);
    CS_TRY(cs_check_arena(model->context, &self->arena));
    sample->panel->series = data;
    coshift_random random = coshift_random_stream(0, 0);
    for (int i = 0, taken = 0; taken < sample->n_series; i++) {
        if (coshift_below(&random, model->n_series - i) < sample->n_series - taken) {
            sample->n_stored += model->series[i].cells != NULL;
            data[taken] = model->panel->series[i];
            sample->series[taken++] = model->series[i];
        }
    }
    double log_total = 0;
    CS_TRY(cs_total_order_weight(sample, &log_total));
    sample->order.by_start[0] -= log_total;
    return cs_links_make(sample, self->base_rate, &self->arena, self->links);
}

static double score_of(cs_chain *chain) {
    coshift_chain *view = &chain->view;
    double total = cs_chain_log_collapsed(chain, chain->seating);
    const coshift_set tables = view->tables(view);
    for (int k = 0; chain->loose != NULL && k < tables.count; k++) {
        total -= view->log_blocks(view, view->members(view, tables.items[k]),
                                  view->order(view, tables.items[k]));
    }
    return total + (chain->loose != NULL ? chain->loose->log_likelihood : 0);
}

static coshift_status run_pilot(void *job, int index, int worker) {
    (void)worker;
    pilot *self = (pilot *)job + index;
    cs_runner runner = {0};
    coshift_status status =
        cs_runner_make(&self->model, &self->memo, &self->schedule, INFORMED_CHAIN, &runner);
    while (status == COSHIFT_OK && runner.sweeps < SWEEPS) {
        status = cs_runner_sweep(&self->schedule, &runner);
        if (status == COSHIFT_OK && runner.sweeps > WARM_UP) {
            self->score += score_of(&runner.chain) / (SWEEPS - WARM_UP) / self->model.n_series;
            status = runner.chain.status;
        }
    }
    cs_runner_free(&runner);
    return status;
}

/* lag is -1 for strict sharing. */
static coshift_status add_pilot(contest *self, int lag) {
    pilot *entrant = &self->pilots[self->count++];
    *entrant = (pilot){self->sample, .schedule = {.task = self->task,
                                                  .warming = WARM_UP,
                                                  .discard = SWEEPS,
                                                  .thin = 1,
                                                  .guided = self->task == COSHIFT_CLUSTER,
                                                  .n_temperatures = 1}};
    if (lag >= 0) {
        CS_TRY(cs_loose_make(&entrant->model, self->links, self->base_rate, lag, &self->arena,
                             &entrant->loose));
        entrant->model.loose = &entrant->loose;
    }
    if (lag < 0 && self->task != COSHIFT_CLUSTER) {
        entrant->memo = cs_memo_make(&self->arena, 0); /* one strict table has nothing to move */
        return cs_check_arena(self->sample.context, &self->arena);
    }
    return cs_moves_make(&entrant->model, &self->arena, &entrant->memo, &entrant->schedule);
}

/* The estimate is a lower bound, and is tighter the longer the lag. */
static double merit(const pilot *entrant) {
    return entrant->score - 0.5 * log1p(entrant->loose.lag);
}

static coshift_status run_pilots_from(contest *self, int first) {
    CS_TRY(cs_parallel_for(self->sample.context, NULL, self->count - first, run_pilot,
                           self->pilots + first));
    for (const pilot *entrant = self->pilots + first; entrant < self->pilots + self->count;
         entrant++) {
        const bool better = self->best == NULL || merit(entrant) > merit(self->best);
        self->best = entrant->model.loose != NULL && better ? entrant : self->best;
    }
    return COSHIFT_OK;
}

/* Lags are tried two at a time, for as long as the longest so far is near the best. */
static coshift_status try_lags(contest *self, const cs_sharing *asked) {
    static const char stage[] = "choosing the sharing";
    CS_TRY(asked->mode == CS_SHARING_AUTO ? add_pilot(self, -1) : COSHIFT_OK);
    CS_TRY(add_pilot(self, asked->lag != CS_AUTO ? asked->lag : 0));
    int n_run = 0;
    for (int k = 0;
         asked->lag == CS_AUTO && k < CS_COUNT(lags) && 8 * lags[k] < self->sample.n_times; k++) {
        CS_TRY(add_pilot(self, lags[k]));
        if (k % 2 == 0) {
            cs_progress(self->sample.context, stage, (double)k / CS_COUNT(lags));
            CS_TRY(run_pilots_from(self, n_run));
            n_run = self->count;
            if (self->best != NULL &&
                self->pilots[n_run - 1].score < self->best->score - near_miss) {
                break;
            }
        }
    }
    CS_TRY(run_pilots_from(self, n_run));
    cs_progress(self->sample.context, stage, 1);
    return COSHIFT_OK;
}

/* Leaves *lag at -1 for strict sharing. */
static coshift_status decide(const cs_model *model, contest *self, int *lag) {
    const cs_sharing *asked = &model->settings->sharing;
    CS_TRY(take_sample(model, self));
    CS_TRY(try_lags(self, asked));
    const pilot *best = self->best;
    if (best == NULL) {
        return COSHIFT_OK;
    }
    const double gain = best->score - self->pilots[0].score;
    const double n_changes = mean_rate_of(model) * self->sample.n_times;
    const double needed = fmax(clear_win, model->heaviness * clear_win_for_each_change * n_changes);
    *lag = asked->mode == CS_SHARING_LOOSE || gain > needed ? best->loose.lag : -1;
    if (asked->mode == CS_SHARING_LOOSE) {
        cs_say(model->context, COSHIFT_NOTE, "sharing is loose, and a lag of %d fits best", *lag);
    } else if (*lag >= 0) {
        cs_say(model->context, COSHIFT_NOTE,
               "sharing auto chose loose, with a lag of %d: it fits better than strict, by %.1f in "
               "log probability per series",
               *lag, gain);
    } else if (gain >= least_shown_gain) {
        cs_say(model->context, COSHIFT_NOTE,
               "sharing auto chose strict: loose fits better by only %.2f in log probability per "
               "series, and needs more than %.2f",
               gain, needed);
    } else {
        cs_say(model->context, COSHIFT_NOTE,
               "sharing auto chose strict: in short trial runs, loose fitted no better");
    }
    return COSHIFT_OK;
}

static coshift_status choose_lag(const cs_model *model, coshift_task task, int *lag) {
    contest *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return cs_no_memory(model->context);
    }
    self->task = task;
    self->base_rate = base_rate_of(model);
    const coshift_status status = decide(model, self, lag);
    for (int k = 0; k < self->count; k++) {
        cs_moves_free(&self->pilots[k].schedule);
    }
    cs_arena_free(&self->arena);
    free(self);
    return status;
}

static const char *reason_for_strict(const cs_model *model, coshift_task task) {
    const double regime = fmin(model->n_times, 1 / (3 * base_rate_of(model)));
    return model->n_series == 1            ? "there is one series"
           : obstacle(model, task) != NULL ? obstacle(model, task)
           : regime > longest_regime       ? "it would be very slow on regimes this long"
                                           : NULL;
}

coshift_status cs_choose_sharing(cs_model *model, coshift_task task) {
    const cs_sharing *asked = &model->settings->sharing;
    const char *reason = asked->mode == CS_SHARING_AUTO ? reason_for_strict(model, task) : NULL;
    if (reason != NULL && model->n_series > 1 && task != COSHIFT_DETECT_EACH) {
        cs_say(model->context, COSHIFT_NOTE, "sharing auto did not try loose: %s", reason);
    }
    if (asked->mode == CS_SHARING_STRICT || reason != NULL) {
        return COSHIFT_OK;
    }
    int lag = asked->lag;
    if (asked->mode == CS_SHARING_AUTO || lag == CS_AUTO) {
        CS_TRY(choose_lag(model, task, &lag));
    }
    if (lag < 0) {
        return COSHIFT_OK;
    }
    cs_links *links = CS_NEW(&model->arena, cs_links, model->n_series);
    cs_loose *loose = CS_NEW(&model->arena, cs_loose, 1);
    CS_TRY(cs_check_arena(model->context, &model->arena));
    CS_TRY(cs_links_make(model, base_rate_of(model), &model->arena, links));
    model->loose = loose;
    return cs_loose_make(model, links, base_rate_of(model), lag, &model->arena, loose);
}
