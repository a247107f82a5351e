#include "sampling/mcmc.h"

#include "base/files.h"
#include "sampling/checkpoint.h"
#include "sampling/moves.h"
#include "sampling/schedule.h"
#include "sampling/search.h"

#include <stdio.h>
#include <stdlib.h>

/* A chain that mixes seldom sits where a split would have log odds this high, so one that does has
 * not converged. */
static const double disproving_odds = 8;
static const char stage[] = "sampling";

typedef struct sampler {
    const cs_model *model;
    const cs_resumption *resumption;
    cs_arena arena;
    cs_memo memo;
    cs_schedule schedule;
    int n_runners;
    cs_runner *runners;
    int first_target;
    double next_checkpoint;

    pthread_mutex_t lock; /* guards the rest */
    bool *busy;
    uint64_t *effort_seen;
    double progress;
    int *sweeps_seen; /* each runner's, when it last came off a thread */
    bool failed;
} sampler;

static coshift_status set_up(sampler *self) {
    const cs_model *model = self->model;
    const cs_settings *settings = model->settings;
    self->runners = CS_NEW(&self->arena, cs_runner, settings->chains);
    self->effort_seen = CS_NEW(&self->arena, uint64_t, settings->chains);
    self->busy = CS_NEW(&self->arena, bool, settings->chains);
    self->sweeps_seen = CS_NEW(&self->arena, int, settings->chains);
    CS_TRY(cs_check_arena(model->context, &self->arena));

    CS_TRY(cs_moves_make(model, &self->arena, &self->memo, &self->schedule));
    cs_schedule_start(model, &self->schedule);
    self->first_target = self->schedule.target;
    if (self->schedule.n_temperatures > 1 && !cs_can_temper(model, &self->schedule)) {
        return cs_fail(
            model->context, COSHIFT_BAD_CONFIG,
            "sampler.temperatures needs a kernel that factorises, and a collapsed proposal");
    }
    while (self->n_runners < settings->chains) {
        const int index = self->n_runners++;
        CS_TRY(cs_runner_make(model, &self->memo, &self->schedule, index, &self->runners[index]));
    }
    return COSHIFT_OK;
}

static cs_checkpoint checkpoint_of(sampler *self) {
    return (cs_checkpoint){self->resumption->fingerprint,
                           self->resumption->first_format_fingerprint, &self->schedule,
                           self->n_runners, self->runners};
}

static coshift_status save(sampler *self) {
    const cs_checkpoint checkpoint = checkpoint_of(self);
    char *bytes = NULL;
    size_t length = 0;
    coshift_status status = cs_checkpoint_encode(&checkpoint, &bytes, &length);
    if (status == COSHIFT_OK) {
        status = cs_write_atomically(self->model->context, self->resumption->path, bytes, length);
    }
    free(bytes);
    self->next_checkpoint = cs_seconds() + self->model->settings->checkpoint_seconds;
    return status;
}

static coshift_status restore(sampler *self) {
    coshift_context *context = self->model->context;
    const char *path = self->resumption->path;
    const cs_checkpoint checkpoint = checkpoint_of(self);
    cs_arena arena = {0};
    char *bytes = NULL;
    size_t length = 0;
    coshift_status status = cs_read_file(
        context, &arena, path, (size_t)self->model->settings->memory_bytes, &bytes, &length);
    if (status == COSHIFT_OK) {
        status = cs_checkpoint_decode(bytes, length, &checkpoint);
    }
    cs_arena_free(&arena);
    if (status != COSHIFT_OK) {
        return cs_fail(
            context, status,
            "cannot resume from %s: %s; to start again, use --force in place of --resume", path,
            context->error);
    }
    cs_remark(context, "resuming from %s", path);
    return COSHIFT_OK;
}

static double effort_so_far(const sampler *self) {
    double effort = 0;
    for (int c = 0; c < self->n_runners; c++) {
        effort += (double)self->effort_seen[c];
    }
    return effort;
}

/* An open-ended run most often ends at its first target, and at the latest with its budget. */
static void report_progress(sampler *self, double sweeps) {
    const double planned = sweeps / self->first_target;
    const double hoped = self->model->settings->draws != CS_AUTO ? planned
                         : planned < 1                           ? planned / 2
                                                                 : 1 - 0.5 / sqrt(planned);
    const double used = cs_budget_used(self->model, effort_so_far(self));
    self->progress = fmax(self->progress, fmin(0.999, fmax(hoped, used)));
    cs_progress(self->model->context, stage, self->progress);
}

