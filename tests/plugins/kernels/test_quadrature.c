/* The quadrature kit and its kernels, against GSL's densities under its adaptive integration. */
#include "support/kernel_probe.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_integration.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { N = 300 };

/* Integrands are over x, the log of the parameter, and are divided by exp(offset). */
typedef struct block {
    const double *y;
    int start, end;
    double spread;
    double offset;
} block;

static double student(double x, void *data) {
    const block *b = data;
    const double precision = pow(b->spread / exp(x), 2);
    const double scale = exp(x) * sqrt(3.0 / 5);
    double sum = log(2 * precision * gsl_ran_gamma_pdf(precision, 1, 10));
    for (int t = b->start; t < b->end; t++) {
        sum += isnan(b->y[t]) ? 0 : log(gsl_ran_tdist_pdf(b->y[t] / scale, 5) / scale);
    }
    return exp(sum - b->offset);
}

static double negative_binomial(double x, void *data) {
    const block *b = data;
    double sum = log(gsl_ran_gaussian_pdf(x - log(10), 1.5));
    for (int t = b->start; t < b->end; t++) {
        const double p = 3 / (3 + exp(x) * b->y[N + t]);
        sum += isnan(b->y[t]) ? 0 : log(gsl_ran_negative_binomial_pdf((unsigned)b->y[t], p, 3));
    }
    return exp(sum - b->offset);
}

/* In short pieces, so that no narrow peak is missed. */
static double integral(double (*integrand)(double, void *), block *b, double upper) {
    gsl_integration_workspace *space = gsl_integration_workspace_alloc(100);
    const gsl_function function = {integrand, b};
    const double width = (upper + 12) / 30;
    double total = 0;
    for (int i = 0; i < 30; i++) {
        double piece = 0;
        double error = 0;
        gsl_integration_qag(&function, -12 + i * width, -12 + (i + 1) * width, 1e-9, 1e-8, 100,
                            GSL_INTEG_GAUSS21, space, &piece, &error);
        total += piece;
    }
    gsl_integration_workspace_free(space);
    return total;
}

static void assert_integrates(test_probe *probe, double (*integrand)(double, void *), block b) {
    const int blocks[][2] = {{0, N},    {0, 1},   {7, 9},    {40, 41}, {38, 43},
                             {11, 149}, {150, N}, {99, 217}, {3, 290}};
    for (int i = 0; i < CS_COUNT(blocks); i++) {
        b.start = blocks[i][0];
        b.end = blocks[i][1];
        b.offset = test_probe_block(probe, b.start, b.end);
        assert_near(log(integral(integrand, &b, 15)), 0, 1e-4);
        const coshift_interval *interval = test_probe_estimate(probe, b.start, b.end, NULL);
        assert_near(integral(integrand, &b, log(interval->lower)), 0.05, 1e-3);
        assert_near(integral(integrand, &b, log(interval->upper)), 0.95, 1e-3);
    }
    assert_near(test_probe_block(probe, 20, 21), 0, 0);
    assert_false(test_said(&probe->run, "integration"));
    test_run_free(&probe->run);
}

static void student_t_matches_an_integral(void **unused) {
    (void)unused;
    coshift_random random = coshift_random_stream(1, 0);
    const gsl_rng rng = coshift_gsl_rng(&random);
    double y[N];
    double sizes[N];
    for (int t = 0; t < N; t++) {
        y[t] = t == 40 ? 30 : gsl_ran_tdist(&rng, 5) * (t < 150 ? 0.01 : 0.06);
        sizes[t] = fabs(y[t]);
    }
    y[20] = NAN;
    sizes[20] = sizes[N - 1];
    const double spread = gsl_stats_median(sizes, 1, N - 1) / 0.6744897501960817;
    test_probe probe;
    test_probe_make(&probe, "{plugin: student_t, degrees_of_freedom: 5, mean: 0}", y, 1, N);
    assert_integrates(&probe, student, (block){.y = y, .spread = spread});
}

