/* Fisher scoring in O(T + k) an iteration.
 *
 * A block's counts depend on earlier parameters only through its starting state, so the linear
 * system is solved by eliminating the betas from the last block to the first. That also yields each
 * beta as a function of its block's state. Applying those functions along the new curve keeps the
 * errors of a step from piling up over the blocks, as in iterative linear-quadratic control. */
#include "fit.h"

#include <string.h>

enum { MOST_ITERATIONS = 60, MOST_HALVINGS = 12 };
static const double tolerance = 0.01; /* nats that one more iteration would gain */
static const double longest_step = 2; /* in any log */

typedef struct fitter {
    const sir_model *model;
    coshift_order order;
    sir_fit fit;
    sir_curve trial;
    double *logs;
    double gain; /* that the step is expected to bring */
} fitter;

/* A log density to second order: slope' x - x' curvature x / 2. */
typedef struct quadratic {
    double slope[N_TERMS];
    double curvature[N_TERMS][N_TERMS];
} quadratic;

size_t fit_scratch_size(const sir_model *model, int n_changes) {
    return ((size_t)n_changes + 1) * (2 * sizeof(sir_block) + sizeof(sir_conditional)) +
           3 * (size_t)model->n_times * sizeof(double);
}

static double clamp(double x, double bound) {
    return x > bound ? bound : x < -bound ? -bound : x;
}

/* Sets the log posterior of a traced curve, and the population that suits it best. */
static void score_curve(const fitter *work, sir_curve *curve) {
    const sir_model *model = work->model;
    memcpy(work->logs, curve->incidence, (size_t)model->n_times * sizeof(double));
    model->host->log_each(work->logs, model->n_times);
    double sums[4] = {0};
    for (int t = 0; t < model->n_times; t++) {
        sums[t % 4] += model->counts[t] > 0 ? model->counts[t] * work->logs[t] : 0;
    }
    double seen = 0;
    double log_prior = log_i0_prior(model, curve->blocks[0].terms[LOG_I]);
    for (int b = 0; b <= work->order.n_changes; b++) {
        const sir_block *block = &curve->blocks[b];
        seen += block->expected[LOG_N][LOG_N];
        log_prior += log_beta_prior(model, block->beta, block->terms[LOG_BETA]);
    }
    const double log_n = log(model->total / seen);
    for (int b = 0; b <= work->order.n_changes; b++) {
        curve->blocks[b].terms[LOG_N] = log_n;
    }
    const double log_sum = sums[0] + sums[1] + sums[2] + sums[3];
    const double value = model->temper * (log_sum - model->total * log(seen)) + log_prior;
    curve->log_posterior = isfinite(value) ? value : -INFINITY;
}

/* The renewal estimate of a block's log beta, bent so that the curve returns to the sketch. */
static double first_log_beta(const fitter *work, int start, int end, const double *state) {
    const sir_model *model = work->model;
    const sir_sketch *sketch = &model->sketch;
    const double weight = model->temper * sketch->root_pool[start] * sketch->root_pool[end];
    const double growth = fmax(0, sketch->log_pool[end] - sketch->log_pool[start] +
                                      model->recovery_rate * (end - start));
    /* With another population than the sketch's, the same cases use up another share. */
    const double depletion = exp(state[LOG_N]) / sketch->population;
    const double clock =
        (end - start) - ((end - start) - (sketch->clock[end] - sketch->clock[start])) / depletion;
    const double behind = sketch->log_pool[start] - state[LOG_N] - state[LOG_I];
    return log((model->shape + weight * growth) / (model->rate + weight * fmax(clock, 1e-3))) +
           clamp(behind / (1 + growth), 1);
}

/* Traces the trial curve: a share of the way along the fit's step, or from the sketch for 0. */
static void trace_trial(fitter *work, double log_n, double log_i0, double share) {
    const sir_model *model = work->model;
    double s = 1;
    double i = exp(log_i0);
    work->trial.log_posterior = -INFINITY;
    for (int b = 0; b <= work->order.n_changes; b++) {
        const int start = coshift_block_start(work->order, b);
        const int end = coshift_block_end(work->order, b, model->n_times);
        sir_block *block = &work->trial.blocks[b];
        block->terms[LOG_N] = log_n;
        block->terms[LOG_S] = log(s);
        block->terms[LOG_I] = log(i);
        if (share > 0) {
            const sir_block *old = &work->fit.curve.blocks[b];
            const sir_conditional *law = &work->fit.log_beta[b];
            const double step = share * law->step + feedback(law, old, block->terms);
            block->terms[LOG_BETA] = old->terms[LOG_BETA] + clamp(step, longest_step);
        } else {
            block->terms[LOG_BETA] = first_log_beta(work, start, end, block->terms);
        }
        block->beta = exp(block->terms[LOG_BETA]);
        if (!trace_block(model, start, end, &s, &i, block, work->trial.incidence)) {
            return;
        }
    }
    score_curve(work, &work->trial);
}

static void keep_trial(fitter *work) {
    const sir_curve old = work->fit.curve;
    work->fit.curve = work->trial;
    work->trial = old;
}

