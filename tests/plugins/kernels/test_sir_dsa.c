/* The sir_dsa kernel against reference values, quadrature and its own simulator. */

/* The likelihood at given parameters is not part of the plugin's interface. */
#include "../../../plugins/kernels/sir_dsa/curve.c" /* NOLINT(bugprone-suspicious-include) */

#include "support/harness.h"

#include "simulate/simulate.h"
#include "vector/vector.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>
#include <jansson.h>
#include <stdlib.h>

enum { MOST_TIMES = 140, MOST_BLOCKS = 8 };

static double score_with(test_run *run, const void *model, coshift_order order,
                         coshift_latent latent) {
    const coshift_whole_order *whole =
        cs_ability(run->plan.kernel->descriptor, COSHIFT_WHOLE_ORDER);
    const size_t size = whole->scratch_size(model, order.n_changes);
    void *scratch = NULL;
    assert_int_equal(posix_memalign(&scratch, 64, size), 0);
    memset(scratch, 0xff, size);
    const double value = whole->score(model, order, &latent, scratch);
    free(scratch);
    return value;
}

static double score(test_run *run, const void *model, coshift_order order) {
    return score_with(run, model, order, (coshift_latent){0});
}

static const sir_model *make_model(test_run *run, const char *yaml, const double *counts,
                                   int n_times) {
    test_plan(run, yaml);
    test_table(run, counts, 1, 1, n_times);
    return test_kernel_state(run, 0);
}

static double number(const json_t *object, const char *key) {
    return json_number_value(json_object_get(object, key));
}

static int read_numbers(const json_t *object, const char *key, double *numbers) {
    const json_t *list = json_object_get(object, key);
    for (size_t i = 0; i < json_array_size(list); i++) {
        numbers[i] = json_number_value(json_array_get(list, i));
    }
    return (int)json_array_size(list);
}

/* By both solvers: the one with derivatives, and the one with lanes. */
static void assert_likelihood(const sir_model *model, coshift_order order, const json_t *at) {
    double betas[MOST_BLOCKS] = {0};
    double incidence[MOST_TIMES] = {0};
    double s = 1;
    double i = number(at, "i0");
    sir_lanes lanes;
    read_numbers(at, "beta", betas);
    start_lanes(1, (double[]){log(i)}, &lanes);
    for (int b = 0; b <= order.n_changes; b++) {
        const int start = coshift_block_start(order, b);
        const int end = coshift_block_end(order, b, MOST_TIMES);
        lanes.beta[0] = betas[b];
        advance_lanes(model, start, end, &lanes);
        assert_true(
            trace_block(model, start, end, &s, &i, &(sir_block){.beta = betas[b]}, incidence));
    }
    double traced = 0;
    for (int t = 0; t < MOST_TIMES; t++) {
        traced += model->counts[t] * log(incidence[t] / (1 - s));
    }
    assert_near(traced, number(at, "log_likelihood"), 0.05);
    assert_near(lane_log_likelihood(model, &lanes, 0), number(at, "log_likelihood"), 0.05);
}

static void check_reference(const char *options, int instructions, double tolerance) {
    static const char *const paths[] = {"portable", "avx2", "avx512"};
    json_t *file = json_load_file(TEST_SOURCE "/tests/reference/sir_marginals.json", 0, NULL);
    assert_non_null(file);
    for (size_t series = 0; series < 2; series++) {
        const json_t *entry = json_array_get(json_object_get(file, "series"), series);
        const json_t *orders = json_object_get(entry, "orders");
        double counts[MOST_TIMES];
        assert_int_equal(read_numbers(entry, "counts", counts), MOST_TIMES);
        test_run run = {0};
        const sir_model *model = make_model(
            &run,
            test_format("kernel: {plugin: sir_dsa, temper: 1, %s}\nengine: {instructions: %s}",
                        options, paths[instructions]),
            counts, MOST_TIMES);
        for (size_t o = 0; o < json_array_size(orders); o++) {
            const json_t *expected = json_array_get(orders, o);
            double days[MOST_BLOCKS] = {0};
            int changes[MOST_BLOCKS];
            const coshift_order order = {read_numbers(expected, "changes", days), changes};
            for (int c = 0; c < order.n_changes; c++) {
                changes[c] = (int)days[c] - 1;
            }
            assert_likelihood(model, order, json_object_get(expected, "at"));
            assert_near(score(&run, model, order), number(expected, "log_marginal"), tolerance);
        }
        test_run_free(&run);
    }
    json_decref(file);
}

static void likelihoods_and_marginals_match_the_reference(void **state) {
    (void)state;
    for (int instructions = 0; instructions <= (int)cs_best_instructions(); instructions++) {
        check_reference("integration: laplace", instructions, 0.1);
        check_reference("integration: importance, draws: 2000", instructions, 0.05);
    }
}

