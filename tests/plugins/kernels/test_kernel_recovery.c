/* Each kernel, on its defaults, recovers what its own simulator planted. */
#include "support/harness.h"

#include "simulate/simulate.h"

#include <string.h>

static const int planted[3][2] = {{50, 130}, {80, 160}, {30, 105}};

typedef struct planting {
    const char *kernel;
    const char *parameters;
    int parameter; /* one of the estimates, */
    double value;  /* and its true value in the second regime */
} planting;

static const coshift_result *analyse(test_run *run, const planting *plant, const char *groups,
                                     coshift_task task) {
    test_plan(run, test_format("kernel: %s\nsampler: {draws: 200}\n"
                               "simulate: {length: 200, parameters: %s, groups: %s}",
                               plant->kernel, plant->parameters, groups));
    cs_truth truth = {0};
    test_ok(run, cs_simulate(&run->plan, 1, &run->table, &truth));
    cs_truth_free(&truth);
    return test_analyse(run, task);
}

static void assert_changes(const coshift_result *result, int series, const int *changes) {
    const coshift_cluster *cluster = &result->clusters[result->cluster_of[series]];
    assert_int_equal(cluster->n_changes, 2);
    for (int i = 0; i < 2; i++) {
        assert_in_range(cluster->changes[i].time, changes[i] - 4, changes[i] + 4);
    }
}

static void recovers_three_groups(void **state) {
    const planting *plant = *state;
    test_run run = {0};
    const coshift_result *result = analyse(&run, plant,
                                           "[{changes: [51, 131], n_series: 3}, "
                                           "{changes: [81, 161], n_series: 3}, "
                                           "{changes: [31, 106], n_series: 3}]",
                                           COSHIFT_CLUSTER);
    assert_int_equal(result->n_clusters, 3);
    int covered = 0;
    for (int i = 0; i < 9; i++) {
        assert_int_equal(result->cluster_of[i], result->cluster_of[i - i % 3]);
        assert_changes(result, i, planted[i / 3]);
        const coshift_interval estimate =
            result->fits[i].intervals[result->n_parameters + plant->parameter];
        covered += estimate.lower < plant->value && plant->value < estimate.upper;
    }
    assert_in_range(covered, 6, 9);
    test_run_free(&run);
}

/* Nothing but the correlation changes, which no kernel of one dimension could see. */
static void detect_finds_changes_of_correlation(void **unused) {
    (void)unused;
    const planting plant = {"mv_ou", "{dimensions: 4, mean: 0, sd: 1, correlation: [0.9, -0.3]}", 0,
                            0};
    test_run run = {0};
    const coshift_result *result = analyse(
        &run, &plant, "[{changes: [51, 131], n_series: 1}, {changes: [81, 161], n_series: 1}]",
        COSHIFT_DETECT_EACH);
    assert_string_equal(result->method, "exact");
    assert_changes(result, 0, planted[0]);
    assert_changes(result, 1, planted[1]);
    assert_string_equal(result->parameter_names[8], "correlation[y1:y2]");
    test_run_free(&run);
}

static void a_minimum_length_stretches_a_short_burst(void **unused) {
    (void)unused;
    for (int least = 1; least <= 10; least += 9) {
        const planting plant = {test_format("variance\nmin_block_length: %d", least),
                                "{sd: [1, 100]}", 0, 0};
        test_run run = {0};
        const coshift_cluster *found =
            analyse(&run, &plant, "[{changes: [51, 54], n_series: 4}]", COSHIFT_DETECT_JOINT)
                ->clusters;
        assert_int_equal(found->n_changes, 2);
        for (int d = 0; d < run.result->n_draws; d++) {
            const coshift_order order = run.result->draws[d].orders[0];
            for (int b = 0; b <= order.n_changes; b++) {
                assert_true(coshift_block_end(order, b, 200) - coshift_block_start(order, b) >=
                            least);
            }
        }
        assert_true(least > 1 || found->changes[1].time - found->changes[0].time == 3);
        test_run_free(&run);
    }
}

/* A t with 5 degrees of freedom lies beyond 3 standard deviations 1.17% of the time. */
static void heavy_tails_keep_their_standard_deviation(void **unused) {
    (void)unused;
    enum { LENGTH = 50000 };
    test_run run = {0};
    test_plan(&run, "{kernel: variance, simulate: {length: 50000, groups: [{changes: [], series: "
                    "[{sd: 2, mean: 1, degrees_of_freedom: 5}]}]}}");
    cs_truth truth = {0};
    test_ok(&run, cs_simulate(&run.plan, 1, &run.table, &truth));
    double variance = 0;
    double beyond = 0;
    for (int t = 0; t < LENGTH; t++) {
        const double z = (run.table.values[0][t] - 1) / 2;
        variance += z * z / LENGTH;
        beyond += fabs(z) > 3 ? 1.0 / LENGTH : 0;
    }
    assert_near(variance, 1, 0.05);
    assert_near(beyond, 0.0117, 0.002);
    cs_truth_free(&truth);
    test_run_free(&run);
}

static void joint_detection_finds_the_spring_of_2020(void **unused) {
    (void)unused;
    const test_outcome outcome =
        test_program("detect --joint '%s' -o destatis",
                     test_public_data("destatis_gastgewerbe_umsatz_real.csv"));
    assert_int_equal(outcome.exit_code, 0);
    const char *changes = test_read(test_path("destatis/changes.csv"));
    print_message("%s", changes);
    assert_true(strstr(changes, ",2020-03") != NULL || strstr(changes, ",2020-04") != NULL);
}

int main(void) {
    static planting plantings[] = {
        {"variance", "{sd: [1, 4]}", 0, 4},
        {"trend", "{level: 0, slope: [0.1, -0.15], sd: 0.3, continuous: true}", 1, -0.15},
        {"mv_ou", "{mean: [0, 1.5], sd: 1, correlation: [0.7, -0.4], gamma: 0.3}", 4, -0.4},
        {"poisson", "{rate: [4, 9]}", 0, 9},
        {"poisson", "{rate: [0.02, 0.01], exposure: [400, 2000, 0, 900]}", 0, 0.01},
        {"binomial", "{probability: [0.2, 0.4], trials: [20, 45]}", 0, 0.4},
    };
    const struct CMUnitTest tests[] = {
        {"variance", recovers_three_groups, .initial_state = &plantings[0]},
        {"trend", recovers_three_groups, .initial_state = &plantings[1]},
        {"mv_ou", recovers_three_groups, .initial_state = &plantings[2]},
        {"poisson", recovers_three_groups, .initial_state = &plantings[3]},
        {"poisson_with_exposure", recovers_three_groups, .initial_state = &plantings[4]},
        {"binomial", recovers_three_groups, .initial_state = &plantings[5]},
        cmocka_unit_test(detect_finds_changes_of_correlation),
        cmocka_unit_test(a_minimum_length_stretches_a_short_burst),
        cmocka_unit_test(heavy_tails_keep_their_standard_deviation),
        cmocka_unit_test(joint_detection_finds_the_spring_of_2020),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
