/* The block marginal of mv_ou. Its determinants are taken side by side for a tile of blocks, so
 * that each step of the elimination is a loop that vectorises. */
#include "mv_ou.h"

enum { TILE = 32 };

/* Gaussian elimination on rate, whose pivots multiply to its determinant. None is truly below b. */
COSHIFT_LOOP void eliminate(const mv_ou_series *s, int count, double (*restrict rate)[TILE],
                            double *restrict pivots) {
    for (int k = 0; k < s->n_dims; k++, pivots += count) {
        double per_pivot[TILE];
        for (int j = 0; j < count; j++) {
            pivots[j] = coshift_at_least(s->noise.b, rate[mv_ou_pair(k, k)][j]);
            per_pivot[j] = 1 / pivots[j];
        }
        for (int row = k + 1; row < s->n_dims; row++) {
            for (int column = k + 1; column <= row; column++) {
                double *cell = rate[mv_ou_pair(row, column)];
                const double *left = rate[mv_ou_pair(row, k)];
                const double *above = rate[mv_ou_pair(column, k)];
#pragma omp simd
                for (int j = 0; j < count; j++) {
                    cell[j] -= left[j] * per_pivot[j] * above[j];
                }
            }
        }
    }
}

/* Each of these blocks holds a point. */
COSHIFT_LOOP void score_tile(const mv_ou_series *s, int end, int first, int count,
                             double *restrict out) {
    double rate[MV_OU_MOST_PAIRS][TILE];
    double logs[(MV_OU_MOST_DIMS + 1) * TILE]; /* the weights over c, then each pivot */
    double per_weight[TILE];
    const double per_c = 1 / s->c;
    for (int j = 0; j < count; j++) {
        logs[j] = mv_ou_weight(s, first + j, end) * per_c;
        per_weight[j] = 1 / mv_ou_weight(s, first + j, end);
        out[j] = 0;
    }
    for (int row = 0; row < s->n_dims; row++) {
        for (int column = 0; column <= row; column++) {
            for (int j = 0; j < count; j++) {
                rate[mv_ou_pair(row, column)][j] =
                    mv_ou_rate(s, row, column, first + j, end, per_weight[j]);
            }
        }
    }
    eliminate(s, count, rate, logs + count);
    s->host->log_each(logs, (s->n_dims + 1) * count);
    for (int k = 1; k <= s->n_dims; k++) {
        for (int j = 0; j < count; j++) {
            out[j] += logs[k * count + j];
        }
    }
    coshift_noise_row(&s->noise, end, first, count, out);
    for (int j = 0; j < count; j++) {
        const double innovation = coshift_lagged_over(s->log_innovation, first + j, end);
        out[j] -= 0.5 * s->n_dims * (innovation + logs[j]);
    }
}

COSHIFT_LOOP void row_loop(const mv_ou_series *s, int end, int first, int count,
                           double *restrict out) {
    count = coshift_skip_empty(&s->noise, end, first, count, out);
    for (int done = 0; done < count; done += TILE) {
        score_tile(s, end, first + done, count - done < TILE ? count - done : TILE, out + done);
    }
}
COSHIFT_ROW_FUNCTION(row, row_loop, mv_ou_series);

double mv_ou_block(const void *state, int start, int end) {
    double cell = 0;
    row(state, end, start, 1, &cell);
    return cell;
}

const coshift_rows mv_ou_rows = {row};