static void draw_counts(double *y) {
    coshift_random random = coshift_random_stream(1, 0);
    const gsl_rng rng = coshift_gsl_rng(&random);
    for (int t = 0; t < N; t++) {
        y[N + t] = 1 + t % 3;
        y[t] = gsl_ran_negative_binomial(&rng, 3 / (3 + (t < 150 ? 2 : 30) * y[N + t]), 3);
    }
    y[20] = NAN;
}

static void negative_binomial_matches_an_integral(void **unused) {
    (void)unused;
    double y[2 * N];
    draw_counts(y);
    test_probe probe;
    test_probe_make(&probe, "{plugin: negative_binomial, size: 3, median_rate: 10}", y, 2, N);
    assert_integrates(&probe, negative_binomial, (block){.y = y});
}

static void a_measured_size_fits_better_than_half_or_twice_the_true_one(void **unused) {
    (void)unused;
    double y[2 * N];
    draw_counts(y);
    const char *const sizes[] = {"auto", "1.5", "6"};
    double fits[3];
    for (int i = 0; i < 3; i++) {
        test_probe probe;
        test_probe_make(&probe, test_format("{plugin: negative_binomial, size: %s}", sizes[i]), y,
                        2, N);
        fits[i] = test_probe_block(&probe, 0, 150) + test_probe_block(&probe, 150, N);
        test_run_free(&probe.run);
    }
    assert_true(fits[0] > fits[1] && fits[0] > fits[2]);
}

static void two_parameters_match_a_closed_form(void **unused) {
    (void)unused;
    const double y[] = {0.3, -0.5, 0.1, 0.9, 1.4, 1.1, 0.2, 0.8, -0.2, 0.5};
    test_probe grid;
    test_probe exact;
    test_probe_make(&grid, TEST_FIXTURES "/normal_on_grid.so", y, 1, CS_COUNT(y));
    test_probe_make(&exact, "{plugin: ou, gamma: 0, a: 6, b: 1, c: 1, standardize: false}", y, 1,
                    CS_COUNT(y));
    for (int end = 1; end <= CS_COUNT(y); end++) {
        for (int start = 0; start < end; start++) {
            assert_near(test_probe_block(&grid, start, end), test_probe_block(&exact, start, end),
                        1e-4);
        }
    }
    const coshift_interval *found = test_probe_estimate(&grid, 2, 9, NULL);
    const coshift_interval *wanted = test_probe_estimate(&exact, 2, 9, NULL);
    for (int i = 0; i < 2; i++) {
        assert_near(found[i].mean, wanted[i].mean, 1e-3);
        assert_near(found[i].lower, wanted[i].lower, 1e-3);
        assert_near(found[i].upper, wanted[i].upper, 1e-3);
    }
    test_run_free(&grid.run);
    test_run_free(&exact.run);
}

/* Large, nearly Poisson counts have posteriors narrower than the largest grid's step. */
static void a_grid_that_is_too_coarse_is_not_silent(void **unused) {
    (void)unused;
    const char *kernel = "{plugin: negative_binomial, size: 1e6, log_rate_sd: 10, median_rate: 1}";
    test_probe probe;
    test_probe_make(&probe, kernel, (double[]){3e4, 3e4, 3e4, 3e4}, 1, 4);
    assert_true(test_said(&probe.run, "leaves errors of about"));
    test_run_free(&probe.run);
    assert_int_equal(test_try_probe(&probe, kernel, (double[]){1e8, 2e8, 3e8, 4e8}, 1, 4),
                     COSHIFT_SKIP_SERIES);
    test_run_free(&probe.run);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(student_t_matches_an_integral),
        cmocka_unit_test(negative_binomial_matches_an_integral),
        cmocka_unit_test(a_measured_size_fits_better_than_half_or_twice_the_true_one),
        cmocka_unit_test(two_parameters_match_a_closed_form),
        cmocka_unit_test(a_grid_that_is_too_coarse_is_not_silent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
