/* The families of `kernel: auto` against their models' covariances, written out in full. */
#include "support/kernel_probe.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>

enum { N = 12 };
static const double y[N] = {NAN, 2.3, 1.1, NAN, 1.8, 4.9, 5.3, 4.4, NAN, NAN, 9.4, 8.7};
static const double a = 2.5, b = 0.7, c = 0.6, g = 0.55;

/* The log of the integral over eta ~ Gamma(a, b) of N(values; 0, covariance / eta), times
 * (eta / 2 pi) to the power of half the values that tempering has `lost`. */
static double integrate_precision(double covariance[N][N], const double *values, size_t count,
                                  double lost) {
    if (count == 0) {
        return 0;
    }
    gsl_matrix_view k = gsl_matrix_view_array_with_tda(covariance[0], count, count, N);
    double solved[N];
    gsl_vector_view x = gsl_vector_view_array(solved, count);
    const gsl_vector_const_view v = gsl_vector_const_view_array(values, count);
    gsl_linalg_cholesky_decomp1(&k.matrix);
    gsl_linalg_cholesky_solve(&k.matrix, &v.vector, &x.vector);
    double squares = 0;
    double scale = 1;
    for (size_t i = 0; i < count; i++) {
        squares += values[i] * solved[i];
        scale *= sqrt(2 * M_PI) * covariance[i][i];
    }
    double mass = 0;
    for (int i = -1500; i < 500; i++) {
        const double eta = exp(0.01 * i);
        mass += 0.01 * eta * gsl_ran_gamma_pdf(eta, a, 1 / b) * pow(eta, 0.5 * (double)count) *
                pow(eta / (2 * M_PI), -lost / 2) * exp(-eta * squares / 2);
    }
    return log(mass / scale);
}

/* A normal density to the power p is one with 1 / p times the variance, up to a factor. */
static double dense_line(const double *values, int start, int end, bool tilted, double p) {
    double covariance[N][N];
    double seen[N];
    int times[N];
    size_t count = 0;
    for (int t = start; t < end; t++) {
        seen[count] = values[t];
        times[count] = t;
        count += isnan(values[t]) ? 0 : 1;
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            const double tilts = (2.0 * times[i] + 1 - start - end) *
                                 (2.0 * times[j] + 1 - start - end) / pow(end - start, 2);
            covariance[i][j] = pow(g, abs(times[i] - times[j])) / p + (1 + tilted * tilts) / c;
        }
    }
    double log_determinant = 0; /* of the noise's correlations */
    for (size_t i = 1; i < count; i++) {
        log_determinant += log1p(-pow(g, 2 * (times[i] - times[i - 1])));
    }
    return integrate_precision(covariance, seen, count, (1 - p) * (double)count) +
           (1 - p) * log_determinant / 2 - (double)count * log(p) / 2;
}

static double dense_trend(const double *values, int start, int end) {
    return dense_line(values, start, end, true, 1);
}

typedef struct steps {
    size_t count;
    int times[N];
    int spans[N];
    double sizes[N]; /* in usual steps */
    double unit;
} steps;

static steps steps_of(const double *values) {
    steps all = {0};
    double scratch[N];
    for (int last = 1, t = 2; t < N; t++) {
        if (!isnan(values[t])) {
            all.times[all.count] = t;
            all.spans[all.count] = t - last;
            all.sizes[all.count] = values[t] - values[last];
            scratch[all.count++] = (values[t] - values[last]) / (t - last);
            last = t;
        }
    }
    const double centre = gsl_stats_median(scratch, 1, all.count);
    size_t n_off = 0;
    for (size_t i = 0; i < all.count; i++) {
        all.sizes[i] -= centre * all.spans[i];
        scratch[n_off] = fabs(all.sizes[i]) / sqrt(all.spans[i]);
        n_off += scratch[n_off] > 1e-12 ? 1 : 0;
    }
    all.unit = gsl_stats_median(scratch, 1, n_off) / 0.6744897501960817;
    for (size_t i = 0; i < all.count; i++) {
        all.sizes[i] /= all.unit;
    }
    return all;
}

static double dense_steps(const steps *all, size_t from, size_t to) {
    double covariance[N][N];
    for (size_t i = from; i < to; i++) {
        for (size_t j = from; j < to; j++) {
            const int apart = abs(all->times[i] - all->times[j]);
            const bool linked = all->spans[i] * all->spans[j] == 1 && apart == abs((int)i - (int)j);
            const double noise = i == j ? all->spans[i] : linked ? pow(g, apart) : 0;
            covariance[i - from][j - from] = noise + all->spans[i] * all->spans[j] / c;
        }
    }
    return integrate_precision(covariance, all->sizes + from, to - from, 0);
}

static double dense_walk(const double *values, int start, int end) {
    const steps all = steps_of(values);
    size_t from = 0;
    size_t to = 0;
    double seen[N] = {values[1]};
    for (size_t i = 0; i < all.count; i++) {
        from += all.times[i] < start ? 1 : 0;
        to += all.times[i] < end ? 1 : 0;
        seen[i + 1] = values[all.times[i]];
    }
    if (start <= 1 && end > 1) {
        const double off = values[1] - gsl_stats_mean(seen, 1, all.count + 1);
        return dense_steps(&all, 0, to) +
               log(all.unit * gsl_ran_cauchy_pdf(off, gsl_stats_sd(seen, 1, all.count + 1)));
    }
    return from == to ? 0
                      : log(0.5 * exp(dense_steps(&all, from, to)) +
                            0.5 * gsl_ran_cauchy_pdf(all.sizes[from], 3 * sqrt(all.spans[from])) *
                                exp(dense_steps(&all, from + 1, to)));
}

