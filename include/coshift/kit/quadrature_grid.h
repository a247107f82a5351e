/* Chooses the grid on which quadrature.h integrates. */
#ifndef COSHIFT_KIT_QUADRATURE_GRID_H
#define COSHIFT_KIT_QUADRATURE_GRID_H

#include <coshift/kit/kernel.h>

/* In a block's log marginal. The grid aims at a fifth of it, since only some blocks are probed. */
#define COSHIFT_QUADRATURE_TOLERANCE 1e-4
/* Nodes times times: 128 MB for a series. */
#define COSHIFT_QUADRATURE_MOST_SUMS 16e6
#define COSHIFT_QUADRATURE_MOST_NODES 20000

typedef struct coshift_parameter {
    const char *name; /* in the estimates */
    double low;       /* where the grid starts; it is widened as the data need */
    double high;
    bool is_positive; /* the grid is then even in the logarithm */
} coshift_parameter;

/* Both functions must be smooth and finite for every real, or positive, value of the parameters. */
typedef struct coshift_integrand {
    const void *data; /* handed to the functions; it must outlive the state */
    /* Not called at a time where any dimension is missing. */
    double (*log_density)(const void *data, int t, const double *parameters);
    /* A normalised density of the parameters themselves, even of positive ones. */
    double (*log_prior)(const void *data, const double *parameters);
    /* The level at a time, given the parameters' posterior means. May be NULL. */
    double (*fitted)(const void *data, int t, const double *parameters);
    coshift_parameter parameters[2]; /* with one, the second's name is NULL */
} coshift_integrand;

typedef struct coshift_axis {
    double first;
    double step;
    int count;
} coshift_axis;

/* Node i is number i % axes[0].count of the first axis, and i / axes[0].count of the second. */
typedef struct coshift_grid {
    const coshift_integrand *integrand;
    const int *seen_before; /* [t]: how many earlier times have values */
    int n_times;
    int n_axes;
    coshift_axis axes[2];
} coshift_grid;

static inline int coshift_grid_size(const coshift_grid *grid) {
    return grid->axes[0].count * grid->axes[1].count;
}

static inline int coshift_grid_index(const coshift_grid *grid, int node, int axis) {
    return axis == 0 ? node % grid->axes[0].count : node / grid->axes[0].count;
}

/* The parameter at a place on its axis, counted in nodes. */
static inline double coshift_grid_value(const coshift_grid *grid, int axis, double place) {
    const double x = grid->axes[axis].first + place * grid->axes[axis].step;
    return grid->integrand->parameters[axis].is_positive ? exp(x) : x;
}

/* Sets a node's two parameters, and returns the log of its prior mass. */
static inline double coshift_grid_node(const coshift_grid *grid, int node, double *parameters) {
    double log_width = 0;
    for (int axis = 0; axis < 2; axis++) {
        parameters[axis] = coshift_grid_value(grid, axis, coshift_grid_index(grid, node, axis));
        log_width += log(grid->axes[axis].step) +
                     (grid->integrand->parameters[axis].is_positive ? log(parameters[axis]) : 0);
    }
    return log_width + grid->integrand->log_prior(grid->integrand->data, parameters);
}

static inline double coshift_grid_term(const coshift_grid *grid, int t, const double *parameters) {
    const bool seen = grid->seen_before[t + 1] > grid->seen_before[t];
    return seen ? grid->integrand->log_density(grid->integrand->data, t, parameters) : 0;
}

/* The probes are the blocks of a binary tree. Probe 1 is the whole series, probe p splits into 2p
 * and 2p + 1, and probe n_leaves + t is the time t. */
static inline int coshift_grid_leaves(const coshift_grid *grid) {
    int n_leaves = 1;
    while (n_leaves < grid->n_times) {
        n_leaves *= 2;
    }
    return n_leaves;
}

/* Each probe's log marginal, from sums in which nothing cancels. marginals has room for 2 n_leaves
 * numbers, and scratch for twice that. */
