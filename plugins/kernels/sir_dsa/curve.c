#include "curve.h"

#include <coshift/kit/vector.h>

#include <string.h>

/* A value in the first place, then its derivatives by LOG_S, LOG_I and LOG_BETA. */
typedef double dual __attribute__((vector_size(N_TERMS * sizeof(double))));

static const double stage_reach[4] = {0.5, 0.5, 1, 0};
static const double stage_weight[4] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};

/* One Runge-Kutta step, with the rates already multiplied by its length. */
COSHIFT_LOOP void step_duals(double beta, double recovery, dual *s, dual *i, dual *infected) {
    const dual derivatives_only = {0, beta, beta, beta};
    const dual by_beta = {0, 0, 0, beta};
    dual stage_s = *s;
    dual stage_i = *i;
    dual gained = {0};
    dual lost = {0};
#pragma GCC unroll 4
    for (int stage = 0; stage < 4; stage++) {
        const dual flow = (beta * stage_s + by_beta * stage_s[0]) * stage_i[0] +
                          derivatives_only * stage_i * stage_s[0];
        const dual recovered = recovery * stage_i;
        gained += stage_weight[stage] * flow;
        lost += stage_weight[stage] * recovered;
        stage_s = *s - stage_reach[stage] * flow;
        stage_i = *i - stage_reach[stage] * recovered + stage_reach[stage] * flow;
    }
    *s -= gained;
    *i = *i - lost + gained;
    *infected += gained;
}

COSHIFT_LOOP void trace(const sir_model *model, int start, int end, int substeps, double *state,
                        sir_block *block, double *incidence) {
    dual s = {state[0], state[0], 0, 0};
    dual i = {state[1], 0, state[1], 0};
    dual observed = {0};
    dual expected[N_TERMS] = {{0}};
    const double beta = block->beta / substeps;
    const double recovery = model->recovery_rate / substeps;
    for (int t = start; t < end; t++) {
        dual infected = {0};
        for (int substep = 0; substep < substeps; substep++) {
            step_duals(beta, recovery, &s, &i, &infected);
        }
        incidence[t] = infected[0];
        if (!isnan(model->counts[t])) {
            /* The value's place becomes 1, which is the derivative by LOG_N. */
            const dual gradient = infected * (1 / infected[0]);
            observed += model->counts[t] * gradient;
            for (int term = 0; term < N_TERMS; term++) {
                expected[term] += infected[term] * gradient;
            }
        }
        if (s[0] < LEAST_SHARE || i[0] < LEAST_SHARE) {
            s = s[0] < LEAST_SHARE ? (dual){LEAST_SHARE} : s;
            i = i[0] < LEAST_SHARE ? (dual){LEAST_SHARE} : i;
        }
    }
    memcpy(block->observed, &observed, sizeof observed);
    memcpy(block->expected, expected, sizeof expected);
    for (int term = 0; term < N_TERMS; term++) {
        block->transition[LOG_N][term] = term == LOG_N;
        block->transition[LOG_S][term] = term == LOG_N ? 0 : s[term] / s[0];
        block->transition[LOG_I][term] = term == LOG_N ? 0 : i[term] / i[0];
    }
    state[0] = s[0];
    state[1] = i[0];
}
COSHIFT_PATHS(trace,
              (const sir_model *model, int start, int end, int substeps, double *state,
               sir_block *block, double *incidence),
              (model, start, end, substeps, state, block, incidence));

bool trace_block(const sir_model *model, int start, int end, double *s, double *i, sir_block *block,
                 double *incidence) {
    const int substeps = count_substeps(model, block->beta, *s, *i);
    if (substeps == 0 || !(block->beta * *s * *i > 1e-290)) {
        return false;
    }
    double state[2] = {*s, *i};
    trace_paths[model->host->instructions](model, start, end, substeps, state, block, incidence);
    *s = state[0];
    *i = state[1];
    return true;
}

void start_lanes(int count, const double *log_i0, sir_lanes *lanes) {
    *lanes = (sir_lanes){.count = count};
    for (int lane = 0; lane < count; lane++) {
        lanes->s[lane] = 1;
        lanes->i[lane] = exp(log_i0[lane]);
    }
}

COSHIFT_LOOP void step_lanes(double length, double recovery, sir_lanes *restrict lanes,
                             double *restrict infected) {
    for (int lane = 0; lane < lanes->count; lane++) {
        const double beta = length * lanes->beta[lane];
        double s = lanes->s[lane];
        double i = lanes->i[lane];
        double gained = 0;
        double ill = 0;
#pragma GCC unroll 4
        for (int stage = 0; stage < 4; stage++) {
            const double flow = beta * s * i;
            gained += stage_weight[stage] * flow;
            ill += stage_weight[stage] * i;
            s = lanes->s[lane] - stage_reach[stage] * flow;
            i = lanes->i[lane] + stage_reach[stage] * (flow - recovery * i);
        }
        s = lanes->s[lane] - gained;
        i = lanes->i[lane] + gained - recovery * ill;
        lanes->s[lane] = s > LEAST_SHARE ? s : LEAST_SHARE;
        lanes->i[lane] = i > LEAST_SHARE ? i : LEAST_SHARE;
        infected[lane] += gained;
    }
}

COSHIFT_LOOP void advance(const sir_model *model, int start, int end, int substeps,
                          sir_lanes *restrict lanes) {
    _Alignas(64) double infected[LANES];
    for (int t = start; t < end; t++) {
        const double count = model->counts[t];
        for (int lane = 0; lane < LANES; lane++) {
            infected[lane] = 1e-300;
        }
        for (int substep = 0; substep < substeps; substep++) {
            step_lanes(1.0 / substeps, model->recovery_rate / substeps, lanes, infected);
        }
        if (count >= 0) {
            for (int lane = 0; lane < lanes->count; lane++) {
                lanes->seen[lane] += infected[lane];
            }
        }
        if (count > 0) {
            model->host->log_each(infected, lanes->count);
            for (int lane = 0; lane < lanes->count; lane++) {
                lanes->log_sum[lane] += count * infected[lane];
            }
        }
    }
}
COSHIFT_PATHS(advance,
              (const sir_model *model, int start, int end, int substeps, sir_lanes *restrict lanes),
              (model, start, end, substeps, lanes));

void advance_lanes(const sir_model *model, int start, int end, sir_lanes *lanes) {
    int substeps = 1;
    for (int lane = 0; lane < lanes->count; lane++) {
        const int needed = count_substeps(model, lanes->beta[lane], lanes->s[lane], lanes->i[lane]);
        if (needed == 0) {
            lanes->beta[lane] = 0;
            lanes->i[lane] = LEAST_SHARE;
            lanes->log_sum[lane] = -INFINITY;
        }
        substeps = needed > substeps ? needed : substeps;
    }
    advance_paths[model->host->instructions](model, start, end, substeps, lanes);
}

double lane_log_likelihood(const sir_model *model, const sir_lanes *lanes, int lane) {
    return model->temper * (lanes->log_sum[lane] - model->total * log(lanes->seen[lane]));
}
