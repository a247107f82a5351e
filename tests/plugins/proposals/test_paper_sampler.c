/* The paper's Algorithms 1 and 2, and the uninformed baseline. */
#include "support/brute_force.h"
#include "support/small_posteriors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *sampler(const char *proposals) {
    return test_format("{proposals: [%s], chains: 2, warmup: 200, draws: 10000, thin: 6}",
                       proposals);
}

static void algorithm_1_matches_every_reference_case(void **state) {
    (void)state;
    for (int index = 0; index < 5; index++) {
        assert_small_posterior(index, NULL, sampler("informed_split_merge, acceleration"));
    }
}

static void the_informed_move_is_right_alone(void **state) {
    (void)state;
    assert_small_posterior(3, NULL, sampler("informed_split_merge"));
}

static void the_uninformed_move_is_right(void **state) {
    (void)state;
    assert_small_posterior(1, NULL, sampler("uninformed_split_merge, acceleration"));
}

/* Here the acceleration step does nearly all the work on the orders. */
static void acceleration_is_right_for_any_split_probability(void **state) {
    (void)state;
    assert_small_posterior(
        2, NULL,
        sampler("informed_split_merge, {plugin: acceleration, split_probability: 0.85, steps: 4}"));
}

static void a_long_walk_is_as_good_as_an_exact_draw(void **state) {
    (void)state;
    assert_small_posterior(
        1, NULL, sampler("{plugin: informed_split_merge, orders: steps, steps: 12}, acceleration"));
}

static double restaurant(const int *labels, int n_tables) {
    int sizes[BRUTE_SERIES] = {0};
    double probability = 1 / tgamma(BRUTE_SERIES + 1);
    for (int i = 0; i < BRUTE_SERIES; i++) {
        sizes[labels[i]]++;
    }
    for (int table = 0; table < n_tables; table++) {
        probability *= tgamma(sizes[table]);
    }
    return probability;
}

static double even(coshift_order order) {
    (void)order;
    return 1.0 / BRUTE_ORDERS;
}

static void algorithm_1_matches_an_enumeration_of_short_epidemics(void **state) {
    (void)state;
    const double counts[] = {9, 12, 40, 61, 12, 13, 38, 70, 30, 11, 13, 16, 14, 17, 22, 9};
    test_run run = {0};
    test_plan(&run, test_format("kernel: {plugin: sir_dsa, temper: 1}\norder_prior: uniform\n"
                                "sampler: %s",
                                sampler("informed_split_merge, acceleration")));
    test_table(&run, counts, BRUTE_SERIES, 1, BRUTE_TIMES);
    assert_brute_force(&run, (brute_model){restaurant, even});
    test_run_free(&run);
}

/* The text of the run's approximation, or NULL. */
static const char *approximation(const char *options, int seed, const char *more) {
    const double values[] = {0.1, -0.2, 0.3, 2.1,  1.8,  2.3,  2.0, 0.4,
                             1.0, 1.2,  0.7, -1.1, -0.9, -1.3, 0.2, 0.1};
    test_run run = {0};
    test_plan(&run, test_format("kernel: {gamma: 0.3}\norder_prior: {rate: 0.2}\n%s\n"
                                "sampler: {chains: 1, warmup: 0, draws: 20, seed: %d, proposals: "
                                "[{plugin: informed_split_merge, %s}, acceleration]}",
                                more, seed, options));
    test_table(&run, values, 2, 1, 8);
    const coshift_result *result = test_analyse(&run, COSHIFT_CLUSTER);
    const char *text = NULL;
    for (int i = 0; i < result->n_messages; i++) {
        if (result->messages[i].level == COSHIFT_APPROXIMATION) {
            text = test_format("%s", result->messages[i].text);
        }
    }
    test_run_free(&run);
    return text;
}

static void only_the_approximate_settings_are_marked(void **state) {
    (void)state;
    assert_null(approximation("constants: exact", 1, ""));
    assert_contains(approximation("orders: steps, steps: 25", 1, ""), "length 25");
    assert_contains(approximation("constants: importance", 1, ""), "10000 draws");
}

/* The plugin reports its largest gap from the recursion's constants; this averages that. */
static double mean_gap(const char *options, const char *more) {
    enum { REPEATS = 4 };
    double total = 0;
    for (int seed = 1; seed <= REPEATS; seed++) {
        const char *text =
            approximation(test_format("constants: importance, %s", options), seed, more);
        assert_contains(text, "up to ");
        total += strtod(strstr(text, "up to ") + strlen("up to "), NULL);
    }
    return total / REPEATS;
}

static void algorithm_2_converges_to_the_exact_constants(void **state) {
    (void)state;
    const double coarse = mean_gap("importance_draws: 200", "");
    const double fine = mean_gap("importance_draws: 200000", "");
    print_message("mean gap in log Z: %.4f from 200 draws, %.4f from 200000\n", coarse, fine);
    assert_true(fine < 0.01 && fine < coarse / 5);
    assert_true(mean_gap("importance_draws: 200000, importance_rate: 0.35", "") < 0.01);
    assert_true(mean_gap("importance_draws: 200000", "min_block_length: 2") < 0.01);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(algorithm_1_matches_every_reference_case),
        cmocka_unit_test(the_informed_move_is_right_alone),
        cmocka_unit_test(the_uninformed_move_is_right),
        cmocka_unit_test(acceleration_is_right_for_any_split_probability),
        cmocka_unit_test(a_long_walk_is_as_good_as_an_exact_draw),
        cmocka_unit_test(algorithm_1_matches_an_enumeration_of_short_epidemics),
        cmocka_unit_test(only_the_approximate_settings_are_marked),
        cmocka_unit_test(algorithm_2_converges_to_the_exact_constants)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