static void assert_every_block(const char *options, double (*dense)(const double *, int, int)) {
    for (int logs = 0; logs < 2; logs++) {
        double values[N];
        for (int t = 0; t < N; t++) {
            values[t] = logs ? log(y[t]) : y[t];
        }
        test_probe probe;
        test_probe_make(&probe,
                        test_format("{%s, a: %g, b: %g, c: %g, gamma: %g, log: %s}", options, a, b,
                                    c, g, logs ? "true" : "false"),
                        y, 1, N);
        const coshift_rows *rows = probe.run.plan.kernels.items[0].rows;
        for (int end = 1; end <= N; end++) {
            double row[N];
            rows->row(probe.state, end, 0, end, row);
            for (int start = 0; start < end; start++) {
                double cell = 0;
                rows->row(probe.state, end, start, 1, &cell);
                assert_true(cell == row[start]);
                assert_near(cell, dense(values, start, end), 1e-8);
                assert_near(test_probe_block(&probe, start, end), cell, 1e-10);
            }
        }
        test_run_free(&probe.run);
    }
}

static void trend_with_memory_matches_its_integral(void **unused) {
    (void)unused;
    assert_every_block("plugin: trend, standardize: false", dense_trend);
}

static void walk_matches_its_integral(void **unused) {
    (void)unused;
    assert_every_block("plugin: walk, jump: 3", dense_walk);
}

/* Without gaps, ou takes another path through its rows. */
static void a_power_is_applied_inside_the_integral(void **unused) {
    (void)unused;
    static const double whole[N] = {0.4, 2.3, 1.1, 0.2, 1.8, 4.9, 5.3, 4.4, 6, 7.7, 9.4, 8.7};
    for (int each = 0; each < 4; each++) {
        const bool tilted = each % 2;
        const double *values = each < 2 ? y : whole;
        test_probe probe;
        test_probe_make(
            &probe,
            test_format("{plugin: %s, standardize: false, a: %g, b: %g, c: %g, gamma: %g}",
                        tilted ? "trend" : "ou", a, b, c, g),
            values, 1, N);
        const cs_candidate *kernel = &probe.run.plan.kernels.items[0];
        kernel->tempering.set_power(probe.state, 0.4);
        for (int end = 1; end <= N; end++) {
            double row[N];
            kernel->rows->row(probe.state, end, 0, end, row);
            for (int start = 0; start < end; start++) {
                assert_near(row[start], dense_line(values, start, end, tilted, 0.4), 1e-8);
                assert_near(test_probe_block(&probe, start, end), row[start], 1e-10);
            }
        }
        test_run_free(&probe.run);
    }
}

static double log_density(const char *kernel, const double *values) {
    test_probe probe;
    test_probe_make(&probe, kernel, values, 1, N);
    const double total = test_probe_block(&probe, 0, N) +
                         probe.run.plan.kernels.items[0].density->log_jacobian(probe.state, 0, N);
    test_run_free(&probe.run);
    return total;
}

static void densities_follow_a_change_of_variables(void **unused) {
    (void)unused;
    static const char *const kernels[] = {"ou", "trend", "walk"};
    double scaled[N];
    double logs[N];
    double log_product = 0;
    for (int t = 0; t < N; t++) {
        scaled[t] = 1000 * y[t];
        logs[t] = log(y[t]);
        log_product += isnan(y[t]) ? 0 : logs[t];
    }
    for (int k = 0; k < CS_COUNT(kernels); k++) {
        assert_near(log_density(kernels[k], scaled), log_density(kernels[k], y) - 8 * log(1000),
                    1e-8);
        assert_near(log_density(test_format("{plugin: %s, log: true}", kernels[k]), y),
                    log_density(kernels[k], logs) - log_product, 1e-8);
    }
}

static void a_walk_on_logs_reports_growth_and_its_jump(void **unused) {
    (void)unused;
    enum { LENGTH = 400 };
    coshift_random random = coshift_random_stream(3, 0);
    double values[LENGTH] = {100};
    for (int t = 1; t < LENGTH; t++) {
        values[t] = values[t - 1] *
                    (t < 200    ? 1.03
                     : t == 200 ? 0.7
                                : 0.99) *
                    exp(0.01 * coshift_normal(&random));
    }
    test_probe probe;
    test_probe_make(&probe, "{plugin: walk, log: true}", values, 1, LENGTH);
    const double *fitted = NULL;
    const coshift_interval *late = test_probe_estimate(&probe, 200, LENGTH, &fitted);
    assert_near(late[0].mean, -0.01, 0.003);
    assert_near(late[1].mean, 0.01, 0.003);
    assert_near(late[2].mean, -0.3, 0.03);
    for (int t = 0; t < LENGTH; t++) {
        assert_near(fitted[t] / values[t], 1, 0.05);
    }
    test_run_free(&probe.run);
    values[7] = 0;
    assert_int_equal(test_try_probe(&probe, "{plugin: walk, log: true}", values, 1, LENGTH),
                     COSHIFT_BAD_DATA);
    assert_contains(coshift_context_error(probe.run.context), "the value at 8 is 0");
    test_run_free(&probe.run);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(trend_with_memory_matches_its_integral),
        cmocka_unit_test(walk_matches_its_integral),
        cmocka_unit_test(a_power_is_applied_inside_the_integral),
        cmocka_unit_test(densities_follow_a_change_of_variables),
        cmocka_unit_test(a_walk_on_logs_reports_growth_and_its_jump)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
