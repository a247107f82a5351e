/* The renewal kernel on raw daily counts: weekdays, noise and late reports. */
#include "support/kernel_probe.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>

#include <string.h>

#define RECIPE "{plugin: renewal, weekdays: true, dispersion: auto, dumps: spread}"
#define ADVICE "weekdays: true, dispersion: auto and dumps: spread"

enum { DAYS = 120, SEEDS = 10 };
static const double week[7] = {1.2, 1.1, 1.1, 1, 1.3, 0.8, 0.5};

typedef enum fault { CLEAN, WEEKDAYS, NOISE, SILENCE, BACKLOG, SPIKE, LOST, WEEKENDS } fault;

static void delay(double *counts, int first, int until, double share) {
    for (int t = first; t < until; t++) {
        const double late = round(share * counts[t]);
        counts[t] -= late;
        counts[until] += late;
    }
}

/* An epidemic that is steady, or changes at 40 and 80, reported with weekdays and one fault. */
static void report_epidemic(coshift_random *random, double level, bool changing, fault kind,
                            double *counts) {
    const gsl_rng rng = coshift_gsl_rng(random);
    const int weekday = coshift_below(random, 7);
    double pool = 6 * level;
    for (int t = 0; t < DAYS; t++) {
        const double beta = !changing ? 0.17 : t / 40 == 1 ? 0.12 : 0.22;
        const double cases = gsl_ran_poisson(&rng, beta * pool);
        const double share = kind == CLEAN ? 1 : week[(t + weekday) % 7] / 1.3;
        pool = pool * 5 / 6 + cases;
        counts[t] = kind == NOISE
                        ? gsl_ran_poisson(&rng, cases * share * gsl_ran_gamma(&rng, 50, 0.02))
                        : gsl_ran_binomial(&rng, share, (unsigned)cases);
    }
    const int day = 50 + coshift_below(random, 20);
    if (kind == SILENCE || kind == BACKLOG) {
        delay(counts, day, day + 2 + coshift_below(random, 4), kind == SILENCE ? 1 : 0.6);
    }
    counts[day] *= kind == SPIKE ? 6 : kind == LOST ? 0 : 1;
    for (int t = 3; kind == WEEKENDS && t + 2 < DAYS; t += 7) {
        delay(counts, t, t + 2, 1);
    }
}

static const coshift_result *detect(test_run *run, const char *kernel, double level, bool changing,
                                    fault kind) {
    static double counts[SEEDS][DAYS];
    for (int seed = 0; seed < SEEDS; seed++) {
        coshift_random random = coshift_random_stream((uint64_t)seed, kind);
        report_epidemic(&random, level, changing, kind, counts[seed]);
    }
    test_plan(run, test_format("kernel: %s\nsampler: {draws: 100}", kernel));
    test_table(run, &counts[0][0], SEEDS, 1, DAYS);
    return test_analyse(run, COSHIFT_DETECT_EACH);
}

static bool is_right(const coshift_cluster *found, bool changing) {
    return !changing ? found->n_changes == 0
                     : found->n_changes == 2 && fabs(found->changes[0].time - 40.0) <= 3 &&
                           fabs(found->changes[1].time - 80.0) <= 3;
}

static int count_messages(const coshift_result *result, coshift_level level) {
    int count = 0;
    for (int i = 0; i < result->n_messages; i++) {
        count += result->messages[i].level == level;
    }
    return count;
}

static void no_fault_of_reporting_is_a_change(void **state) {
    (void)state;
    for (fault kind = CLEAN; kind <= WEEKENDS; kind++) {
        int n_right = 0;
        for (int i = 0; i < 4; i++) {
            test_run run = {0};
            const coshift_result *result = detect(&run, RECIPE, i < 2 ? 300 : 20000, i % 2, kind);
            for (int seed = 0; seed < SEEDS; seed++) {
                n_right += is_right(&result->clusters[result->cluster_of[seed]], i % 2);
            }
            assert_false(test_said(&run, ADVICE));
            if (kind != NOISE) {
                assert_int_equal(count_messages(result, COSHIFT_NOTE), kind > NOISE ? SEEDS : 0);
            }
            test_run_free(&run);
        }
        print_message("fault %d: %d of %d right\n", kind, n_right, 4 * SEEDS);
        assert_true(n_right >= 0.95 * 4 * SEEDS);
    }
}

