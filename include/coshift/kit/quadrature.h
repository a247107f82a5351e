/* Kernels with no conjugate prior: block marginals from the log density of one point and a prior on
 * one or two parameters. Each node of a grid keeps running sums of the log density, so a block
 * costs one pass over the nodes, whatever its length. */
#ifndef COSHIFT_KIT_QUADRATURE_H
#define COSHIFT_KIT_QUADRATURE_H

#include <coshift/kit/quadrature_grid.h>

typedef struct coshift_quadrature {
    const coshift_host *host;
    coshift_integrand integrand;
    coshift_grid grid;
    int stride;          /* the nodes, padded to whole lanes with nodes of no weight */
    double *log_weights; /* [node] */
    double *sums;        /* [t * stride + node]: of the log densities before t */
} coshift_quadrature;

/* Nodes this far below the largest term, in nats, may be left out of a sum. */
#define COSHIFT_NEGLIGIBLE 23
#define COSHIFT_LANES 8

/* The log of a node's prior mass times a block's likelihood there. */
COSHIFT_LOOP double coshift_quadrature_term(const coshift_quadrature *q, int start, int end,
                                            int node) {
    const double *before = q->sums + (ptrdiff_t)start * q->stride;
    const double *after = q->sums + (ptrdiff_t)end * q->stride;
    return q->log_weights[node] + (after[node] - before[node]);
}

/* The largest term. Each lane keeps its own, so that the loop vectorises unless it is unrolled. */
COSHIFT_LOOP double coshift_quadrature_peak(const coshift_quadrature *q, int start, int end) {
    double peaks[COSHIFT_LANES];
    coshift_fill(peaks, 0, COSHIFT_LANES, -INFINITY);
    for (int node = 0; node < q->stride; node += COSHIFT_LANES) {
#pragma GCC unroll 1
        for (int lane = 0; lane < COSHIFT_LANES; lane++) {
            peaks[lane] =
                coshift_at_least(peaks[lane], coshift_quadrature_term(q, start, end, node + lane));
        }
    }
    for (int lane = 1; lane < COSHIFT_LANES; lane++) {
        peaks[0] = coshift_at_least(peaks[0], peaks[lane]);
    }
    return peaks[0];
}

/* The log of the sum of the terms. In a long block most nodes are negligible, and cost no exp. */
COSHIFT_LOOP void coshift_quadrature_add(const coshift_quadrature *q, int start, int end,
                                         double *log_total) {
    enum { BATCH = 32 * COSHIFT_LANES };
    const double peak = coshift_quadrature_peak(q, start, end);
    double mass = 0;
    for (int node = 0; node < q->stride;) {
        double terms[BATCH];
        int count = 0;
        for (; node < q->stride && count < BATCH; node += COSHIFT_LANES) {
            int64_t matters = 0;
#pragma GCC unroll 1
            for (int lane = 0; lane < COSHIFT_LANES; lane++) {
                const double term = coshift_quadrature_term(q, start, end, node + lane) - peak;
                terms[count + lane] = coshift_at_least(-100, term);
                matters += term > -COSHIFT_NEGLIGIBLE;
            }
            count += matters > 0 ? COSHIFT_LANES : 0;
        }
        q->host->exp_each(terms, count);
        for (int i = 0; i < count; i++) {
            mass += terms[i];
        }
    }
    *log_total = peak + log(mass);
}
COSHIFT_PATHS(coshift_quadrature_add,
              (const coshift_quadrature *q, int start, int end, double *out), (q, start, end, out));

/* The kernel's `block`. */
static inline double coshift_quadrature_block(const void *state, int start, int end) {
    const coshift_quadrature *q = (const coshift_quadrature *)state;
    double log_total = 0;
    if (q->grid.seen_before[end] > q->grid.seen_before[start]) {
        coshift_quadrature_add_paths[q->host->instructions](q, start, end, &log_total);
    }
    return log_total;
}

/* False if a term is not finite. */
static inline bool coshift_quadrature_fill(coshift_quadrature *q) {
    const int n_nodes = coshift_grid_size(&q->grid);
    coshift_fill(q->log_weights, n_nodes, q->stride, -INFINITY);
    for (int node = 0; node < n_nodes; node++) {
        double parameters[2];
        double sum = 0;
        q->log_weights[node] = coshift_grid_node(&q->grid, node, parameters);
        for (int t = 0; t < q->grid.n_times; t++) {
            sum += coshift_grid_term(&q->grid, t, parameters);
            q->sums[(ptrdiff_t)(t + 1) * q->stride + node] = sum;
        }
        if (!isfinite(sum + q->log_weights[node])) {
            return false;
        }
    }
    return true;
}

