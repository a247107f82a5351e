/* The renewal kernel against quadrature and its own simulator. */
#include "support/harness.h"

#include "simulate/simulate.h"
#include "vector/vector.h"

#include <math.h>

enum { N_TIMES = 10 };
static const double counts[N_TIMES] = {4, 6, 5.5, NAN, 9.5, 14, 0, 12, 11, 8};

static void *make_model(test_run *run, const char *options) {
    test_plan(run, test_format("kernel: {plugin: renewal, %s}", options));
    test_table(run, counts, 1, 1, N_TIMES);
    return test_kernel_state(run, 0);
}

/* Integrates the likelihood of start <= t < end over beta ~ Gamma(2, 10), up to `most`. */
static double integrate(const double *exposure, double temper, int start, int end, double most) {
    const int n_nodes = 4000;
    double total = 0;
    for (int node = 0; node < n_nodes; node++) {
        const double beta = most * (node + 0.5) / n_nodes;
        double term = 100 * beta * exp(-10 * beta) * most / n_nodes;
        for (int t = start; t < end; t++) {
            const double mean = beta * exposure[t];
            const double poisson = pow(mean, counts[t]) * exp(-mean) / tgamma(counts[t] + 1);
            term *= isnan(counts[t]) ? 1 : pow(poisson, temper);
        }
        total += term;
    }
    return total;
}

/* The level that the kernel assumes before the first count, for a mean generation time of 2.25. */
static double assumed_level(const char *options) {
    test_run run = {0};
    const void *model = make_model(&run, options);
    const coshift_estimates *estimates = cs_ability(run.plan.kernel->descriptor, COSHIFT_ESTIMATES);
    coshift_interval intervals[2];
    double fitted[N_TIMES];
    test_ok(&run, estimates->estimate(model, (coshift_order){0, NULL}, 0.9, intervals, fitted));
    test_run_free(&run);
    return fitted[0] / intervals[0].mean / 2.25;
}

/* The counts with their gap bridged, after a steady past. */
static double past_count(double level, int t) {
    return t < 0 ? level : t == 3 ? 7.5 : counts[t];
}

static void assert_blocks(const char *options, const double *exposure, double temper) {
    test_run run = {0};
    const void *model = make_model(&run, options);
    const coshift_kernel *kernel = run.plan.kernel->descriptor->table;
    for (int start = 0; start < N_TIMES; start += 3) {
        for (int end = start + 1; end <= N_TIMES; end += 2) {
            assert_near(kernel->block(model, start, end),
                        log(integrate(exposure, temper, start, end, 2)), 1e-4);
        }
    }
    const coshift_estimates *estimates = cs_ability(run.plan.kernel->descriptor, COSHIFT_ESTIMATES);
    coshift_interval intervals[4];
    double fitted[N_TIMES];
    test_ok(&run,
            estimates->estimate(model, (coshift_order){1, (int[]){5}}, 0.9, intervals, fitted));
    const double whole = integrate(exposure, temper, 5, N_TIMES, 2);
    assert_near(integrate(exposure, temper, 5, N_TIMES, intervals[2].lower) / whole, 0.05, 1e-4);
    assert_near(integrate(exposure, temper, 5, N_TIMES, intervals[2].upper) / whole, 0.95, 1e-4);
    assert_near(fitted[7], intervals[2].mean * exposure[7], 1e-9);
    assert_near(intervals[3].mean, 2.25 * intervals[2].mean, 1e-9);
    test_run_free(&run);
}

static void a_recovery_rate_matches_quadrature(void **state) {
    (void)state;
    const double level = assumed_level("recovery_rate: 4/9");
    double exposure[N_TIMES] = {0};
    for (int t = 0; t < N_TIMES; t++) {
        for (int lag = 1; lag < 100; lag++) {
            exposure[t] += pow(5.0 / 9, lag - 1) * past_count(level, t - lag);
        }
    }
    assert_blocks("recovery_rate: 4/9", exposure, 1);
    assert_blocks("recovery_rate: 4/9, temper: 0.3", exposure, 0.3);
}

static void a_generation_interval_and_a_population_match_quadrature(void **state) {
    (void)state;
    const double level = assumed_level("generation_interval: [1, 1, 2]");
    double exposure[N_TIMES];
    double infected = 0;
    for (int t = 0; t < N_TIMES; t++) {
        const double weighted =
            past_count(level, t - 1) + past_count(level, t - 2) + 2 * past_count(level, t - 3);
        exposure[t] = 2.25 * weighted / 4 * (1 - infected / 100);
        infected += past_count(level, t);
    }
    assert_blocks("generation_interval: [1, 1, 2], population: 100", exposure, 1);
    assert_blocks("generation_interval: [1, 1, 2], population: {other: 5, 1: 100}", exposure, 1);
}

static void rows_match_blocks_on_every_path(void **state) {
    (void)state;
    static const char *const paths[] = {"portable", "avx2", "avx512"};
    for (int path = 0; path <= (int)cs_best_instructions(); path++) {
        test_run run = {0};
        test_plan(&run, test_format("kernel: renewal\nengine: {instructions: %s}", paths[path]));
        test_table(&run, counts, 1, 1, N_TIMES);
        const void *model = test_kernel_state(&run, 0);
        const coshift_kernel *kernel = run.plan.kernel->descriptor->table;
        const coshift_rows *rows = cs_ability(run.plan.kernel->descriptor, COSHIFT_ROWS);
        double row[N_TIMES];
        rows->row(model, N_TIMES, 1, N_TIMES - 1, row);
        for (int start = 1; start < N_TIMES; start++) {
            assert_near(row[start - 1], kernel->block(model, start, N_TIMES), 1e-9);
        }
        test_run_free(&run);
    }
}

