/* The kernels on numbers that trip naive arithmetic, and on counts that cannot be. */
#include "support/kernel_probe.h"

#include <string.h>

enum { SHORT = 120, LONG = 100000 };

static const struct {
    const char *name;
    int n_dims;
} real_kernels[] = {{"variance", 1}, {"trend", 1}, {"{plugin: mv_ou, gamma: 0.5}", 2}};

/* Multiples of 2^-16, so that adding 1e9 loses none of their digits. */
static double *noisy_steps(cs_arena *arena, int count, double offset, double unit) {
    coshift_random random = coshift_random_stream(7, 0);
    double *values = CS_NEW(arena, double, count);
    for (int t = 0; t < count; t++) {
        const double value = (t % 80 < 40 ? 0 : 3) + 0.01 * (t % 80) + coshift_normal(&random);
        values[t] = t % SHORT % 17 == 5 ? NAN : offset + unit * round(value * 65536) / 65536;
    }
    return values;
}

static void offsets_and_units_change_nothing(void **unused) {
    (void)unused;
    const double changes[][2] = {{1e9, 1}, {0, 1e-9}, {0, -1e200}, {0, 1e-200}};
    cs_arena arena = {0};
    for (int k = 0; k < CS_COUNT(real_kernels); k++) {
        const int n_dims = real_kernels[k].n_dims;
        test_probe plain, moved;
        test_probe_make(&plain, real_kernels[k].name, noisy_steps(&arena, n_dims * SHORT, 0, 1),
                        n_dims, SHORT);
        for (int i = 0; i < CS_COUNT(changes); i++) {
            test_probe_make(&moved, real_kernels[k].name,
                            noisy_steps(&arena, n_dims * SHORT, changes[i][0], changes[i][1]),
                            n_dims, SHORT);
            for (int end = SHORT; end > 0; end -= 7) {
                for (int start = end - 1; start >= 0; start -= 5) {
                    assert_near(test_probe_block(&moved, start, end),
                                test_probe_block(&plain, start, end), 1e-5);
                }
            }
            test_run_free(&moved.run);
        }
        test_run_free(&plain.run);
    }
    cs_arena_free(&arena);
}

static void a_constant_series_is_best_left_whole(void **unused) {
    (void)unused;
    const char *const kernels[] = {"variance", "trend", "mv_ou", "poisson", "binomial"};
    const double levels[] = {0, 7};
    for (int i = 0; i < 2 * CS_COUNT(kernels); i++) {
        double values[2 * SHORT];
        for (int t = 0; t < 2 * SHORT; t++) {
            values[t] = t < SHORT ? levels[i % 2] : 7;
        }
        test_probe probe;
        test_probe_make(&probe, kernels[i / 2], values, i / 2 < 2 ? 1 : 2, SHORT);
        const double whole = test_probe_block(&probe, 0, SHORT);
        assert_true(isfinite(whole));
        for (int cut = 1; cut < SHORT; cut++) {
            assert_true(whole >
                        test_probe_block(&probe, 0, cut) + test_probe_block(&probe, cut, SHORT));
        }
        const coshift_interval first = test_probe_estimate(&probe, 0, SHORT, NULL)[0];
        assert_true(isfinite(first.mean) && first.lower <= first.upper);
        test_run_free(&probe.run);
    }
}

/* With a fixed prior a block's score cannot depend on what precedes it. */
static void late_blocks_of_long_series_are_accurate(void **unused) {
    (void)unused;
    static const struct {
        const char *kernel;
        int n_dims;
        double level;
        double outlier;
    } cases[] = {
        {"{plugin: variance, mean: 0, standardize: false}", 1, 0, 1e9},
        {"{plugin: trend, b: 1, c: 1e-3, standardize: false}", 1, 10, 1e6},
        {"{plugin: mv_ou, gamma: 0.9, standardize: false}", 2, 0, 0},
        {"{plugin: poisson, b: 1e-4}", 1, 1e4, 1e12},
        {"{plugin: binomial, a: 1, b: 1, trials: 30000}", 1, 1e4, 0},
    };
    for (int k = 0; k < CS_COUNT(cases); k++) {
        cs_arena arena = {0};
        const int n_dims = cases[k].n_dims;
        double *values = CS_NEW(&arena, double, (int64_t)n_dims *LONG);
        double tail[2 * SHORT];
        const double *noise = noisy_steps(&arena, 2 * SHORT, cases[k].level, 1);
        for (int dim = 0; dim < n_dims; dim++) {
            for (int t = 0; t < LONG; t++) {
                values[dim * LONG + t] = noise[dim * SHORT + t % SHORT];
            }
            memcpy(&tail[(ptrdiff_t)dim * SHORT], &values[(dim + 1) * LONG - SHORT],
                   SHORT * sizeof *tail);
        }
        values[3] = cases[k].outlier;
        test_probe whole, end;
        test_probe_make(&whole, cases[k].kernel, values, n_dims, LONG);
        test_probe_make(&end, cases[k].kernel, tail, n_dims, SHORT);
        for (int length = 1; length <= SHORT; length++) {
            assert_near(test_probe_block(&whole, LONG - length, LONG),
                        test_probe_block(&end, SHORT - length, SHORT), 1e-6);
        }
        assert_true(isfinite(test_probe_block(&whole, 0, LONG)));
        const coshift_interval first = test_probe_estimate(&whole, 4, LONG, NULL)[0];
        assert_true(first.lower < first.mean && first.mean < first.upper);
        test_run_free(&whole.run);
        test_run_free(&end.run);
        cs_arena_free(&arena);
    }
}