/* What the running sums have lost to rounding, on the probes. */
static inline double coshift_quadrature_rounding(const coshift_quadrature *q,
                                                 const double *marginals) {
    const int n = q->grid.n_times;
    double error = 0;
    for (int first = coshift_grid_leaves(&q->grid), length = 1; first > 0; first /= 2) {
        for (int start = 0, p = first; start < n; start += length, p++) {
            const int end = start + length < n ? start + length : n;
            error = fmax(error, fabs(coshift_quadrature_block(q, start, end) - marginals[p]));
        }
        length *= 2;
    }
    return error;
}

/* False if a parameter's range is empty. */
static inline bool coshift_quadrature_start(coshift_quadrature *q) {
    const coshift_axis unused = {0, 1, 1};
    q->grid.integrand = &q->integrand;
    q->grid.n_axes = q->integrand.parameters[1].name != NULL ? 2 : 1;
    q->grid.axes[1] = unused;
    for (int axis = 0; axis < q->grid.n_axes; axis++) {
        const coshift_parameter *parameter = &q->integrand.parameters[axis];
        const double low = parameter->is_positive ? log(parameter->low) : parameter->low;
        const double high = parameter->is_positive ? log(parameter->high) : parameter->high;
        if (!(low < high && isfinite(high - low))) {
            return false;
        }
        const coshift_axis coarse = {low, (high - low) / 23, 24};
        q->grid.axes[axis] = coarse;
    }
    return true;
}

/* Makes the kernel's state, with a copy of the integrand. It tells the user if the error is above
 * COSHIFT_QUADRATURE_TOLERANCE, and leaves the series out if it is above 1. */