/* Hands back one runner, if any, and takes the idle one that is furthest behind. */
static cs_runner *exchange_runner(sampler *self, const cs_runner *done, bool failed) {
    pthread_mutex_lock(&self->lock);
    if (done != NULL) {
        self->busy[done->index] = false;
        self->sweeps_seen[done->index] = done->sweeps;
        self->effort_seen[done->index] = done->chain.effort.done;
    }
    self->failed = self->failed || failed;
    const bool stopping = self->failed || (done != NULL && cs_seconds() >= self->next_checkpoint);
    int next = -1;
    double sweeps = 0;
    for (int c = 0; c < self->n_runners; c++) {
        sweeps += self->sweeps_seen[c];
        if (!stopping && !self->busy[c] && self->sweeps_seen[c] < self->schedule.pause &&
            (next < 0 || self->sweeps_seen[c] < self->sweeps_seen[next])) {
            next = c;
        }
    }
    if (next >= 0) {
        self->busy[next] = true;
        report_progress(self, sweeps / self->n_runners);
    }
    pthread_mutex_unlock(&self->lock);
    return next >= 0 ? &self->runners[next] : NULL;
}

static coshift_status take_snapshot(const sampler *self, cs_runner *runner) {
    return self->resumption->path != NULL ? cs_take_snapshot(&self->schedule, runner) : COSHIFT_OK;
}

/* Threads take the chains in short turns, so that all of them finish together. An interruption can
 * come in the middle of a sweep, and then the turn is lost. */
static coshift_status take_turns(void *job, int index, int worker) {
    (void)index, (void)worker;
    sampler *self = job;
    coshift_status status = COSHIFT_OK;
    for (cs_runner *runner = exchange_runner(self, NULL, false); runner != NULL;
         runner = exchange_runner(self, runner, status != COSHIFT_OK)) {
        const double turn_ends = fmin(self->next_checkpoint, cs_seconds() + 0.05);
        do {
            status = cs_runner_sweep(&self->schedule, runner);
            status = cs_check_interrupt(self->model->context) ? COSHIFT_INTERRUPTED : status;
        } while (status == COSHIFT_OK && runner->sweeps < self->schedule.pause &&
                 cs_seconds() < turn_ends);
        status = status == COSHIFT_OK ? take_snapshot(self, runner) : status;
    }
    return status;
}

static bool all_at_pause(sampler *self) {
    bool all = true;
    for (int c = 0; c < self->n_runners; c++) {
        self->sweeps_seen[c] = self->runners[c].sweeps;
        self->effort_seen[c] = self->runners[c].chain.effort.done;
        all = all && self->sweeps_seen[c] == self->schedule.pause;
    }
    return all;
}

static coshift_status run_to_target(sampler *self) {
    coshift_context *context = self->model->context;
    for (int c = 0; c < self->n_runners; c++) {
        cs_runner_sift(&self->schedule, &self->runners[c]);
        CS_TRY(take_snapshot(self, &self->runners[c]));
    }
    while (!all_at_pause(self) || self->schedule.pause < self->schedule.target) {
        if (all_at_pause(self)) {
            cs_schedule_pace(self->model, effort_so_far(self), &self->schedule);
            continue;
        }
        CS_TRY(cs_parallel_for(context, NULL, cs_min(context->threads, self->n_runners), take_turns,
                               self));
        if (cs_seconds() >= self->next_checkpoint) {
            CS_TRY(save(self));
        }
    }
    return COSHIFT_OK;
}

/* The runners still own the draws. */
static coshift_status gather(const sampler *self, cs_posterior *posterior) {
    const int n_tallies = self->schedule.n_moves + CS_EXTRA_TALLIES;
    const int n_draws = self->runners[0].n_draws;
    *posterior = (cs_posterior){.n_chains = self->n_runners,
                                .n_draws = n_draws,
                                .log_evidence = NAN,
                                .n_sweeps = self->schedule.target,
                                .n_temperatures = self->schedule.n_temperatures};
    cs_draw **draws = CS_NEW(&posterior->arena, cs_draw *, (int64_t)self->n_runners * n_draws);
    posterior->acceptances = CS_NEW(&posterior->arena, coshift_acceptance, n_tallies);
    CS_TRY(cs_check_arena(self->model->context, &posterior->arena));
    posterior->draws = draws;
    for (int d = 0; d < self->n_runners * n_draws; d++) {
        draws[d] = self->runners[d / n_draws].draws[d % n_draws];
    }
    for (int m = 0; m < n_tallies; m++) {
        coshift_acceptance total = {.proposal = self->runners[0].tallies[m].proposal};
        for (int c = 0; c < self->n_runners; c++) {
            total.attempts += self->runners[c].tallies[m].attempts;
            total.accepted += self->runners[c].tallies[m].accepted;
        }
        if (m < self->schedule.n_moves || total.attempts > 0) {
            posterior->acceptances[posterior->n_acceptances++] = total;
        }
    }
    return COSHIFT_OK;
}

