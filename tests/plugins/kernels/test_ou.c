#include "support/kernel_probe.h"

#include <coshift/random.h>

#include <jansson.h>

static double field(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

/* Each block stands alone, and then between other points, which must not matter. */
static void blocks_match_the_dense_multivariate_t(void **state) {
    (void)state;
    json_t *cases = json_load_file(TEST_SOURCE "/tests/reference/ou_blocks.json", 0, NULL);
    assert_int_equal(json_array_size(cases), 14);
    for (size_t c = 0; c < 2 * json_array_size(cases); c++) {
        const json_t *each = json_array_get(cases, c / 2);
        const json_t *block = json_object_get(each, "values");
        const int length = (int)json_array_size(block);
        const int margin = c % 2 == 0 ? 0 : 2;
        double values[16] = {3, -4, 5, 6, -7, 8, 9, 1, 2, -3, 4, 5, 6, 7, 8, 9};
        for (int t = 0; t < length; t++) {
            const json_t *value = json_array_get(block, (size_t)t);
            values[margin + t] = json_is_number(value) ? json_number_value(value) : NAN;
        }
        test_probe probe;
        test_probe_make(
            &probe,
            test_format("{plugin: ou, gamma: %g, a: %g, b: %g, c: %g, standardize: false}",
                        field(each, "gamma"), field(each, "a"), field(each, "b"), field(each, "c")),
            values, 1, length + 2 * margin);
        assert_near(test_probe_block(&probe, margin, margin + length), field(each, "log_marginal"),
                    1e-9);
        test_run_free(&probe.run);
    }
    json_decref(cases);
}

static void a_block_without_points_scores_zero(void **state) {
    (void)state;
    test_probe probe;
    test_probe_make(&probe, "ou", (double[]){1, NAN, NAN, 2}, 1, 4);
    assert_near(test_probe_block(&probe, 1, 3), 0, 0);
    test_run_free(&probe.run);
}

static void correlated_noise_has_no_change_and_one_cluster(void **state) {
    (void)state;
    enum { SERIES = 12, TIMES = 200 };
    for (uint64_t seed = 1; seed <= 3; seed++) {
        coshift_random random = coshift_random_stream(seed, 0);
        double values[SERIES * TIMES];
        for (int i = 0; i < SERIES * TIMES; i++) {
            const double noise = coshift_normal(&random);
            values[i] = i % TIMES == 0 ? noise : 0.8 * values[i - 1] + 0.6 * noise;
        }
        test_run run = {0};
        test_plan(&run, "");
        test_table(&run, values, SERIES, 1, TIMES);
        const coshift_result *result = test_analyse(&run, COSHIFT_CLUSTER);
        assert_int_equal(result->n_clusters, 1);
        assert_int_equal(result->clusters[0].n_changes, 0);
        assert_string_equal(result->learned[0].name, "kernel.gamma");
        for (int i = 0; i < SERIES; i++) {
            assert_near(result->learned[0].values[i], 0.8, 0.21);
        }
        test_run_free(&run);
    }
}

static void a_staircase_is_not_taken_for_slow_noise(void **state) {
    (void)state;
    enum { SERIES = 20, TIMES = 100 };
    coshift_random random = coshift_random_stream(4, 0);
    double values[SERIES * TIMES];
    for (int i = 0; i < SERIES * TIMES; i++) {
        values[i] = 5 * floor(i % TIMES / 25.0) + coshift_normal(&random);
    }
    test_run run = {0};
    test_plan(&run, "sampler: {draws: 200}");
    test_table(&run, values, SERIES, 1, TIMES);
    const coshift_result *result = test_analyse(&run, COSHIFT_DETECT_EACH);
    for (int i = 0; i < SERIES; i++) {
        for (int step = 25; step < TIMES; step += 25) {
            const double *near = result->clusters[i].change_probability + step;
            assert_true(near[-1] + near[0] + near[1] > 0.9);
        }
    }
    test_run_free(&run);
}

static void intervals_cover_the_truth_at_their_rate(void **state) {
    (void)state;
    enum { TRIALS = 400, TIMES = 150 };
    coshift_random random = coshift_random_stream(5, 0);
    int covered[2] = {0, 0};
    for (int trial = 0; trial < TRIALS; trial++) {
        double values[TIMES];
        for (int t = 0; t < TIMES; t++) {
            const double noise = 3 * coshift_normal(&random);
            values[t] = t == 0 ? 70 + noise : 70 + 0.6 * (values[t - 1] - 70) + 0.8 * noise;
        }
        test_probe probe;
        test_probe_make(&probe, "{plugin: ou, gamma: 0.6}", values, 1, TIMES);
        const coshift_interval *found = test_probe_estimate(&probe, 0, TIMES, NULL);
        covered[0] += found[0].lower < 70 && 70 < found[0].upper;
        covered[1] += found[1].lower < 3 && 3 < found[1].upper;
        test_run_free(&probe.run);
    }
    const double four_errors = 4 * sqrt(0.9 * 0.1 / TRIALS);
    assert_near((double)covered[0] / TRIALS, 0.9, four_errors);
    assert_near((double)covered[1] / TRIALS, 0.9, four_errors);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_match_the_dense_multivariate_t),
        cmocka_unit_test(a_block_without_points_scores_zero),
        cmocka_unit_test(correlated_noise_has_no_change_and_one_cluster),
        cmocka_unit_test(a_staircase_is_not_taken_for_slow_noise),
        cmocka_unit_test(intervals_cover_the_truth_at_their_rate)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