/* The incidence by the midpoint rule, in small steps. */
static void solve(double i0, const double *beta_by_time, double recovery, int n_times,
                  double *incidence) {
    const int n_steps = 20;
    double s = 1;
    double i = i0;
    for (int t = 0; t < n_times; t++) {
        const double beta = beta_by_time[t] / n_steps;
        incidence[t] = 0;
        for (int step = 0; step < n_steps; step++) {
            const double middle = i + (beta * s - recovery / n_steps) * i / 2;
            const double flow = beta * (s - beta * s * i / 2) * middle;
            s -= flow;
            i += flow - recovery / n_steps * middle;
            incidence[t] += flow;
        }
    }
}

enum { SHORT = 8, N_NODES = 40 };
static const double short_counts[SHORT] = {3, 5.5, NAN, 9, 20, 0, 31, 28};
static const int short_change = 4;
#define SHORT_KERNEL                                                                               \
    "kernel: {plugin: sir_dsa, temper: 0.7, i0_prior: {median: 0.02, log_sd: 0.5}, "

/* The marginal of short_counts given i0, on a grid of both log betas. */
static double marginal_given(double i0) {
    const double spacing = 0.125;
    double total = 0;
    for (int node = 0; node < N_NODES * N_NODES; node++) {
        const int places[2] = {node % N_NODES, node / N_NODES};
        const double betas[2] = {exp(-4.2 + spacing * places[0]), exp(-4.2 + spacing * places[1])};
        double by_time[SHORT];
        double incidence[SHORT];
        for (int t = 0; t < SHORT; t++) {
            by_time[t] = betas[t >= short_change];
        }
        solve(i0, by_time, 0.125, SHORT, incidence);
        double seen = 0;
        for (int t = 0; t < SHORT; t++) {
            seen += isnan(short_counts[t]) ? 0 : incidence[t];
        }
        double term = 1;
        for (int t = 0; t < SHORT; t++) {
            term *= isnan(short_counts[t]) ? 1 : pow(incidence[t] / seen, 0.7 * short_counts[t]);
        }
        for (int b = 0; b < 2; b++) {
            term *= spacing * pow(10 * betas[b], 4) * exp(-10 * betas[b]) / 6;
        }
        total += term;
    }
    return total;
}

static void every_method_matches_quadrature_with_a_gap_and_a_temper(void **state) {
    (void)state;
    double marginal = 0;
    for (int z = -5; z <= 5; z++) {
        marginal += marginal_given(0.02 * exp(0.5 * z)) * exp(-z * z / 2.0) / sqrt(2 * M_PI);
    }
    const struct {
        const char *options;
        double expected;
        double tolerance;
    } cases[] = {{"integration: laplace", marginal, 0.2},
                 {"integration: importance, draws: 20000", marginal, 0.02},
                 {"integration: monte_carlo, draws: 50000", marginal_given(0.03), 0.04}};
    for (int i = 0; i < 3; i++) {
        test_run run = {0};
        const sir_model *model = make_model(&run, test_format(SHORT_KERNEL "%s}", cases[i].options),
                                            short_counts, SHORT);
        assert_near(score_with(&run, model, (coshift_order){1, &short_change},
                               (coshift_latent){1, {log(0.03)}}),
                    log(cases[i].expected), cases[i].tolerance);
        assert_int_equal(test_said(&run, "Laplace's approximation"), i == 0);
        assert_int_equal(test_said(&run, "not the exact posterior"), i == 2);
        assert_false(test_said(&run, "differ by more than"));
        test_run_free(&run);
    }
}

static void simulate(test_run *run, const char *options, const char *parameters, int n_series) {
    cs_truth truth = {0};
    test_plan(run, test_format("kernel: {plugin: sir_dsa, %s}\nsimulate: {length: 60, parameters: "
                               "{%s}, groups: [{changes: [31], n_series: %d}]}",
                               options, parameters, n_series));
    test_ok(run, cs_simulate(&run->plan, 1, &run->table, &truth));
    cs_truth_free(&truth);
}

static void the_simulators_mean_follows_the_equations(void **state) {
    (void)state;
    enum { LEAD_IN = 5, N_RUNS = 4 };
    test_run run = {0};
    simulate(&run, "",
             "beta: [0.15, 0.5], population: 500000, initial_infected: 10000, lead_in: 5, "
             "reported_share: 0.5",
             N_RUNS);
    double betas[LEAD_IN + 60];
    double incidence[LEAD_IN + 60];
    for (int t = 0; t < LEAD_IN + 60; t++) {
        betas[t] = t < LEAD_IN + 30 ? 0.15 : 0.5;
    }
    solve(0.02, betas, 0.125, LEAD_IN + 60, incidence);
    for (int t = 0; t < 60; t++) {
        double mean = 0;
        for (int series = 0; series < N_RUNS; series++) {
            mean += run.table.values[series][t] / N_RUNS;
        }
        const double expected = 250000 * incidence[LEAD_IN + t];
        assert_near(mean, expected, 0.03 * expected + 3 * sqrt(expected / N_RUNS));
    }
    test_run_free(&run);
}

#define OUTBREAK "beta: [0.2, 0.5], initial_infected: 500, reported_share: 0.1"

static void monte_carlo_warns_of_its_noise(void **state) {
    (void)state;
    test_run run = {0};
    simulate(&run, "integration: monte_carlo, draws: 100", OUTBREAK, 1);
    test_kernel_state(&run, 0);
    assert_true(test_said(&run, "noise decides"));
    test_run_free(&run);
}

