/* The marginal likelihood as a mean over random draws, a vector lane to each draw. */
#include "fit.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>

/* Against huge weights, terms come from Student's t, and a share of the draws is wider still. */
static const double degrees_of_freedom = 15;
static const double wide_share = 0.2;
static const double widening = 2.5;

static double add_lanes(const sir_model *model, double *log_weights, int count, double log_total) {
    double largest = -INFINITY;
    for (int lane = 0; lane < count; lane++) {
        largest = log_weights[lane] > largest ? log_weights[lane] : largest;
    }
    if (isinf(largest)) {
        return log_total;
    }
    for (int lane = 0; lane < count; lane++) {
        log_weights[lane] = fmax(log_weights[lane] - largest, -700);
    }
    model->host->exp_each(log_weights, count);
    double total = 0;
    for (int lane = 0; lane < count; lane++) {
        total += log_weights[lane];
    }
    return coshift_log_add(log_total, largest + log(total));
}

static int count_lanes(const sir_model *model, int done) {
    return model->draws - done < LANES ? model->draws - done : LANES;
}

double monte_carlo_score(const sir_model *model, coshift_order order, double log_i0,
                         uint64_t seed) {
    uint64_t stream = 0; /* each order has draws of its own, as in the paper */
    for (int c = 0; c < order.n_changes; c++) {
        stream = coshift_scramble(stream + (uint64_t)order.changes[c]);
    }
    coshift_random random = coshift_random_stream(seed, stream);
    const gsl_rng rng = coshift_gsl_rng(&random);
    double log_total = -INFINITY;
    for (int done = 0; done < model->draws; done += LANES) {
        _Alignas(64) sir_lanes lanes;
        double values[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            values[lane] = log_i0;
        }
        start_lanes(count_lanes(model, done), values, &lanes);
        for (int b = 0; b <= order.n_changes; b++) {
            for (int lane = 0; lane < lanes.count; lane++) {
                lanes.beta[lane] = gsl_ran_gamma(&rng, model->shape, 1 / model->rate);
            }
            advance_lanes(model, coshift_block_start(order, b),
                          coshift_block_end(order, b, model->n_times), &lanes);
        }
        for (int lane = 0; lane < lanes.count; lane++) {
            values[lane] = lane_log_likelihood(model, &lanes, lane);
        }
        log_total = add_lanes(model, values, lanes.count, log_total);
    }
    return log_total - log(model->draws);
}

typedef struct importance {
    const sir_model *model;
    coshift_order order;
    sir_modes modes;
    int mode;
    sir_fit fit; /* of that mode */
    gsl_rng rng;
    double log_t_constant;
    double log_n_constant;
} importance;

/* One draw in the making, and its log density under the narrow and the wide proposal. */
typedef struct draw {
    bool is_wide;
    double log_narrow;
    double log_wide;
    double log_n;
} draw;

static double log_t_density(const importance *work, double z) {
    return work->log_t_constant - (degrees_of_freedom + 1) / 2 * log1p(z * z / degrees_of_freedom);
}

static double draw_term(const importance *work, const sir_conditional *law, const sir_block *block,
                        int term, const double *state, draw *sample) {
    const double z =
        gsl_ran_tdist(&work->rng, degrees_of_freedom) * (sample->is_wide ? widening : 1);
    const double log_scale = -log(law->precision) / 2;
    sample->log_narrow += log_t_density(work, z) - log_scale;
    sample->log_wide += log_t_density(work, z / widening) - log_scale - log(widening);
    return block->terms[term] + feedback(law, block, state) + z / sqrt(law->precision);
}

/* Each mode's draws answer for the populations that are nearer to it than to any other. */
static int nearest_mode(const sir_modes *modes, double log_n) {
    int nearest = 0;
    for (int i = 1; i < modes->count; i++) {
        const double distance = fabs(log_n - modes->items[i].log_n);
        nearest = distance < fabs(log_n - modes->items[nearest].log_n) ? i : nearest;
    }
    return nearest;
}

/* Each beta is drawn given where its own curve has got to, which follows the bends of the posterior
 * better than one Gaussian does. */
static void weigh_draws(const importance *work, int count, double *log_weights) {
    const sir_model *model = work->model;
    const sir_fit *fit = &work->fit;
    const sir_block *blocks = fit->curve.blocks;
    _Alignas(64) sir_lanes lanes;
    draw draws[LANES];
    double log_i0[LANES];
    for (int lane = 0; lane < count; lane++) {
        double state[N_STATES] = {0};
        draws[lane] = (draw){gsl_rng_uniform(&work->rng) < wide_share, log1p(-wide_share),
                             log(wide_share), 0};
        log_weights[lane] = work->log_n_constant;
        draws[lane].log_n = draw_term(work, &fit->log_n, blocks, LOG_N, state, &draws[lane]);
        state[LOG_N] = draws[lane].log_n;
        log_i0[lane] = draw_term(work, &fit->log_i0, blocks, LOG_I, state, &draws[lane]);
        log_weights[lane] += log_i0_prior(model, log_i0[lane]);
    }
    start_lanes(count, log_i0, &lanes);
    for (int b = 0; b <= work->order.n_changes; b++) {
        for (int lane = 0; lane < count; lane++) {
            const double state[N_STATES] = {draws[lane].log_n, log(lanes.s[lane]),
                                            log(lanes.i[lane])};
            const double log_beta =
                draw_term(work, &fit->log_beta[b], &blocks[b], LOG_BETA, state, &draws[lane]);
            lanes.beta[lane] = exp(log_beta);
            log_weights[lane] += log_beta_prior(model, lanes.beta[lane], log_beta);
        }
        advance_lanes(model, coshift_block_start(work->order, b),
                      coshift_block_end(work->order, b, model->n_times), &lanes);
    }
    for (int lane = 0; lane < count; lane++) {
        log_weights[lane] -= coshift_log_add(draws[lane].log_narrow, draws[lane].log_wide);
        /* The density of log N given the curve, which integrates to one. */
        const double excess = draws[lane].log_n + log(lanes.seen[lane] / model->total);
        const double value = log_weights[lane] + lane_log_likelihood(model, &lanes, lane) +
                             model->temper * model->total * (excess - expm1(excess));
        const bool ours = nearest_mode(&work->modes, draws[lane].log_n) == work->mode;
        log_weights[lane] = ours && isfinite(value) ? value : -INFINITY;
    }
}

double importance_score(const sir_model *model, coshift_order order, uint64_t seed, void *scratch) {
    coshift_random random = coshift_random_stream(seed, 0);
    const double cases = model->temper * model->total;
    int sign = 0;
    importance work = {
        .model = model,
        .order = order,
        .modes = find_modes(model, order, scratch),
        .rng = coshift_gsl_rng(&random),
        .log_t_constant = log(gsl_ran_tdist_pdf(0, degrees_of_freedom)),
        .log_n_constant = cases * (log(cases) - 1) - lgamma_r(cases, &sign),
    };
    double log_total = -INFINITY;
    for (; work.mode < work.modes.count; work.mode++) {
        work.fit = fit_order(model, order, work.modes.items[work.mode].start, scratch);
        for (int done = 0; done < model->draws; done += LANES) {
            double log_weights[LANES];
            weigh_draws(&work, count_lanes(model, done), log_weights);
            log_total = add_lanes(model, log_weights, count_lanes(model, done), log_total);
        }
    }
    return log_total - log(model->draws);
}
