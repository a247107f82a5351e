// A kernel in C++ that uses the headers' macros: standard normal values, whatever the regime.
#include <coshift/kit/kernel.h>

namespace {

struct series_state {
    const coshift_host *host;
    coshift_sum squares;
};

coshift_status create(const coshift_host *host, const coshift_series *series, void **made) {
    auto *state = static_cast<series_state *>(host->allocate(host, 1, sizeof(series_state)));
    if (state == nullptr || !coshift_sum_make(host, series->n_times, &state->squares)) {
        return COSHIFT_NO_MEMORY;
    }
    state->host = host;
    for (int t = 0; t < series->n_times; t++) {
        const double y = series->values[0][t];
        coshift_sum_add(state->squares, t, y * y + COSHIFT_LOG_TWO_PI);
    }
    *made = state;
    return COSHIFT_OK;
}

double block(const void *state, int start, int end) {
    return -0.5 * coshift_sum_over(static_cast<const series_state *>(state)->squares, start, end);
}

COSHIFT_LOOP void row_loop(const series_state *state, int end, int first, int count, double *out) {
    for (int j = 0; j < count; j++) {
        out[j] = -0.5 * coshift_sum_over(state->squares, first + j, end);
    }
}
COSHIFT_ROW_FUNCTION(row, row_loop, series_state);

const coshift_kernel kernel = {create, block, nullptr};
const coshift_rows rows = {row};
const coshift_ability abilities[] = {{COSHIFT_ROWS, &rows}, {nullptr, nullptr}};
const coshift_descriptor descriptor = {COSHIFT_KERNEL, "in_cpp", "1",      "A test's kernel",
                                       nullptr,        &kernel,  abilities};

} // namespace

COSHIFT_PLUGIN(&descriptor);
