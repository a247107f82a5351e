/* A first look at a series, which gives the stand-in its sums and every fit its start. */
#include "fit.h"

#include <coshift/kit/incidence.h>

#include <stdlib.h>

enum { SMOOTHING_REACH = 3, HOLE_REACH = 7, N_NODES = 8, N_HALVINGS = 8 };
static const double log_change_odds = -3.5;
static const double pruning_nats = 30;
static const double plausible_nats = 8;
/* The search is over the log of the total hazard, -log S(T). */
static const double least_log_hazard = -3.6;
static const double node_spacing = 0.8;

typedef struct pilot {
    sir_model *model;
    double *bridged;
    double *smooth;  /* the means around which the Poisson log likelihood is expanded */
    double *forward; /* log evidence of the times before the index */
    double *terms;
    int *likeliest_start; /* of a block that ends at the index */
    int *changes;
    void *scratch;
    double by_node[N_NODES]; /* the log evidence on the grid */
    double best_evidence;
} pilot;

/* The pool is what remains of the cases so far, and of the pool at the start. */
static void sketch_pool(const pilot *work, double pool, double relative_variance) {
    const sir_model *model = work->model;
    const sir_sketch *sketch = &model->sketch;
    const double kept = exp(-model->recovery_rate);
    const double entering = -expm1(-model->recovery_rate) / model->recovery_rate;
    double variance = relative_variance * pool * pool;
    for (int t = 0; t <= model->n_times; t++) {
        sketch->log_pool[t] = log(pool);
        sketch->root_pool[t] = sqrt(pool);
        sketch->pool_variance[t] = variance / (pool * pool);
        if (t < model->n_times) {
            /* Among few cases a smooth curve says more than a run of zeros. */
            const double trust = work->smooth[t] / (work->smooth[t] + 1);
            const double cases = trust * work->bridged[t] + (1 - trust) * work->smooth[t];
            pool = kept * pool + entering * cases;
            variance =
                kept * kept * variance + entering * entering * work->smooth[t] / model->temper;
        }
    }
    sketch->pool_variance[0] = model->log_i0_sd * model->log_i0_sd;
}

static void set_hazard(const pilot *work, double log_hazard) {
    sir_model *model = work->model;
    const sir_sums *sums = &model->sums;
    double *clock = model->sketch.clock;
    double all_cases = 0;
    for (int t = 0; t < model->n_times; t++) {
        all_cases += work->bridged[t];
    }
    model->sketch.population = all_cases / -expm1(-exp(log_hazard));
    double cases = 0;
    for (int t = 0; t < model->n_times; t++) {
        const double count = work->bridged[t];
        const double susceptible = 1 - (cases + count / 2) / model->sketch.population;
        cases += count;
        clock[t + 1] = clock[t] + susceptible;
        /* This curvature puts the quadratic's peak at the log of the count, to third order. */
        const double curvature = (count + work->smooth[t]) / 2;
        const double log_count = log(work->smooth[t]) + (count - work->smooth[t]) / curvature;
        const double w = isnan(model->counts[t]) ? 0 : model->temper * curvature;
        const double c = clock[t] + susceptible / 2;
        const double r = log_count - log(susceptible) + model->recovery_rate * (t + 0.5);
        sums->w[t + 1] = sums->w[t] + w;
        sums->wc[t + 1] = sums->wc[t] + w * c;
        sums->wr[t + 1] = sums->wr[t] + w * r;
        sums->wcc[t + 1] = sums->wcc[t] + w * c * c;
        sums->wcr[t + 1] = sums->wcr[t] + w * c * r;
        sums->wrr[t + 1] = sums->wrr[t] + w * r * r;
    }
}

/* The stand-in's evidence, summed over the orders. */
static double log_evidence(const pilot *work, double log_hazard) {
    const sir_model *model = work->model;
    set_hazard(work, log_hazard);
    int first = 0;
    for (int end = 1; end <= model->n_times; end++) {
        double *terms = work->terms;
        int best = first;
        stand_in_row(model, end, first, end - first, terms + first);
        for (int start = first; start < end; start++) {
            terms[start] += work->forward[start];
            best = terms[start] > terms[best] ? start : best;
        }
        const double largest = terms[best];
        while (terms[first] < largest - pruning_nats) {
            first++;
        }
        for (int start = first; start < end; start++) {
            terms[start] -= largest;
        }
        model->host->exp_each(terms + first, end - first);
        double total = 0;
        for (int start = first; start < end; start++) {
            total += terms[start];
        }
        work->forward[end] = largest + log(total) + log_change_odds;
        work->likeliest_start[end] = best;
    }
    return work->forward[model->n_times];
}

static double node_hazard(int node) {
    return least_log_hazard + node * node_spacing;
}