static coshift_status seek_disproof(void *job, int index, int worker) {
    (void)worker;
    sampler *self = job;
    cs_runner *runner = &self->runners[index];
    cs_chain_attach(&runner->chain, runner->seatings[0], 1);
    return cs_search_minorities(&runner->chain, disproving_odds, false, &runner->n_missed);
}

/* Chains that agree are in the same mode, so it is enough to search one or two. */
static coshift_status assess(sampler *self, cs_convergence *convergence) {
    const cs_model *model = self->model;
    cs_posterior borrowed;
    coshift_status status = gather(self, &borrowed);
    if (status == COSHIFT_OK) {
        status = cs_assess_convergence(model->context, &borrowed, model->n_series, model->n_times,
                                       convergence);
    }
    cs_arena_free(&borrowed.arena);
    CS_TRY(status);
    const bool searchable = cs_can_search(model, &self->schedule);
    const int count = !searchable                             ? 0
                      : convergence->converged                ? cs_min(2, self->n_runners)
                      : convergence->precision.mode_gap > 0.9 ? self->n_runners
                                                              : 0;
    CS_TRY(cs_parallel_for(model->context, NULL, count, seek_disproof, self));
    for (int c = 0; c < count; c++) {
        convergence->disproved |= self->runners[c].n_missed > 0;
    }
    convergence->converged &= !convergence->disproved;
    return COSHIFT_OK;
}

/* An open-ended run that stops short leaves its checkpoint, to go on under a higher limit. */
static coshift_status run_until_done(sampler *self, cs_convergence *convergence) {
    const bool open_ended = self->model->settings->draws == CS_AUTO;
    do {
        CS_TRY(run_to_target(self));
        CS_TRY(assess(self, convergence));
    } while (open_ended && !convergence->converged &&
             cs_schedule_extend(self->model, convergence, effort_so_far(self), &self->schedule));
    cs_progress(self->model->context, stage, 1);
    return open_ended && !convergence->converged && self->resumption->path != NULL ? save(self)
                                                                                   : COSHIFT_OK;
}

static coshift_status sample(sampler *self, cs_posterior *posterior, cs_convergence *convergence) {
    const cs_model *model = self->model;
    const cs_resumption *resumption = self->resumption;
    CS_TRY(set_up(self));
    if (resumption->resume && cs_exists(resumption->path)) {
        CS_TRY(restore(self));
    }
    self->next_checkpoint =
        resumption->path != NULL ? cs_seconds() + model->settings->checkpoint_seconds : INFINITY;
    const coshift_status status = run_until_done(self, convergence);
    if (status == COSHIFT_INTERRUPTED && resumption->path != NULL) {
        CS_TRY(save(self));
        return cs_fail(model->context, status,
                       "interrupted; the same command with --resume goes on from %s",
                       resumption->path);
    }
    CS_TRY(status);
    CS_TRY(gather(self, posterior));
    for (int c = 0; c < self->n_runners; c++) {
        self->runners[c].n_draws = 0;
    }
    return COSHIFT_OK;
}

coshift_status cs_sample_by_mcmc(const cs_model *model, coshift_task task,
                                 const cs_resumption *resumption, cs_posterior *posterior,
                                 cs_convergence *convergence) {
    sampler self = {.model = model, .resumption = resumption, .schedule.task = task};
    pthread_mutex_init(&self.lock, NULL);
    const coshift_status status = sample(&self, posterior, convergence);
    for (int c = 0; c < self.n_runners; c++) {
        cs_runner_free(&self.runners[c]);
    }
    cs_moves_free(&self.schedule);
    pthread_mutex_destroy(&self.lock);
    cs_arena_free(&self.arena);
    return status;
}