static inline coshift_status coshift_quadrature_make(const coshift_host *host,
                                                     const coshift_series *series,
                                                     const coshift_integrand *integrand,
                                                     void **state) {
    const int n = series->n_times;
    coshift_quadrature *q = (coshift_quadrature *)host->allocate(host, 1, sizeof *q);
    int *seen_before = (int *)host->allocate(host, (int64_t)n + 1, sizeof(int));
    if (q == NULL || seen_before == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    for (int t = 0; t < n; t++) {
        bool seen = true;
        for (int dim = 0; dim < series->n_dims; dim++) {
            seen = seen && !isnan(series->values[dim][t]);
        }
        seen_before[t + 1] = seen_before[t] + seen;
    }
    if (seen_before[n] == 0) {
        return host->fail(host, COSHIFT_SKIP_SERIES, "it has no values");
    }
    q->host = host;
    q->integrand = *integrand;
    q->grid.seen_before = seen_before;
    q->grid.n_times = n;
    if (!coshift_quadrature_start(q)) {
        return host->fail(host, COSHIFT_SKIP_SERIES, "the kernel gives a parameter no range");
    }
    double *scratch = coshift_doubles(host, 8 * (int64_t)coshift_grid_leaves(&q->grid));
    if (scratch == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    double error = coshift_grid_choose(&q->grid, scratch);
    const int n_nodes = coshift_grid_size(&q->grid);
    q->stride = (n_nodes + COSHIFT_LANES - 1) / COSHIFT_LANES * COSHIFT_LANES;
    q->log_weights = coshift_doubles(host, q->stride);
    q->sums = coshift_doubles(host, ((int64_t)n + 1) * q->stride);
    if (q->log_weights == NULL || q->sums == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    if (!coshift_quadrature_fill(q)) {
        return host->fail(host, COSHIFT_SKIP_SERIES,
                          "the kernel's log density or log prior is not finite on its grid");
    }
    error += coshift_quadrature_rounding(q, scratch);
    if (!(error <= 1)) {
        return host->fail(host, COSHIFT_SKIP_SERIES,
                          "%d nodes cannot integrate its regimes' parameters; look for extreme "
                          "values, or use a kernel with a conjugate prior",
                          n_nodes);
    }
    if (error > COSHIFT_QUADRATURE_TOLERANCE) {
        host->say(host, COSHIFT_APPROXIMATION,
                  "series '%s': integration on %d nodes leaves errors of about %.1g in its log "
                  "marginals; look for extreme values, or use a kernel with a conjugate prior",
                  series->name, n_nodes, error);
    }
    *state = q;
    return COSHIFT_OK;
}

/* The part of the grid that holds a block's posterior, with a node to spare on each side. */
static inline coshift_grid coshift_quadrature_window(const coshift_quadrature *q, int start,
                                                     int end) {
    const double least = coshift_quadrature_peak(q, start, end) - COSHIFT_NEGLIGIBLE;
    coshift_grid window = q->grid;
    for (int axis = 0; axis < q->grid.n_axes; axis++) {
        int low = q->grid.axes[axis].count;
        int high = 0;
        for (int node = 0; node < coshift_grid_size(&q->grid); node++) {
            if (coshift_quadrature_term(q, start, end, node) >= least) {
                const int index = coshift_grid_index(&q->grid, node, axis);
                low = index < low ? index : low;
                high = index > high ? index : high;
            }
        }
        window.axes[axis].first += (low - 1) * window.axes[axis].step;
        window.axes[axis].count = high - low + 3;
    }
    return window;
}

/* A grid that is enough for an integral is too coarse for quantiles, so this takes a finer one. */
static inline coshift_interval coshift_quadrature_interval(const coshift_quadrature *q, int axis,
                                                           int start, int end, double probability) {
    enum { FINE = 256 };
    coshift_grid fine = coshift_quadrature_window(q, start, end);
    fine.axes[axis].step *= (fine.axes[axis].count - 1.0) / (FINE - 1);
    fine.axes[axis].count = FINE;
    const double peak = coshift_quadrature_peak(q, start, end);
    double masses[FINE] = {0};
    double total = 0;
    double moment = 0;
    for (int node = 0; node < coshift_grid_size(&fine); node++) {
        double parameters[2];
        double log_mass = coshift_grid_node(&fine, node, parameters);
        for (int t = start; t < end; t++) {
            log_mass += coshift_grid_term(&fine, t, parameters);
        }
        const double mass = exp(log_mass - peak);
        masses[coshift_grid_index(&fine, node, axis)] += mass;
        total += mass;
        moment += mass * parameters[axis];
    }
    double ends[2];
    for (int side = 0; side < 2; side++) {
        double left = total * (side == 0 ? 1 - probability : 1 + probability) / 2;
        int i = 0;
        for (; i < FINE - 1 && left > masses[i]; i++) {
            left -= masses[i];
        }
        ends[side] = coshift_grid_value(&fine, axis, i - 0.5 + fmin(1, left / masses[i]));
    }
    const coshift_interval interval = {moment / total, ends[0], ends[1]};
    return interval;
}

static inline void coshift_quadrature_estimate_block(const void *state, int start, int end,
                                                     double probability,
                                                     coshift_interval *intervals, double *fitted) {
    const coshift_quadrature *q = (const coshift_quadrature *)state;
    if (q->grid.seen_before[end] == q->grid.seen_before[start]) {
        return;
    }
    double means[2] = {0, 0};
    for (int axis = 0; axis < 2 && axis < q->grid.n_axes; axis++) {
        intervals[axis] = coshift_quadrature_interval(q, axis, start, end, probability);
        means[axis] = intervals[axis].mean;
    }
    for (int t = start; t < end && q->integrand.fitted != NULL; t++) {
        fitted[t] = q->integrand.fitted(q->integrand.data, t, means);
    }
}

/* This and the next are the kernel's coshift_estimates. */
static inline const char *coshift_quadrature_parameter(const void *state, int index) {
    const coshift_quadrature *q = (const coshift_quadrature *)state;
    return index < q->grid.n_axes ? q->integrand.parameters[index].name : NULL;
}

static inline coshift_status coshift_quadrature_estimate(const void *state, coshift_order order,
                                                         double probability,
                                                         coshift_interval *intervals,
                                                         double *fitted) {
    const coshift_quadrature *q = (const coshift_quadrature *)state;
    return coshift_estimate_blocks(coshift_quadrature_estimate_block, q->grid.n_axes,
                                   q->grid.n_times, q, order, probability, intervals, fitted);
}

static inline double coshift_no_jacobian(const void *state, int start, int end) {
    (void)state;
    (void)start;
    (void)end;
    return 0;
}

/* The ability of a kernel whose log density is of real values in the data's own units. It lets
 * `kernel: auto` take the kernel as a candidate. */
static const coshift_density coshift_data_units = {coshift_no_jacobian};
#define COSHIFT_IN_DATA_UNITS                                                                      \
    { COSHIFT_DENSITY, &coshift_data_units }

/* Defines the plugin of a kernel whose create ends in coshift_quadrature_make. It has estimates,
 * and the abilities that follow create; give {0} for none. */
#define COSHIFT_QUADRATURE_PLUGIN(name, version, summary, options, create, ...)                    \
    static const coshift_kernel coshift_table = {create, coshift_quadrature_block, NULL};          \
    static const coshift_estimates coshift_estimator = {coshift_quadrature_parameter,              \
                                                        coshift_quadrature_estimate};              \
    static const coshift_ability coshift_abilities[] = {                                           \
        {COSHIFT_ESTIMATES, &coshift_estimator}, __VA_ARGS__, {NULL, NULL}};                       \
    static const coshift_descriptor coshift_described = {                                          \
        COSHIFT_KERNEL, name, version, summary, options, &coshift_table, coshift_abilities};       \
    COSHIFT_PLUGIN(&coshift_described)

#endif
