/* Options fitted to the whole panel, and a kernel that reads the times' positions. */
#include "support/panels.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>
#include <string.h>

#define SLOPING TEST_FIXTURES "/sloping.so"
enum { N_SERIES = 3, N_TIMES = 30 };

static double learned(const coshift_result *result, const char *name) {
    for (int k = 0; k < result->n_learned; k++) {
        if (strcmp(result->learned[k].name, name) == 0) {
            assert_false(result->learned[k].per_series);
            return result->learned[k].values[0];
        }
    }
    return NAN;
}

/* They rise by 0.1 a day, with noise of sd 0.5, and are seen every 1 to 9 days. By the row, the
 * slope would be 0.5. */
static const coshift_result *analyse_visits(test_run *run, const char *kernel) {
    coshift_random random = coshift_random_stream(1, 0);
    test_plan(run, test_format("{kernel: %s, order_prior: {rate: 0.01}, outputs: []}", kernel));
    test_ok(run, cs_table_make(run->context, N_SERIES, 1, N_TIMES, &run->table));
    run->table.times_are_dates = true;
    for (int t = 0, day = 0; t < N_TIMES; t++, day += 1 + coshift_below(&random, 9)) {
        run->table.time_positions[t] = 18000 + day;
        for (int i = 0; i < N_SERIES; i++) {
            run->table.values[i][t] = 0.1 * day + 4 * (t >= 20) + 0.5 * coshift_normal(&random);
        }
    }
    return test_analyse(run, COSHIFT_CLUSTER);
}

static void the_run_is_that_of_the_fitted_values(void **unused) {
    (void)unused;
    test_run open = {0};
    test_run fixed = {0};
    const coshift_result *result = analyse_visits(&open, SLOPING);
    assert_near(learned(result, "kernel.slope"), 0.1, 0);
    assert_near(learned(result, "kernel.sd"), 0.5, 0);
    assert_true(test_said(&open, "slope is 0.1, the best for the panel from -0.2 to 0.2"));
    assert_true(test_changes_are(result, 0, "21", 0));
    assert_contains(result->config, "slope: auto");
    const coshift_result *given =
        analyse_visits(&fixed, "{plugin: " SLOPING ", slope: 0.1, sd: 0.5}");
    assert_near(result->log_evidence, given->log_evidence, 0);
    assert_true(isnan(learned(given, "kernel.slope")));
    test_run_free(&open);
    test_run_free(&fixed);
}

static void a_given_value_is_kept(void **unused) {
    (void)unused;
    test_run run = {0};
    const coshift_result *result = analyse_visits(&run, "{plugin: " SLOPING ", slope: 0}");
    assert_true(isnan(learned(result, "kernel.slope")));
    assert_true(learned(result, "kernel.sd") > 0.5);
    test_run_free(&run);
}

static void a_candidate_is_fitted_before_the_contest(void **unused) {
    (void)unused;
    test_run run = {0};
    const coshift_result *result =
        analyse_visits(&run, "{clean: [], candidates: [ou, " SLOPING "]}");
    assert_near(learned(result, "sloping.slope"), 0.1, 0);
    assert_true(test_said(&run, "chose sloping"));
    test_run_free(&run);
}

static double heavy(coshift_random *random, int series, int t) {
    const gsl_rng rng = coshift_gsl_rng(random);
    return series * (t > 100 ? 3 : 1) * gsl_ran_tdist(&rng, 3);
}

static double light(coshift_random *random, int series, int t) {
    return series * (t > 100 ? 3 : 1) * coshift_normal(random);
}

static void student_t_finds_how_heavy_the_tails_are(void **unused) {
    (void)unused;
    test_formula *const noises[] = {heavy, light};
    for (int i = 0; i < 2; i++) {
        test_run run = {0};
        const coshift_result *result = test_analyse_panel(&run, (test_panel){noises[i], 6, 200}, 1,
                                                          "kernel: student_t, temper: auto");
        const double degrees = learned(result, "kernel.degrees_of_freedom");
        assert_true(i == 0 ? degrees <= 4 : degrees >= 12);
        assert_near(learned(result, "temper"), 1, 0);
        assert_true(test_changes_are(result, 0, "101", 1));
        assert_string_equal(test_warnings(result), "");
        test_run_free(&run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_run_is_that_of_the_fitted_values),
                                       cmocka_unit_test(a_given_value_is_kept),
                                       cmocka_unit_test(a_candidate_is_fitted_before_the_contest),
                                       cmocka_unit_test(student_t_finds_how_heavy_the_tails_are)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
