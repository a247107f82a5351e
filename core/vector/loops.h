/* The loops, written once over lanes. The including file defines:
 *   lanes, LANES   the vector type and its width;      TARGET  the functions' attribute;
 *   LOOPS          the name of the table to define;
 * and the functions splat, load_some, store_some, larger, largest_lane, lane_sum, choose_below,
 * exp_lanes and log_lanes.
 *
 * A last, partial vector takes the same instructions as the rest, so an element's bits do not
 * depend on its position. */
#include "vector/vector.h"

#include <math.h>

/* Expands the statements for whole vectors, where n is a constant, and again for the last one. */
#define FOR_LANES(count, statements)                                                               \
    do {                                                                                           \
        int j = 0;                                                                                 \
        for (; j + LANES <= (count); j += LANES) {                                                 \
            const int n = LANES;                                                                   \
            statements;                                                                            \
        }                                                                                          \
        if (j < (count)) {                                                                         \
            const int n = (count)-j;                                                               \
            statements;                                                                            \
        }                                                                                          \
    } while (0)

TARGET static void exp_each(double *values, int count) {
    FOR_LANES(count, store_some(values + j, n, exp_lanes(load_some(values + j, n, 0))));
}

TARGET static void log_each(double *values, int count) {
    FOR_LANES(count, store_some(values + j, n, log_lanes(load_some(values + j, n, 1))));
}

/* Stirling's series, after raising small arguments by Gamma(x + 8) = Gamma(x) x (x+1) ... (x+7). */
TARGET static inline lanes lgamma_lanes(lanes x) {
    lanes correction = splat(0);
    if (largest_lane(-x) > -8) {
        const lanes small = choose_below(x, 8, x, splat(1));
        lanes product = small;
        for (int i = 1; i < 8; i++) {
            product *= small + (double)i;
        }
        correction = log_lanes(choose_below(x, 8, product, splat(1)));
        x = choose_below(x, 8, x + 8.0, x);
    }
    static const double terms[] = {-691.0 / 360360, 1.0 / 1188, -1.0 / 1680,
                                   1.0 / 1260,      -1.0 / 360, 1.0 / 12};
    const lanes inverse = 1.0 / x;
    lanes series = splat(1.0 / 156);
    for (int i = 0; i < 6; i++) {
        series = series * (inverse * inverse) + terms[i];
    }
    const double half_log_two_pi = 0.91893853320467274178;
    return (x - 0.5) * log_lanes(x) - x + half_log_two_pi + series * inverse - correction;
}

TARGET static void lgamma_each(double *values, int count) {
    FOR_LANES(count, store_some(values + j, n, lgamma_lanes(load_some(values + j, n, 8))));
}

TARGET static void round_to_grid(const double *values, double shifter, int count, double *out) {
    FOR_LANES(count, store_some(out + j, n, (load_some(values + j, n, 0) + shifter) - shifter));
}

TARGET static void add_scaled(const double *values, double factor, int count, double *sums) {
    FOR_LANES(count, store_some(sums + j, n,
                                load_some(sums + j, n, 0) + factor * load_some(values + j, n, 0)));
}

TARGET static inline lanes weigh(cs_row_terms terms, int j, int n, double *weights) {
    lanes weight = load_some(terms.cells + j, n, 0);
    if (terms.toggled != NULL) {
        weight += terms.sign * load_some(terms.toggled + j, n, 0);
    }
    weight += load_some(terms.before + j, n, -INFINITY);
    if (terms.by_length != NULL) {
        weight += load_some(terms.by_length + j, n, 0);
    }
    store_some(weights + j, n, weight);
    return weight;
}

TARGET static double log_sum_exp(const cs_row_terms *terms, int count, double *weights) {
    const cs_row_terms copy = *terms;
    lanes top = splat(-INFINITY);
    FOR_LANES(count, top = larger(top, weigh(copy, j, n, weights)));
    const double largest = largest_lane(top);
    if (largest == -INFINITY) {
        return largest;
    }
    /* The floor keeps exp off its slow path, and what it adds is far below rounding. */
    const lanes floor = splat(-100);
    lanes sum = splat(0);
    FOR_LANES(count,
              sum += exp_lanes(larger(floor, load_some(weights + j, n, -INFINITY) - largest)));
    return largest + log(lane_sum(sum));
}

const cs_vector_loops LOOPS = {exp_each,      log_each,   lgamma_each,
                               round_to_grid, add_scaled, log_sum_exp};
