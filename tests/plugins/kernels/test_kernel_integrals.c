/* Each kernel's marginal and estimates against its model's densities, integrated numerically. */
#include "support/kernel_probe.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>

enum { N = 8 };
static const double reals[3][N] = {{0.3, -1.1, NAN, 0.8, 1.9, NAN, NAN, 0.4},
                                   {-0.6, -0.2, NAN, 1.3, 0.7, NAN, NAN, -0.9},
                                   {1.0, 0.5, NAN, -0.4, 0.1, NAN, NAN, 1.6}};
static const double counts[2][N] = {{3, 0, NAN, 7, 12, 0, 5, 2}, {9, 4, 6, 11, 12, 0, NAN, 30}};
static const int blocks[][2] = {{0, N}, {1, 2}, {2, 5}, {3, 7}};

/* The density of a block's values and its one parameter, which is a function of x. */
typedef double joint_density(double x, int start, int end, double *parameter);

/* Integrates over x, by the trapezoid rule, which converges fast on such smooth peaks. */
static void assert_matches_integral(test_probe *probe, joint_density *density) {
    const double step = 0.002;
    for (int b = 0; b < CS_COUNT(blocks); b++) {
        const int start = blocks[b][0];
        const int end = blocks[b][1];
        const coshift_interval estimate = test_probe_estimate(probe, start, end, NULL)[0];
        double mass = 0, mean = 0, below = 0, above = 0;
        for (int i = -12000; i <= 12000; i++) {
            double parameter = 0;
            const double weight = step * density(i * step, start, end, &parameter);
            mass += weight;
            mean += weight * parameter;
            below += parameter < estimate.lower ? weight : 0;
            above += parameter > estimate.upper ? weight : 0;
        }
        assert_near(test_probe_block(probe, start, end), log(mass), 1e-8);
        assert_near(estimate.mean, mean / mass, 1e-7);
        assert_near(below / mass, 0.05, 1e-3); /* half a step of the grid */
        assert_near(above / mass, 0.05, 1e-3);
    }
    assert_near(test_probe_block(probe, 2, 3), 0, 1e-12);
    assert_true(isnan(test_probe_estimate(probe, 2, 3, NULL)[0].mean));
    test_run_free(&probe->run);
}

static double variance_density(double x, int start, int end, double *sd) {
    *sd = exp(-x / 2);
    double density = exp(x) * gsl_ran_gamma_pdf(exp(x), 2.5, 1 / 0.7);
    for (int t = start; t < end; t++) {
        density *= isnan(reals[0][t]) ? 1 : gsl_ran_gaussian_pdf(reals[0][t] - 0.2, *sd);
    }
    return density;
}

static void variance_matches_its_integral(void **unused) {
    (void)unused;
    test_probe probe;
    test_probe_make(&probe, "{plugin: variance, mean: 0.2, a: 2.5, b: 0.7, standardize: false}",
                    reals[0], 1, N);
    assert_matches_integral(&probe, variance_density);
}

static double poisson_with(const double *exposures, double x, int start, int end, double *rate) {
    *rate = exp(x);
    double density = *rate * gsl_ran_gamma_pdf(*rate, 1.5, 1 / 0.8);
    for (int t = start; t < end; t++) {
        const double exposure = exposures != NULL ? exposures[t] : 1;
        if (!isnan(counts[0][t]) && exposure > 0) {
            density *= gsl_ran_poisson_pdf((unsigned)counts[0][t], *rate * exposure);
        }
    }
    return density;
}

static double poisson_density(double x, int start, int end, double *rate) {
    return poisson_with(NULL, x, start, end, rate);
}

static double exposed_density(double x, int start, int end, double *rate) {
    return poisson_with(counts[1], x, start, end, rate);
}

static void poisson_matches_its_integral(void **unused) {
    (void)unused;
    test_probe probe;
    test_probe_make(&probe, "{plugin: poisson, a: 1.5, b: 0.8}", counts[0], 1, N);
    assert_matches_integral(&probe, poisson_density);
    test_probe_make(&probe, "{plugin: poisson, a: 1.5, b: 0.8}", (const double *)counts, 2, N);
    assert_matches_integral(&probe, exposed_density);
}