/* The log hazard with the most evidence: from a grid, and then from ever closer neighbours. */
static double choose_hazard(pilot *work) {
    int best_node = 0;
    for (int node = 0; node < N_NODES; node++) {
        work->by_node[node] = log_evidence(work, node_hazard(node));
        best_node = work->by_node[node] > work->by_node[best_node] ? node : best_node;
    }
    double best = node_hazard(best_node);
    work->best_evidence = work->by_node[best_node];
    for (int halvings = 1; halvings <= N_HALVINGS; halvings++) {
        const double centre = best;
        for (int side = -1; side <= 1; side += 2) {
            const double candidate = centre + side * ldexp(node_spacing, -halvings);
            const double evidence = log_evidence(work, candidate);
            best = evidence > work->best_evidence ? candidate : best;
            work->best_evidence = fmax(evidence, work->best_evidence);
        }
    }
    return best;
}

/* Gives the sketch this log hazard, and returns a likely order for it. */
static coshift_order likely_order(const pilot *work, double log_hazard) {
    log_evidence(work, log_hazard);
    const int n_times = work->model->n_times;
    int *changes = work->changes + n_times;
    for (int t = work->likeliest_start[n_times]; t > 0; t = work->likeliest_start[t]) {
        *--changes = t;
    }
    return (coshift_order){(int)(work->changes + n_times - changes), changes};
}

/* Whether any plausible population has a likely order with more than one mode. */
static bool finds_rival_modes(const pilot *work) {
    for (int node = 0; node < N_NODES; node++) {
        if (work->by_node[node] > work->best_evidence - plausible_nats &&
            find_modes(work->model, likely_order(work, node_hazard(node)), work->scratch).count >
                1) {
            return true;
        }
    }
    return false;
}

/* Fits the model itself to the order, and redraws the sketch from that curve. */
static bool follow_fit(const pilot *work, coshift_order order) {
    sir_model *model = work->model;
    const sir_modes modes = find_modes(model, order, work->scratch);
    if (modes.count == 0) {
        return false;
    }
    const sir_fit fit = fit_order(model, order, modes.items[0].start, work->scratch);
    const double *first = fit.curve.blocks[0].terms;
    model->pilot_score = fit.log_marginal;
    model->pilot_log_i0 = first[LOG_I];
    for (int t = 0; t < model->n_times; t++) {
        work->smooth[t] = fmax(exp(first[LOG_N]) * fit.curve.incidence[t], 1e-9);
    }
    sketch_pool(work, fmax(exp(first[LOG_N] + first[LOG_I]), 1e-9), 0.1);
    /* Around a mean near 0 the expansion would let any curve pass through a hole in the reports at
     * no cost. */
    for (int t = 0; t < model->n_times; t++) {
        const double nearby = coshift_local_mean(work->bridged, model->n_times, t, HOLE_REACH);
        work->smooth[t] = fmax(work->smooth[t], 0.4 * nearby);
    }
    return true;
}

/* Sketches twice: from smoothed counts, and then from the curve that this leads to. */
static coshift_status sketch_series(pilot *work, coshift_order *order) {
    sir_model *model = work->model;
    coshift_bridge_gaps(model->counts, model->n_times, work->bridged);
    const double least_mean = fmin(0.1, model->total / model->n_times);
    for (int t = 0; t < model->n_times; t++) {
        work->smooth[t] =
            fmax(coshift_local_mean(work->bridged, model->n_times, t, SMOOTHING_REACH), least_mean);
    }
    sketch_pool(work, work->smooth[0] * model->rate / model->shape, 1);
    model->try_many_starts = true;
    if (!follow_fit(work, likely_order(work, choose_hazard(work)))) {
        return model->host->fail(model->host, COSHIFT_SKIP_SERIES,
                                 "no SIR curve could be fitted to it; check recovery_rate and "
                                 "beta_prior, which are rates per time step");
    }
    const double log_hazard = choose_hazard(work);
    model->try_many_starts = finds_rival_modes(work);
    *order = likely_order(work, log_hazard);
    return COSHIFT_OK;
}

coshift_status run_pilot(sir_model *model, coshift_order *order) {
    const coshift_host *host = model->host;
    const int n_times = model->n_times;
    pilot work = {.model = model};
    sir_sketch *sketch = &model->sketch;
    sir_sums *sums = &model->sums;
    double **arrays[] = {&sketch->log_pool, &sketch->root_pool, &sketch->pool_variance,
                         &sketch->clock,    &sums->w,           &sums->wc,
                         &sums->wr,         &sums->wcc,         &sums->wcr,
                         &sums->wrr,        &work.bridged,      &work.smooth,
                         &work.forward,     &work.terms};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        *arrays[i] = host->allocate(host, n_times + 1, sizeof(double));
        if (!*arrays[i]) {
            return COSHIFT_NO_MEMORY;
        }
    }
    work.likeliest_start = host->allocate(host, n_times + 1, sizeof(int));
    work.changes = host->allocate(host, n_times, sizeof(int));
    work.scratch = malloc(fit_scratch_size(model, n_times));
    const coshift_status status = work.likeliest_start && work.changes && work.scratch
                                      ? sketch_series(&work, order)
                                      : COSHIFT_NO_MEMORY;
    free(work.scratch);
    return status;
}
