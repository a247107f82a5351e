/* A coshift kernel: in each regime, values scatter normally about a level of that regime's own.
 * To make it yours, change the options, what create sums, and the formula in block. */
#include <coshift/kernel.h>

#include <math.h>

/* The host checks a config against these, and `coshift plugins show` prints them. */
static const coshift_option options[] = {
    {"noise_sd", COSHIFT_NUMBER, "1", "(0, inf)", "the standard deviation about the level"},
    {"level_sd", COSHIFT_NUMBER, "10", "(0, inf)", "that of the level's prior, whose mean is 0"},
    {NULL, 0, NULL, NULL, NULL},
};

/* Totals over the times before t, so that any block costs two look-ups. */
typedef struct totals {
    double count, sum, squares;
} totals;

typedef struct state {
    double noise_variance, level_variance;
    totals *before;
} state;

/* Called once for each series. The host frees what it allocates. */
static coshift_status create(const coshift_host *host, const coshift_series *series, void **made) {
    state *self = host->allocate(host, 1, sizeof *self);
    totals *before = host->allocate(host, series->n_times + 1, sizeof *before);
    if (!self || !before) {
        return host->fail(host, COSHIFT_NO_MEMORY, "out of memory");
    }
    for (int t = 0; t < series->n_times; t++) {
        const double y = series->values[0][t]; /* NaN when missing */
        const totals old = before[t];
        before[t + 1] = isnan(y) ? old : (totals){old.count + 1, old.sum + y, old.squares + y * y};
    }
    *self = (state){pow(coshift_number(host, "noise_sd"), 2),
                    pow(coshift_number(host, "level_sd"), 2), before};
    *made = self;
    return COSHIFT_OK;
}

/* The log probability of the times start <= t < end, with the level integrated out. Several threads
 * call this at once, so it must not write to the state. */
static double block(const void *made, int start, int end) {
    const state *self = made;
    const double count = self->before[end].count - self->before[start].count;
    const double sum = self->before[end].sum - self->before[start].sum;
    const double squares = self->before[end].squares - self->before[start].squares;
    const double ratio = self->level_variance / self->noise_variance;
    const double residual = squares - sum * sum * ratio / (1 + count * ratio);
    return -0.5 * (count * log(6.283185307179586 * self->noise_variance) + log1p(count * ratio) +
                   residual / self->noise_variance);
}

static const coshift_kernel kernel = {create, block, NULL};
static const coshift_descriptor descriptor = {
    COSHIFT_KERNEL, "@NAME@", "0.1.0", "a level per regime, with known noise",
    options,        &kernel,  NULL};
COSHIFT_PLUGIN(&descriptor);