static double binomial_with(const double *trials, double power, double x, int start, int end,
                            double *p) {
    *p = 1 / (1 + exp(-x));
    double density = *p * (1 - *p) * gsl_ran_beta_pdf(*p, 1.5, 2.5);
    for (int t = start; t < end; t++) {
        const double n = trials != NULL ? trials[t] : 15;
        if (!isnan(counts[0][t] + n)) {
            density *= pow(gsl_ran_binomial_pdf((unsigned)counts[0][t], *p, (unsigned)n), power);
        }
    }
    return density;
}

static double binomial_density(double x, int start, int end, double *p) {
    return binomial_with(counts[1], 1, x, start, end, p);
}

static double dispersed_density(double x, int start, int end, double *p) {
    return binomial_with(NULL, 0.25, x, start, end, p);
}

static void binomial_matches_its_integral(void **unused) {
    (void)unused;
    test_probe probe;
    test_probe_make(&probe, "{plugin: binomial, a: 1.5, b: 2.5}", (const double *)counts, 2, N);
    assert_matches_integral(&probe, binomial_density);
    test_probe_make(&probe, "{plugin: binomial, a: 1.5, b: 2.5, trials: 15, dispersion: 4}",
                    counts[0], 1, N);
    assert_matches_integral(&probe, dispersed_density);
}

/* The mass of Beta(a, b) below p, by the midpoint rule on the logit scale. */
static double beta_mass_below(double a, double b, double p) {
    const double mode = log(a / b);
    const double reach = 14 * sqrt(1 / a + 1 / b);
    const double ends[] = {mode - reach, log(p) - log1p(-p), mode + reach};
    double masses[2] = {0};
    for (int side = 0; side < 2; side++) {
        const double step = (ends[side + 1] - ends[side]) / 2000;
        for (int i = 0; i < 2000; i++) {
            const double x = ends[side] + (i + 0.5) * step;
            masses[side] += step * exp(a * (log1p(b / a) - log1p(exp(-x))) +
                                       b * (log1p(a / b) - log1p(exp(x))));
        }
    }
    return masses[0] / (masses[0] + masses[1]);
}

static void binomial_intervals_hold_at_every_size(void **unused) {
    (void)unused;
    const double sizes[] = {0, 3, 40, 2e3, 9.9e3, 1.1e4, 2e5, 9e7, 3e8, 1e11};
    for (int i = 0; i < CS_COUNT(sizes); i++) {
        for (int j = i == 0; j < CS_COUNT(sizes); j++) {
            const double values[] = {sizes[i], NAN, sizes[i] + sizes[j], NAN};
            test_probe probe;
            test_probe_make(&probe, "{plugin: binomial, a: 1, b: 1}", values, 2, 2);
            const coshift_interval p = test_probe_estimate(&probe, 0, 2, NULL)[0];
            assert_near(beta_mass_below(sizes[i] + 1, sizes[j] + 1, p.lower), 0.05, 2e-4);
            assert_near(beta_mass_below(sizes[i] + 1, sizes[j] + 1, p.upper), 0.95, 2e-4);
            test_run_free(&probe.run);
        }
    }
}

typedef struct line_moments {
    double mass;
    double sums[3]; /* of the first level, the slope and the standard deviation */
    double squares[3];
} line_moments;

/* Over the level and the tilt, in units of the standard deviation, and the log precision. */
static line_moments integrate_line(int start, int end, double a, double b, double c) {
    const double step = 0.3;
    line_moments m = {0};
    for (int k = -30; k <= 12; k++) {
        const double precision = exp(k * step);
        const double sd = 1 / sqrt(precision);
        const double prior = precision * gsl_ran_gamma_pdf(precision, a, 1 / b) * c / (2 * M_PI);
        for (int cell = 0; cell < 71 * 71; cell++) {
            const div_t place = div(cell, 71);
            const double level = (place.quot - 35) * step * sd;
            const double tilt = (place.rem - 35) * step * sd;
            double squares = c * (level * level + tilt * tilt);
            double weight = step * step * step * prior;
            for (int t = start; t < end; t++) {
                const double off =
                    reals[0][t] - level - tilt * (2.0 * t + 1 - start - end) / (end - start);
                squares += isnan(off) ? 0 : off * off;
                weight *= isnan(off) ? 1 : 1 / (sd * sqrt(2 * M_PI));
            }
            weight *= exp(-0.5 * precision * squares);
            const double slope = 2 * tilt / (end - start);
            const double parameters[] = {level - slope * (end - start - 1) / 2, slope, sd};
            m.mass += weight;
            for (int i = 0; i < 3; i++) {
                m.sums[i] += weight * parameters[i];
                m.squares[i] += weight * parameters[i] * parameters[i];
            }
        }
    }
    return m;
}