static void without_the_recipe_each_fault_draws_the_advice(void **state) {
    (void)state;
    for (fault kind = CLEAN; kind <= WEEKENDS; kind++) {
        for (int seed = 0; seed < 2 * SEEDS; seed++) {
            double counts[DAYS];
            coshift_random random = coshift_random_stream((uint64_t)seed, kind);
            report_epidemic(&random, 300, seed % 2, kind, counts);
            test_probe probe;
            test_probe_make(&probe, "renewal", counts, 1, DAYS);
            assert_int_equal(test_said(&probe.run, ADVICE), kind != CLEAN);
            test_run_free(&probe.run);
            test_probe_make(&probe, "{plugin: renewal, weekdays: true, dispersion: auto}", counts,
                            1, DAYS);
            assert_true(kind == NOISE || kind == WEEKENDS ||
                        test_said(&probe.run, ADVICE) == (kind > NOISE));
            test_run_free(&probe.run);
        }
    }
}

static test_outcome detect_file(const char *name, const char *kernel) {
    const test_outcome outcome = test_program(
        "detect '%s/tests/plugins/kernels/cases/%s.csv' --set 'kernel=%s' -o out --force",
        TEST_SOURCE, name, kernel);
    assert_int_equal(outcome.exit_code, 0);
    return outcome;
}

static void the_weekly_files_come_out_right_or_with_one_warning(void **state) {
    (void)state;
    static const char *const files[][2] = {{"weekly_cases", "changes: 41, 81\n"},
                                           {"weekly_cases_steady", "no change"}};
    for (int i = 0; i < CS_COUNT(files); i++) {
        test_outcome outcome = detect_file(files[i][0], RECIPE);
        assert_contains(outcome.out, files[i][1]);
        assert_null(strstr(outcome.err, "warning"));
        outcome = detect_file(files[i][0], "renewal");
        assert_contains(outcome.err, ADVICE);
        assert_null(strstr(strstr(outcome.err, "warning") + 1, "warning"));
    }
}

/* The mean count at beta = 1, by way of the fitted curve. */
static void read_exposure(test_probe *probe, double *exposure) {
    const double *fitted = NULL;
    const double beta = test_probe_estimate(probe, 0, DAYS, &fitted)->mean;
    for (int t = 0; t < DAYS; t++) {
        exposure[t] = fitted[t] / beta;
    }
}

/* Of a report that ends on this day, from the mean (2 + p y) / (10 + p E) that it alone gives. */
static double read_power(test_probe *probe, int day, double cases, double exposure) {
    const double beta = test_probe_estimate(probe, day, day + 1, NULL)->mean;
    return (10 * beta - 2) / (cases - beta * exposure);
}

/* Days 60 to 62 arrive together, and day 70 is a stray. */
static void the_marginal_matches_quadrature(void **state) {
    (void)state;
    double counts[DAYS];
    double exposure[DAYS];
    double powers[DAYS];
    coshift_random random = coshift_random_stream(1, 0);
    report_epidemic(&random, 300, false, NOISE, counts);
    delay(counts, 60, 62, 1);
    counts[70] *= 10;
    for (int fixed = 0; fixed < 2; fixed++) {
        test_probe probe;
        test_probe_make(&probe,
                        fixed ? "{plugin: renewal, weekdays: true, dispersion: 4, dumps: spread, "
                                "temper: 0.5}"
                              : RECIPE,
                        counts, 1, DAYS);
        assert_true(test_said(&probe.run, "1 late report (63) spread over 3 days; 1 stray count "
                                          "(71) set aside"));
        read_exposure(&probe, exposure);
        exposure[62] += exposure[60] + exposure[61];
        for (int t = 55; t < 75; t++) {
            const bool scored = t != 60 && t != 61 && t != 70;
            powers[t] = !scored ? 0 : fixed ? 0.125 : read_power(&probe, t, counts[t], exposure[t]);
        }
        for (int start = 55; start < 75; start += 3) {
            double total = 0;
            for (int node = 0; node < 4000; node++) {
                const double beta = (node + 0.5) / 4000;
                double term = gsl_ran_gamma_pdf(beta, 2, 0.1) / 4000;
                for (int t = start; t < 75; t++) {
                    term *= pow(gsl_ran_poisson_pdf((unsigned)counts[t], beta * exposure[t]),
                                powers[t]);
                }
                total += term;
            }
            assert_near(test_probe_block(&probe, start, 75), log(total), 1e-6);
        }
        test_run_free(&probe.run);
    }
}