static void one_outlier_hides_no_change_of_variance(void **unused) {
    (void)unused;
    coshift_random random = coshift_random_stream(3, 0);
    double values[200];
    for (int t = 0; t < 200; t++) {
        values[t] = (t < 100 ? 1 : 5) * coshift_normal(&random);
    }
    values[0] = 1e9;
    test_probe probe;
    test_probe_make(&probe, "variance", values, 1, 200);
    assert_true(test_probe_block(&probe, 1, 100) + test_probe_block(&probe, 100, 200) >
                test_probe_block(&probe, 1, 200) + 30);
    test_run_free(&probe.run);
}

static void bad_counts_name_the_series_the_time_and_the_cure(void **unused) {
    (void)unused;
    static const char *const cases[][4] = {
        {"poisson", "cases", "-2,5",
         "the count at 2021-01-02 is negative (-2); add the prepare step `clip"},
        {"poisson", "[cases, size]", "2,-5", "the exposure at 2021-01-02 is negative"},
        {"poisson", "[cases, size]", "2,0", "`impossible: missing`"},
        {"binomial", "[cases, size]", "6,5", "at 2021-01-02 is 6 where the number of trials is 5"},
        {"binomial", "cases", "2,5", "at 2021-01-02 is 2, with trials: 1; set the kernel's trials"},
    };
    for (int i = 0; i < CS_COUNT(cases); i++) {
        test_write("counts.csv", test_format("place,day,cases,size\nAvalon,2021-01-01,1,5\n"
                                             "Avalon,2021-01-02,%s\nAvalon,2021-01-03,0,5\n",
                                             cases[i][2]));
        const test_outcome outcome =
            test_program("run counts.csv --set kernel=%s --set input.series=place "
                         "--set input.time=day --set 'input.value=%s'",
                         cases[i][0], cases[i][1]);
        assert_int_equal(outcome.exit_code, 2);
        assert_contains(outcome.err, "Avalon");
        assert_contains(outcome.err, cases[i][3]);
    }
}

static void doubtful_data_is_told_to_the_user(void **unused) {
    (void)unused;
    coshift_random random = coshift_random_stream(5, 0);
    double values[2 * SHORT];
    for (int t = 0; t < 2 * SHORT; t++) {
        values[t] =
            round((t < SHORT ? 400 : 900) + (t < SHORT ? 20 : 120) * coshift_normal(&random));
    }
    test_probe probe;
    test_probe_make(&probe, "poisson", values, 1, SHORT);
    assert_int_equal(probe.run.context->n_messages, 0);
    test_run_free(&probe.run);

    test_probe_make(&probe, "poisson", values + SHORT, 1, SHORT);
    assert_true(test_said(&probe.run, "dispersion: auto"));
    test_run_free(&probe.run);

    /* Allowing for a variance 16 times the mean gives the interval of a normal mean. */
    test_probe_make(&probe, "{plugin: poisson, dispersion: auto}", values + SHORT, 1, SHORT);
    const coshift_interval rate = test_probe_estimate(&probe, 0, SHORT, NULL)[0];
    assert_near((rate.upper - rate.lower) / (2 * 1.645 * 120 / sqrt(SHORT)), 1, 0.25);
    test_run_free(&probe.run);

    values[SHORT + 2] = 1;
    test_probe_make(&probe, "{plugin: binomial, impossible: missing}", values, 2, SHORT);
    assert_true(test_said(&probe.run, "1 of its counts are impossible"));
    assert_near(test_probe_block(&probe, 1, 3), test_probe_block(&probe, 1, 2), 1e-9);
    test_run_free(&probe.run);

    values[4] += 0.5;
    test_probe_make(&probe, "poisson", values, 1, SHORT);
    assert_true(test_said(&probe.run, "not whole numbers"));
    test_run_free(&probe.run);

    values[9] = NAN;
    test_probe_make(&probe, "mv_ou", values, 2, SHORT);
    assert_true(test_said(&probe.run, "1 of its times lack some dimensions"));
    assert_near(test_probe_block(&probe, 9, 10), 0, 0);
    test_run_free(&probe.run);
}

static void values_beyond_the_arithmetic_leave_their_series_out(void **unused) {
    (void)unused;
    const double values[] = {1, 1e200, 3, 2};
    const char *const kernels[] = {"{plugin: variance, standardize: false}",
                                   "{plugin: trend, standardize: false}",
                                   "{plugin: mv_ou, standardize: false}", "poisson"};
    for (int k = 0; k < CS_COUNT(kernels); k++) {
        test_probe probe;
        assert_int_equal(test_try_probe(&probe, kernels[k], values, 1, 4), COSHIFT_SKIP_SERIES);
        assert_contains(probe.run.context->error, "clip");
        test_run_free(&probe.run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(offsets_and_units_change_nothing),
        cmocka_unit_test(a_constant_series_is_best_left_whole),
        cmocka_unit_test(late_blocks_of_long_series_are_accurate),
        cmocka_unit_test(one_outlier_hides_no_change_of_variance),
        cmocka_unit_test(bad_counts_name_the_series_the_time_and_the_cure),
        cmocka_unit_test(doubtful_data_is_told_to_the_user),
        cmocka_unit_test(values_beyond_the_arithmetic_leave_their_series_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