static void intervals_cover_the_rates_behind_poisson_counts(void **state) {
    (void)state;
    enum { N_RUNS = 100, N_TIMES = 60 };
    const int change = 30;
    double betas[N_TIMES];
    double incidence[N_TIMES];
    double susceptible = 1;
    for (int t = 0; t < N_TIMES; t++) {
        betas[t] = t < change ? 0.2 : 0.5;
    }
    solve(0.005, betas, 0.125, N_TIMES, incidence);
    for (int t = 0; t < change; t++) {
        susceptible -= incidence[t];
    }
    const double truths[] = {0.2, 1.6, 1.6, 0.5, 4, 4 * susceptible};
    int covered[6] = {0};
    coshift_random random = coshift_random_stream(1, 0);
    const gsl_rng rng = coshift_gsl_rng(&random);
    for (int repeat = 0; repeat < N_RUNS; repeat++) {
        double counts[N_TIMES];
        double fitted[N_TIMES];
        coshift_interval intervals[6];
        for (int t = 0; t < N_TIMES; t++) {
            counts[t] = gsl_ran_poisson(&rng, 20000 * incidence[t]);
        }
        test_run run = {0};
        const void *model =
            make_model(&run, "kernel: {plugin: sir_dsa, temper: 1}", counts, N_TIMES);
        const coshift_estimates *estimates =
            cs_ability(run.plan.kernel->descriptor, COSHIFT_ESTIMATES);
        test_ok(&run,
                estimates->estimate(model, (coshift_order){1, &change}, 0.7, intervals, fitted));
        for (int i = 0; i < 6; i++) {
            covered[i] += intervals[i].lower < truths[i] && truths[i] < intervals[i].upper;
        }
        assert_near(fitted[40] / (20000 * incidence[40]), 1, 0.06);
        test_run_free(&run);
    }
    for (int i = 0; i < 6; i++) {
        assert_near(covered[i], 70, 15);
    }
}

static void the_stand_in_follows_the_score(void **state) {
    (void)state;
    test_run run = {0};
    simulate(&run, "temper: 1", OUTBREAK, 1);
    const void *model = test_kernel_state(&run, 0);
    const coshift_kernel *kernel = run.plan.kernel->descriptor->table;
    const double excess = score(&run, model, (coshift_order){1, (int[]){30}}) -
                          kernel->block(model, 0, 30) - kernel->block(model, 30, 60);
    for (int extra = 1; extra < 60; extra += 2) {
        const int changes[] = {extra < 30 ? extra : 30, extra < 30 ? 30 : extra};
        const double blocks = kernel->block(model, 0, changes[0]) +
                              kernel->block(model, changes[0], changes[1]) +
                              kernel->block(model, changes[1], 60);
        assert_near(score(&run, model, (coshift_order){2, changes}) - blocks, excess, 2.5);
    }
    test_run_free(&run);
}

/* Sparse, spiky, tiny and huge counts, with gaps and any order. */
static void awkward_series_get_finite_and_repeatable_scores(void **state) {
    (void)state;
    coshift_random random = coshift_random_stream(2, 0);
    for (int repeat = 0; repeat < 150; repeat++) {
        const int n_times = 2 + coshift_below(&random, 60);
        const double size = pow(10, coshift_below(&random, 12) - 3);
        const double zeros = coshift_uniform(&random);
        double counts[MOST_TIMES];
        int changes[MOST_TIMES];
        coshift_order order = {0, changes};
        for (int t = 0; t < n_times; t++) {
            const double kind = coshift_uniform(&random);
            counts[t] = kind < 0.1 ? NAN : kind < zeros ? 0 : size * exp(coshift_normal(&random));
            changes[order.n_changes] = t;
            order.n_changes += t > 0 && coshift_uniform(&random) < 0.15;
        }
        counts[coshift_below(&random, n_times)] = size;
        test_run run = {0};
        const void *model = make_model(&run, "kernel: sir_dsa", counts, n_times);
        const coshift_kernel *kernel = run.plan.kernel->descriptor->table;
        const double value = score(&run, model, order);
        assert_true(isfinite(value));
        assert_true(isfinite(score(&run, model, (coshift_order){0, NULL})));
        assert_true(score(&run, model, order) == value);
        for (int start = 0; start < n_times; start++) {
            assert_true(isfinite(kernel->block(model, start, n_times)));
            assert_true(isfinite(kernel->block(model, start, start + 1)));
        }
        test_run_free(&run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(likelihoods_and_marginals_match_the_reference),
        cmocka_unit_test(every_method_matches_quadrature_with_a_gap_and_a_temper),
        cmocka_unit_test(the_simulators_mean_follows_the_equations),
        cmocka_unit_test(monte_carlo_warns_of_its_noise),
        cmocka_unit_test(intervals_cover_the_rates_behind_poisson_counts),
        cmocka_unit_test(the_stand_in_follows_the_score),
        cmocka_unit_test(awkward_series_get_finite_and_repeatable_scores),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