static void trend_matches_its_integral(void **unused) {
    (void)unused;
    test_probe probe;
    test_probe_make(&probe, "{plugin: trend, a: 3, b: 2, c: 0.6, standardize: false}", reals[0], 1,
                    N);
    for (int b = 0; b < CS_COUNT(blocks); b++) {
        const int start = blocks[b][0];
        const int end = blocks[b][1];
        const line_moments m = integrate_line(start, end, 3, 2, 0.6);
        assert_near(test_probe_block(&probe, start, end), log(m.mass), 1e-6);
        int points = 0;
        for (int t = start; t < end; t++) {
            points += !isnan(reals[0][t]);
        }
        const double *fitted = NULL;
        const coshift_interval *estimates = test_probe_estimate(&probe, start, end, &fitted);
        for (int i = 0; i < 3 && points > 1; i++) {
            const double mean = m.sums[i] / m.mass;
            assert_near(estimates[i].mean, mean, 1e-6);
            const double degrees = 6 + points;
            const double scale = sqrt((m.squares[i] / m.mass - mean * mean) * (1 - 2 / degrees));
            if (i < 2) {
                assert_near(estimates[i].upper - mean, scale * gsl_cdf_tdist_Pinv(0.95, degrees),
                            1e-5);
            }
        }
        assert_near(fitted[end - 1], (m.sums[0] + m.sums[1] * (end - 1 - start)) / m.mass, 1e-6);
    }
    test_run_free(&probe.run);
}

/* Given the covariance L, the points of a block are normal with covariance K (x) L, where K holds
 * the AR(1) correlations plus 1/c. Gives Y' K^-1 Y, and returns log det K. */
static double dense_scatter(int start, int end, double gamma, double c, double scatter[3][3],
                            int *points) {
    int times[N];
    size_t m = 0;
    for (int t = start; t < end; t++) {
        times[m] = t;
        m += isnan(reals[0][t]) ? 0 : 1;
    }
    gsl_matrix *k = gsl_matrix_alloc(m, m);
    for (size_t i = 0; i < m * m; i++) {
        k->data[i] = pow(gamma, abs(times[i / m] - times[i % m])) + 1 / c;
    }
    gsl_linalg_cholesky_decomp1(k);
    double log_determinant = 0;
    for (size_t i = 0; i < m; i++) {
        log_determinant += 2 * log(gsl_matrix_get(k, i, i));
    }
    gsl_linalg_cholesky_invert(k);
    for (int cell = 0; cell < 9; cell++) {
        scatter[cell / 3][cell % 3] = 0;
        for (size_t i = 0; i < m * m; i++) {
            scatter[cell / 3][cell % 3] +=
                reals[cell / 3][times[i / m]] * k->data[i] * reals[cell % 3][times[i % m]];
        }
    }
    gsl_matrix_free(k);
    *points = (int)m;
    return log_determinant;
}

/* The integral of det(W)^(power - 3/2) exp(-trace(rate W)) over 2 by 2 precision matrices, through
 * their Cholesky factor [p 0; q r] with p and r on the log scale. */
static double integrate_precisions(double power, double rate_11, double rate_21, double rate_22) {
    const double step = 0.12;
    double sum = 0;
    for (int i = -45; i <= 20; i++) {
        const double p = exp(i * step);
        for (int j = -45; j <= 20; j++) {
            const double r = exp(j * step);
            const double weight = 4 * p * p * p * r * r * pow(p * r, 2 * power - 3);
            for (int k = -50; k <= 50; k++) {
                const double q = k * step;
                sum += weight *
                       exp(-rate_11 * p * p - 2 * rate_21 * p * q - rate_22 * (q * q + r * r));
            }
        }
    }
    return sum * step * step * step;
}