/* The log density of a block's counts and of all that follows it, in the block's terms. */
static quadratic add_block(const sir_model *model, const sir_block *block, double population,
                           const quadratic *later) {
    double carried[N_STATES][N_TERMS] = {{0}};
    quadratic sum;
    for (int a = 0; a < N_TERMS; a++) {
        sum.slope[a] =
            model->temper * (block->observed[a] - population * block->expected[LOG_N][a]);
        for (int b = 0; b < N_TERMS; b++) {
            sum.curvature[a][b] = model->temper * population * block->expected[a][b];
        }
    }
    for (int x = 0; x < N_STATES; x++) {
        for (int y = 0; y < N_STATES; y++) {
            for (int b = 0; b < N_TERMS; b++) {
                carried[x][b] += later->curvature[x][y] * block->transition[y][b];
            }
        }
        for (int a = 0; a < N_TERMS; a++) {
            sum.slope[a] += block->transition[x][a] * later->slope[x];
            for (int b = 0; b < N_TERMS; b++) {
                sum.curvature[a][b] += block->transition[x][a] * carried[x][b];
            }
        }
    }
    sum.slope[LOG_BETA] += model->shape - model->rate * block->beta;
    sum.curvature[LOG_BETA][LOG_BETA] += model->rate * block->beta;
    return sum;
}

/* Integrates out one term, which leaves a quadratic in the terms before it. */
static sir_conditional eliminate(fitter *work, int term, quadratic *density) {
    sir_conditional law = {.precision = density->curvature[term][term]};
    law.step = density->slope[term] / law.precision;
    work->gain += law.step * density->slope[term] / 2;
    for (int a = 0; a < term; a++) {
        law.gain[a] = -density->curvature[term][a] / law.precision;
        density->slope[a] += law.gain[a] * density->slope[term];
        for (int b = 0; b <= a; b++) {
            density->curvature[a][b] += law.gain[a] * density->curvature[term][b];
            density->curvature[b][a] = density->curvature[a][b];
        }
    }
    return law;
}

static void solve_step(fitter *work) {
    const sir_model *model = work->model;
    sir_fit *fit = &work->fit;
    const double *first = fit->curve.blocks[0].terms;
    const double population = exp(first[LOG_N]);
    quadratic density = {{0}, {{0}}};
    work->gain = 0;
    for (int b = work->order.n_changes; b >= 0; b--) {
        density = add_block(model, &fit->curve.blocks[b], population, &density);
        fit->log_beta[b] = eliminate(work, LOG_BETA, &density);
    }
    const double prior_precision = 1 / (model->log_i0_sd * model->log_i0_sd);
    density.slope[LOG_I] -= prior_precision * (first[LOG_I] - model->log_i0_median);
    density.curvature[LOG_I][LOG_I] += prior_precision;
    fit->log_i0 = eliminate(work, LOG_I, &density);
    fit->log_n = eliminate(work, LOG_N, &density); /* S(0) is fixed */
}

/* False when no share of the step is an improvement. */
static bool take_step(fitter *work) {
    const sir_fit *fit = &work->fit;
    const double *first = fit->curve.blocks[0].terms;
    const double n_step = fit->log_n.step;
    const double i0_step = fit->log_i0.step + fit->log_i0.gain[LOG_N] * n_step;
    double share = fmin(1, longest_step / fmax(fabs(n_step), fabs(i0_step)));
    for (int halving = 0; halving < MOST_HALVINGS; halving++) {
        trace_trial(work, first[LOG_N] + share * n_step, first[LOG_I] + share * i0_step, share);
        const double expected = work->gain * share * (2 - share);
        if (work->trial.log_posterior > fit->curve.log_posterior + 0.2 * expected) {
            keep_trial(work);
            return true;
        }
        share /= 2;
    }
    return false;
}

static double laplace(const fitter *work) {
    const sir_fit *fit = &work->fit;
    /* The multinomial has no log N, whose own curvature is the tempered number of cases. */
    double log_determinant = log(fit->log_n.precision * fit->log_i0.precision /
                                 (work->model->temper * work->model->total));
    for (int b = 0; b <= work->order.n_changes; b++) {
        log_determinant += log(fit->log_beta[b].precision);
    }
    const double value = fit->curve.log_posterior + fmin(work->gain, tolerance) +
                         ((work->order.n_changes + 2) * COSHIFT_LOG_TWO_PI - log_determinant) / 2;
    return isfinite(value) ? value : -INFINITY;
}

static void climb(fitter *work, double population) {
    const double log_n = log(population);
    trace_trial(work, log_n, work->model->sketch.log_pool[0] - log_n, 0);
    keep_trial(work);
    work->fit.log_marginal = -INFINITY;
    if (isinf(work->fit.curve.log_posterior)) {
        return;
    }
    solve_step(work);
    for (int iteration = 0;
         iteration < MOST_ITERATIONS && work->gain > tolerance && take_step(work); iteration++) {
        solve_step(work);
    }
    work->fit.log_marginal = laplace(work);
}

sir_fit fit_order(const sir_model *model, coshift_order order, double population, void *scratch) {
    const size_t n_blocks = (size_t)order.n_changes + 1;
    const size_t n_times = (size_t)model->n_times;
    double *arrays = scratch;
    sir_block *blocks = (sir_block *)(arrays + 3 * n_times);
    fitter work = {.model = model,
                   .order = order,
                   .fit = {.curve = {blocks, arrays, 0},
                           .log_beta = (sir_conditional *)(blocks + 2 * n_blocks)},
                   .trial = {blocks + n_blocks, arrays + n_times, 0},
                   .logs = arrays + 2 * n_times};
    climb(&work, population);
    return work.fit;
}