static void the_fitted_curve_follows_weekdays_that_drift(void **state) {
    (void)state;
    double counts[DAYS];
    double exposure[DAYS];
    for (int t = 0; t < DAYS; t++) {
        counts[t] = 1000 * exp(0.02 * t) * week[(t < 60 ? t : t + 3) % 7];
    }
    test_probe probe;
    test_probe_make(&probe, RECIPE, counts, 1, DAYS);
    read_exposure(&probe, exposure);
    const double beta = exp(0.02) - 5.0 / 6;
    for (int t = 20; t < 34; t++) {
        assert_near(beta * exposure[t] / counts[t], 1, 0.02);
        assert_near(beta * exposure[t + 75] / counts[t + 75], 1, 0.02);
    }
    test_run_free(&probe.run);
}

/* Negative binomial counts about a steady level have a dispersion of 1 + level / shape. */
static void the_measured_dispersion_is_the_true_one(void **state) {
    (void)state;
    double mean_ratio = 0;
    for (int seed = 0; seed < 4 * SEEDS; seed++) {
        coshift_random random = coshift_random_stream((uint64_t)seed, 0);
        const gsl_rng rng = coshift_gsl_rng(&random);
        const double level = seed % 2 ? 100 : 5000;
        double counts[DAYS];
        double exposure[DAYS];
        for (int t = 0; t < DAYS; t++) {
            counts[t] = gsl_ran_poisson(&rng, gsl_ran_gamma(&rng, 50, level / 50));
        }
        test_probe probe;
        test_probe_make(&probe, "{plugin: renewal, dispersion: auto}", counts, 1, DAYS);
        read_exposure(&probe, exposure);
        const double dispersion = 1 / read_power(&probe, 70, counts[70], exposure[70]);
        mean_ratio += dispersion / (1 + level / 50) / (4 * SEEDS);
        test_run_free(&probe.run);
    }
    /* The noise reaches the exposure too, which adds a sixth. */
    assert_true(mean_ratio > 1 && mean_ratio < 1.35);
}

static void short_and_sparse_series_stay_finite_and_untouched(void **state) {
    (void)state;
    const double counts[] = {0, 1, 0, 0, 0, NAN, 2, 0, 0, 1, 0, 0, 0, 0, 0, NAN, 0, 3, 0, 0};
    for (int length = 2; length <= CS_COUNT(counts); length++) {
        test_probe probe;
        test_probe_make(&probe, RECIPE, counts, 1, length);
        assert_true(isfinite(test_probe_block(&probe, 0, length)));
        assert_false(test_said(&probe.run, "series"));
        test_run_free(&probe.run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_fault_of_reporting_is_a_change),
        cmocka_unit_test(without_the_recipe_each_fault_draws_the_advice),
        cmocka_unit_test(the_weekly_files_come_out_right_or_with_one_warning),
        cmocka_unit_test(the_marginal_matches_quadrature),
        cmocka_unit_test(the_fitted_curve_follows_weekdays_that_drift),
        cmocka_unit_test(the_measured_dispersion_is_the_true_one),
        cmocka_unit_test(short_and_sparse_series_stay_finite_and_untouched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