static void mv_ou_matches_its_integral(void **unused) {
    (void)unused;
    const double a = 2, b = 1.3, half_degrees = a + 0.5;
    test_probe probe;
    test_probe_make(&probe, "{plugin: mv_ou, gamma: 0.6, a: 2, b: 1.3, c: 0.4, standardize: false}",
                    (const double *)reals, 2, N);
    const double prior = integrate_precisions(half_degrees, b, 0, b);
    for (int i = 0; i < CS_COUNT(blocks); i++) {
        double s[3][3];
        int m = 0;
        const double log_det_k = dense_scatter(blocks[i][0], blocks[i][1], 0.6, 0.4, s, &m);
        const double mass = integrate_precisions(half_degrees + m / 2.0, b + s[0][0] / 2,
                                                 s[1][0] / 2, b + s[1][1] / 2);
        assert_near(test_probe_block(&probe, blocks[i][0], blocks[i][1]),
                    log(mass / prior) - m * log(2 * M_PI) - log_det_k, 1e-6);
    }
    assert_near(test_probe_block(&probe, 5, 7), 0, 0);
    test_run_free(&probe.run);
}

static void mv_ou_is_a_matrix_t_in_three_dimensions(void **unused) {
    (void)unused;
    const double a = 0.8, b = 0.5;
    test_probe probe;
    test_probe_make(&probe, "{plugin: mv_ou, gamma: 0.3, a: 0.8, b: 0.5, c: 2, standardize: false}",
                    (const double *)reals, 3, N);
    for (int i = 0; i < CS_COUNT(blocks); i++) {
        double s[3][3];
        int m = 0;
        double expected = -1.5 * dense_scatter(blocks[i][0], blocks[i][1], 0.3, 2, s, &m);
        for (int k = 0; k < 3; k++) {
            s[k][k] += 2 * b;
            expected += lgamma(a + (k + m) / 2.0) - lgamma(a + k / 2.0) - m / 2.0 * log(M_PI);
        }
        double determinant = 0;
        for (int k = 0; k < 3; k++) {
            determinant += s[0][k] * (s[1][(k + 1) % 3] * s[2][(k + 2) % 3] -
                                      s[1][(k + 2) % 3] * s[2][(k + 1) % 3]);
        }
        expected += 3 * (a + 1) * log(2 * b) - (a + 1 + m / 2.0) * log(determinant);
        assert_near(test_probe_block(&probe, blocks[i][0], blocks[i][1]), expected, 1e-9);
    }
    test_run_free(&probe.run);
}

static void each_dimension_of_mv_ou_is_ou(void **unused) {
    (void)unused;
    test_probe ou, alone, both;
    test_probe_make(&ou, "{plugin: ou, gamma: 0.6}", reals[1], 1, N);
    test_probe_make(&alone, "{plugin: mv_ou, gamma: 0.6}", reals[1], 1, N);
    test_probe_make(&both, "{plugin: mv_ou, gamma: 0.6}", (const double *)reals, 2, N);
    for (int b = 0; b < CS_COUNT(blocks); b++) {
        const int start = blocks[b][0];
        const int end = blocks[b][1];
        assert_near(test_probe_block(&alone, start, end), test_probe_block(&ou, start, end), 1e-10);
        const coshift_interval *expected = test_probe_estimate(&ou, start, end, NULL);
        const coshift_interval *actual = test_probe_estimate(&both, start, end, NULL);
        assert_near(actual[1].lower, expected[0].lower, 1e-10);
        assert_near(actual[3].upper, expected[1].upper, 1e-10);
    }
    test_run_free(&ou.run);
    test_run_free(&alone.run);
    test_run_free(&both.run);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(variance_matches_its_integral),
        cmocka_unit_test(poisson_matches_its_integral),
        cmocka_unit_test(binomial_matches_its_integral),
        cmocka_unit_test(binomial_intervals_hold_at_every_size),
        cmocka_unit_test(trend_matches_its_integral),
        cmocka_unit_test(mv_ou_matches_its_integral),
        cmocka_unit_test(mv_ou_is_a_matrix_t_in_three_dimensions),
        cmocka_unit_test(each_dimension_of_mv_ou_is_ou),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
