/* A block marginal that approximates the model, for proposals to draw orders from.
 *
 * Blocks are tied to each other only by S and I at their start. Take S from the sketch, and give
 * log(N I) a normal law around the sketch's value, which comes from earlier counts alone. Then
 *
 *     log mean count = log beta + log S + log(N I(start)) + beta (clock - clock[start])
 *                      - recovery_rate (time - start),
 *
 * a straight line in the clock. With the Poisson log likelihood taken to second order this is a
 * weighted regression, whose sums make a block O(1). The level is integrated out exactly, and log
 * beta by Laplace's method. */
#include "sir_dsa.h"

#include <coshift/kit/vector.h>

enum { CHUNK = 128, N_ITERATIONS = 3 };

/* As a function of beta, a block's log likelihood is
 *     constant + beta (slope - beta spread / 2) - precision (level - log beta - beta lever)^2 / 2
 */
typedef struct regressions {
    double constant[CHUNK];
    double slope[CHUNK];
    double spread[CHUNK];
    double precision[CHUNK];
    double level[CHUNK];
    double lever[CHUNK];
    double dilution[CHUNK]; /* of the level's precision, by the doubt about the start */
    double beta[CHUNK];
    double logs[CHUNK];
} regressions;

COSHIFT_LOOP void regress(const sir_model *model, int end, int first, int count,
                          regressions *restrict cells) {
    const sir_sums sums = model->sums;
    const sir_sketch sketch = model->sketch;
    const double from_prior = log(sketch.population) + model->log_i0_median;
    for (int j = 0; j < count; j++) {
        const int start = first + j;
        const double w = sums.w[end] - sums.w[start];
        const double wc = sums.wc[end] - sums.wc[start];
        const double wr = sums.wr[end] - sums.wr[start];
        const double inverse = 1 / (w + 1e-12);
        const double mean_c = wc * inverse;
        const double mean_r = wr * inverse;
        const double log_pool = sketch.log_pool[start];
        cells->constant[j] =
            model->log_gamma_constant - (sums.wrr[end] - sums.wrr[start] - wr * mean_r) / 2;
        cells->slope[j] = sums.wcr[end] - sums.wcr[start] - wc * mean_r;
        cells->spread[j] = coshift_at_least(0, sums.wcc[end] - sums.wcc[start] - wc * mean_c);
        cells->dilution[j] = 1 + w * sketch.pool_variance[start];
        cells->precision[j] = w / cells->dilution[j];
        cells->level[j] =
            mean_r - (start == 0 ? from_prior : log_pool) - model->recovery_rate * start;
        cells->lever[j] = mean_c - sketch.clock[start];

        const double weight = model->temper * sketch.root_pool[start] * sketch.root_pool[end];
        const double growth = coshift_at_least(0, sketch.log_pool[end] - log_pool +
                                                      model->recovery_rate * (end - start));
        cells->beta[j] = (model->shape + weight * growth) /
                         (model->rate + weight * (sketch.clock[end] - sketch.clock[start]));
        cells->logs[j] = cells->beta[j];
    }
}

/* One Gauss-Newton step in log beta. Leaves the height that it expects to reach in out, and the
 * argument of the next log in cells->logs. */
COSHIFT_LOOP void improve(const sir_model *model, int count, bool last, regressions *restrict cells,
                          double *restrict out) {
    for (int j = 0; j < count; j++) {
        const double beta = cells->beta[j];
        const double miss = cells->level[j] - cells->logs[j] - beta * cells->lever[j];
        const double reach = 1 + beta * cells->lever[j];
        const double pull = cells->slope[j] - model->rate;
        const double gradient = model->shape + beta * (pull - beta * cells->spread[j]) +
                                cells->precision[j] * miss * reach;
        const double curvature =
            beta * (model->rate + beta * cells->spread[j]) + cells->precision[j] * reach * reach;
        const double step = -coshift_at_least(-2, -coshift_at_least(-0.7, gradient / curvature));
        out[j] = cells->constant[j] + model->shape * cells->logs[j] +
                 beta * (pull - beta * cells->spread[j] / 2) -
                 cells->precision[j] * miss * miss / 2 + step * (gradient - step * curvature / 2);
        cells->beta[j] = beta * (1 + step);
        cells->logs[j] = last ? curvature * cells->dilution[j] : cells->beta[j];
    }
}

COSHIFT_LOOP void fill_chunk(const sir_model *model, int end, int first, int count,
                             double *restrict out) {
    _Alignas(64) regressions cells;
    regress(model, end, first, count, &cells);
    for (int iteration = 1; iteration <= N_ITERATIONS; iteration++) {
        model->host->log_each(cells.logs, count);
        improve(model, count, iteration == N_ITERATIONS, &cells, out);
    }
    model->host->log_each(cells.logs, count);
    for (int j = 0; j < count; j++) {
        out[j] += (COSHIFT_LOG_TWO_PI - cells.logs[j]) / 2;
    }
}
COSHIFT_PATHS(fill_chunk,
              (const sir_model *model, int end, int first, int count, double *restrict out),
              (model, end, first, count, out));

void stand_in_row(const void *state, int end, int first, int count, double *out) {
    const sir_model *model = state;
    for (int done = 0; done < count; done += CHUNK) {
        const int size = count - done < CHUNK ? count - done : CHUNK;
        fill_chunk_paths[model->host->instructions](model, end, first + done, size, out + done);
    }
}

double stand_in_block(const void *state, int start, int end) {
    double value = 0;
    stand_in_row(state, end, start, 1, &value);
    return value;
}
