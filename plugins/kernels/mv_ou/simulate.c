/* Series from the kernel's own model, with one correlation between all pairs of dimensions. */
#include "mv_ou.h"

static const coshift_option options[] = {
    {"dimensions", COSHIFT_INTEGER, "2", "[1, 24]", "values at each time"},
    {"mean", COSHIFT_PER_REGIME, "auto", NULL,
     "each regime's level in every dimension; auto draws N(0, 1) for each"},
    {"sd", COSHIFT_PER_REGIME, "auto", "[0, 1e100]",
     "each regime's standard deviation; auto is log-normal about 0.5 in each dimension"},
    {"correlation", COSHIFT_PER_REGIME, "auto", "[-1, 1]",
     "each regime's correlation between dimensions; auto is uniform from 0 to 0.8"},
    {"gamma", COSHIFT_NUMBER, "0", "[0, 1)", "correlation of neighbouring points"},
    {0}};

static int n_dims(const coshift_host *host) {
    return (int)coshift_number(host, "dimensions");
}

/* Standard normal in each dimension. Stretching their common part gives the correlation. */
static void draw_noise(coshift_random *random, int count, double correlation, double *noise) {
    double common = 0;
    for (int dim = 0; dim < count; dim++) {
        noise[dim] = coshift_normal(random);
        common += noise[dim] / count;
    }
    for (int dim = 0; dim < count; dim++) {
        noise[dim] = sqrt(1 - correlation) * (noise[dim] - common) +
                     sqrt(1 + (count - 1) * correlation) * common;
    }
}

static coshift_status simulate(const coshift_host *host, coshift_order order, int n_times,
                               coshift_random *random, double *values) {
    const int count = n_dims(host);
    for (int b = 0; b <= order.n_changes; b++) {
        const double correlation =
            coshift_block_value_or(host, "correlation", b, 0.8 * coshift_uniform(random));
        if (1 + (count - 1) * correlation < 0) {
            return host->fail(host, COSHIFT_BAD_CONFIG,
                              "%d dimensions cannot all have a correlation below -1/%d", count,
                              count - 1);
        }
        double mean[MV_OU_MOST_DIMS];
        double sd[MV_OU_MOST_DIMS];
        double deviation[MV_OU_MOST_DIMS] = {0};
        for (int dim = 0; dim < count; dim++) {
            mean[dim] = coshift_block_value_or(host, "mean", b, coshift_normal(random));
            sd[dim] =
                coshift_block_value_or(host, "sd", b, 0.5 * exp(0.25 * coshift_normal(random)));
        }
        const int start = coshift_block_start(order, b);
        for (int t = start; t < coshift_block_end(order, b, n_times); t++) {
            const double gamma = t == start ? 0 : coshift_number(host, "gamma");
            double noise[MV_OU_MOST_DIMS];
            draw_noise(random, count, correlation, noise);
            for (int dim = 0; dim < count; dim++) {
                deviation[dim] = gamma * deviation[dim] + sqrt(1 - gamma * gamma) * noise[dim];
                values[(ptrdiff_t)dim * n_times + t] = mean[dim] + sd[dim] * deviation[dim];
            }
        }
    }
    return COSHIFT_OK;
}

const coshift_simulation mv_ou_simulation = {options, n_dims, simulate};
