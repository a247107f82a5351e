/* With S(s, e) the marginal of a block's steps, its own is
 *     exp(log_step[s]) S(s, e) + exp(log_jump[s]) S(after[s], e). */
#include "walk.h"

/* log S for a run of starts. */
COSHIFT_LOOP void steps_row(const walk_series *s, int end, int first, int count,
                            double *restrict out) {
    count = coshift_skip_empty(&s->noise, end, first, count, out);
    double sharpenings[COSHIFT_ROW_LIMIT];
#pragma omp simd
    for (int j = 0; j < count; j++) {
        const walk_posterior p = walk_update(s, first + j, end);
        out[j] = p.rate;
        sharpenings[j] = p.weight * (1 / s->c);
    }
    coshift_regression_row(s->host, &s->noise, s->log_variance, end, first, count, sharpenings,
                           out);
}

static double steps_cell(const walk_series *s, int start, int end) {
    double cell = 0;
    steps_row(s, end, start, 1, &cell);
    return cell;
}

COSHIFT_LOOP void row_loop(const walk_series *s, int end, int first, int count,
                           double *restrict out) {
    count = coshift_skip_empty(&s->noise, end, first, count, out);
    if (count == 0) {
        return;
    }
    double steps[COSHIFT_ROW_LIMIT + 1];
    double lesser[COSHIFT_ROW_LIMIT];
    steps_row(s, end, first, count, steps);
    const int beyond = s->after[first + count - 1];
    steps[count] = beyond < end ? steps_cell(s, beyond, end) : 0;
#pragma omp simd
    for (int j = 0; j < count; j++) {
        const int after = s->after[first + j] - first;
        const double stepping = s->log_step[first + j] + steps[j];
        const double jumping = s->log_jump[first + j] + steps[after < count ? after : count];
        out[j] = coshift_at_least(stepping, jumping);
        lesser[j] = coshift_at_least(-50, -fabs(stepping - jumping));
    }
    s->host->exp_each(lesser, count);
    for (int j = 0; j < count; j++) {
        lesser[j] += 1;
    }
    s->host->log_each(lesser, count);
    for (int j = 0; j < count; j++) {
        out[j] += lesser[j];
    }
}
COSHIFT_ROW_FUNCTION(row, row_loop, walk_series);
const coshift_rows walk_rows = {row};

/* As steps_cell, but quicker for a single block. */
static double log_steps(const walk_series *s, int start, int end) {
    if (coshift_points(&s->noise, start, end) == 0) {
        return 0;
    }
    const walk_posterior p = walk_update(s, start, end);
    return coshift_regression_marginal(&s->noise, s->log_variance, start, end, p.rate,
                                       p.weight / s->c);
}

static double log_jumping(const walk_series *s, int start, int end) {
    return s->log_jump[start] + log_steps(s, s->after[start], end);
}

double walk_block(const void *state, int start, int end) {
    const walk_series *s = state;
    return coshift_points(&s->noise, start, end) == 0
               ? 0
               : coshift_log_add(s->log_step[start] + log_steps(s, start, end),
                                 log_jumping(s, start, end));
}

double walk_jump_probability(const walk_series *s, int start, int end) {
    return exp(log_jumping(s, start, end) - walk_block(s, start, end));
}