static void planted_groups_are_recovered(void **state) {
    (void)state;
    test_run run = {0};
    cs_truth truth = {0};
    test_plan(&run, "kernel: renewal\n"
                    "simulate: {length: 80, parameters: {beta: [0.22, 0.12]}, groups: "
                    "[{changes: [21, 51], n_series: 3}, {changes: [36], n_series: 2}]}");
    test_ok(&run, cs_simulate(&run.plan, 1, &run.table, &truth));
    const coshift_result *result = test_analyse(&run, COSHIFT_CLUSTER);
    assert_memory_equal(result->cluster_of, ((int[]){0, 0, 0, 1, 1}), 5 * sizeof(int));
    assert_int_equal(result->clusters[1].n_changes, 1);
    assert_int_equal(result->clusters[1].changes[0].time, 35);
    assert_near(result->fits[4].intervals[0].mean, 0.22, 0.01);
    cs_truth_free(&truth);
    test_run_free(&run);
}

static void steady_growth_from_the_first_day_is_no_change(void **state) {
    (void)state;
    double growing[40];
    for (int t = 0; t < 40; t++) {
        growing[t] = 500 * exp(0.1 * t);
    }
    test_run run = {0};
    test_plan(&run, "kernel: renewal");
    test_table(&run, growing, 1, 1, 40);
    assert_int_equal(test_analyse(&run, COSHIFT_DETECT_EACH)->clusters[0].n_changes, 0);
    test_run_free(&run);
}

static void a_weekly_pattern_draws_a_warning_until_it_is_tempered(void **state) {
    (void)state;
    double weekly[42];
    for (int t = 0; t < 42; t++) {
        weekly[t] = t % 7 < 5 ? 1000 : 400;
    }
    for (int tempered = 0; tempered < 2; tempered++) {
        test_run run = {0};
        test_plan(&run, tempered ? "kernel: {plugin: renewal, temper: 0.02}" : "kernel: renewal");
        test_table(&run, weekly, 1, 1, 42);
        test_kernel_state(&run, 0);
        assert_int_equal(test_said(&run, "weekdays: true"), !tempered);
        test_run_free(&run);
    }
}

static test_outcome run_on(const char *rows, const char *settings) {
    test_write("cases.csv", test_format("day,north,south\n%s", rows));
    test_write("cases.yaml", test_format("input: {path: cases.csv}\n%s\n", settings));
    return test_program("run cases.yaml -o out --force");
}

static void the_pool_is_seeded_from_before_the_window(void **state) {
    (void)state;
    const char *settings = "prepare: [{window: {from: 2021-01-03}}]\n"
                           "kernel: {plugin: renewal, generation_interval: [0, 1]}\n"
                           "min_block_length: 2";
    assert_int_equal(
        run_on("2021-01-01,10,1\n2021-01-02,35,1\n2021-01-03,20,1\n2021-01-04,28,1\n", settings)
            .exit_code,
        0);
    /* (2 + 20 + 28) / (10 + 2 * (10 + 35)) */
    assert_contains(test_read(test_path("out/segments.csv")),
                    "north,2021-01-03,2021-01-04,beta,0.5,");
}

static void both_epidemic_kernels_name_bad_counts(void **state) {
    (void)state;
    for (int i = 0; i < 2; i++) {
        const char *kernel = i == 0 ? "kernel: renewal" : "kernel: sir_dsa";
        test_outcome outcome = run_on("2021-01-01,3,4\n2021-01-02,5,-2\n2021-01-03,6,1\n", kernel);
        assert_int_equal(outcome.exit_code, 2);
        assert_contains(outcome.err, "south");
        assert_contains(outcome.err, "2021-01-02");
        assert_contains(outcome.err, "clip");
        outcome = run_on("2021-01-01,3,0\n2021-01-02,5,0\n2021-01-03,6,0\n", kernel);
        assert_int_equal(outcome.exit_code, 0);
        assert_contains(outcome.err, "south");
        assert_contains(outcome.err, "no case");
    }
}

static void bad_options_are_refused(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"population: {north: 100}", "no entry for series 'south'"},
        {"population: 10", "more than its population"},
        {"generation_interval: [0, 0]", "weight above 0"}};
    for (int i = 0; i < 3; i++) {
        const test_outcome outcome =
            run_on("2021-01-01,3,4\n2021-01-02,5,2\n2021-01-03,6,1\n",
                   test_format("kernel: {plugin: renewal, %s}", cases[i][0]));
        assert_int_equal(outcome.exit_code, 2);
        assert_contains(outcome.err, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_recovery_rate_matches_quadrature),
        cmocka_unit_test(a_generation_interval_and_a_population_match_quadrature),
        cmocka_unit_test(rows_match_blocks_on_every_path),
        cmocka_unit_test(planted_groups_are_recovered),
        cmocka_unit_test(steady_growth_from_the_first_day_is_no_change),
        cmocka_unit_test(a_weekly_pattern_draws_a_warning_until_it_is_tempered),
        cmocka_unit_test(the_pool_is_seeded_from_before_the_window),
        cmocka_unit_test(both_epidemic_kernels_name_bad_counts),
        cmocka_unit_test(bad_options_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