static inline void coshift_grid_probe(const coshift_grid *grid, double *scratch,
                                      double *marginals) {
    const int n_leaves = coshift_grid_leaves(grid);
    const int n_probes = 2 * n_leaves;
    double *sums = scratch;
    double *masses = scratch + n_probes; /* relative to the largest term, which marginals holds */
    coshift_fill(scratch, 0, 2 * n_probes, 0);
    coshift_fill(marginals, 0, n_probes, -INFINITY);
    for (int node = 0; node < coshift_grid_size(grid); node++) {
        double parameters[2];
        const double log_weight = coshift_grid_node(grid, node, parameters);
        for (int t = 0; t < grid->n_times; t++) {
            sums[n_leaves + t] = coshift_grid_term(grid, t, parameters);
        }
        for (ptrdiff_t p = n_probes - 1; p > 0; p--) {
            sums[p] = p < n_leaves ? sums[2 * p] + sums[2 * p + 1] : sums[p];
            const double gap = log_weight + sums[p] - marginals[p];
            if (gap > 0) {
                masses[p] = 1 + masses[p] * exp(-gap);
                marginals[p] = log_weight + sums[p];
            } else if (gap > -25) {
                masses[p] += exp(gap);
            }
        }
    }
    for (int p = 1; p < n_probes; p++) {
        marginals[p] += log(masses[p]);
    }
}

/* The largest and the smallest change in a probe's log marginal from one grid to another. */
static inline coshift_interval coshift_grid_compare(const coshift_grid *other,
                                                    const double *marginals, double *scratch) {
    const int n_probes = 2 * coshift_grid_leaves(other);
    coshift_grid_probe(other, scratch + n_probes, scratch);
    coshift_interval change = {NAN, INFINITY, -INFINITY};
    for (int p = 1; p < n_probes; p++) {
        change.lower = fmin(change.lower, scratch[p] - marginals[p]);
        change.upper = fmax(change.upper, scratch[p] - marginals[p]);
    }
    return change;
}

/* Returns the error that is due to one axis, and sets `better` to an axis that has less. Moving the
 * nodes by half a step turns the sign of the trapezoid rule's error, and a strip beyond each end
 * shows the mass that is cut off. */
static inline double coshift_grid_judge(const coshift_grid *grid, int axis, const double *marginals,
                                        double *scratch, coshift_axis *better) {
    const double aim = COSHIFT_QUADRATURE_TOLERANCE / 5;
    const coshift_axis now = grid->axes[axis];
    const int strip = now.count / 6;
    coshift_grid other = *grid;
    other.axes[axis].first += now.step / 2;
    const coshift_interval moved = coshift_grid_compare(&other, marginals, scratch);
    const double between = fmax(moved.upper, -moved.lower) / 2;
    other.axes[axis].count = strip;
    other.axes[axis].first = now.first - strip * now.step;
    const double below = exp(coshift_grid_compare(&other, marginals, scratch).upper);
    other.axes[axis].first = now.first + now.count * now.step;
    const double above = exp(coshift_grid_compare(&other, marginals, scratch).upper);

    const bool lower = below > aim / 4;
    const bool higher = above > aim / 4;
    better->first = now.first - (lower ? strip * now.step : 0);
    better->step = now.step;
    better->count = now.count + (lower ? strip : 0) + (higher ? strip : 0);
    if (between > aim && !lower && !higher) {
        /* Around a normal peak, the log of the error goes as -1 / step^2. */
        const double finer = between > 0.5 ? 2 : 1.05 * sqrt(log(2 / aim) / log(2 / between));
        better->step /= finer;
        better->count = (int)ceil(finer * (now.count - 1)) + 1;
    }
    return between + log1p(below + above);
}

/* Widens and refines the grid until it is good enough or too large, and returns its error. It
 * leaves the probes' marginals at the start of scratch, which has room for 8 n_leaves numbers. */
static inline double coshift_grid_choose(coshift_grid *grid, double *scratch) {
    const int n_probes = 2 * coshift_grid_leaves(grid);
    const double most =
        fmin(COSHIFT_QUADRATURE_MOST_NODES, COSHIFT_QUADRATURE_MOST_SUMS / grid->n_times);
    for (;;) {
        coshift_grid_probe(grid, scratch + n_probes, scratch);
        coshift_grid better = *grid;
        double error = 0;
        for (int axis = 0; axis < grid->n_axes; axis++) {
            error +=
                coshift_grid_judge(grid, axis, scratch, scratch + n_probes, &better.axes[axis]);
        }
        const int size = coshift_grid_size(&better);
        if (size == coshift_grid_size(grid) || size > most) {
            return error;
        }
        *grid = better;
    }
}

#endif
