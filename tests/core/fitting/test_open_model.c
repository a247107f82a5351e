/* Kinds of data that a level with normal noise gets wrong: one file of each, and fresh draws. */
#include "support/panels.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>
#include <string.h>

static double counted(coshift_random *random, double mean) {
    const gsl_rng rng = coshift_gsl_rng(random);
    return gsl_ran_poisson(&rng, mean);
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the name is a declarator. */
#define FORMULA(name, value)                                                                       \
    static double name(coshift_random *random, int series, int t) {                                \
        const double noise = coshift_normal(random);                                               \
        (void)series, (void)t, (void)noise;                                                        \
        return value;                                                                              \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

FORMULA(one_spike, noise + 3 * (t >= 76) + 12 * (t == 30))
FORMULA(heavy_tails, noise / sqrt(-log(coshift_uniform(random) * coshift_uniform(random)) / 2) +
                         4 * (series <= 4 ? t >= 67 && t < 134 : t >= 100))
FORMULA(seasonal, noise + 3 * sin(M_PI * (t + series) / 6) + 3 * (t >= (series <= 3 ? 49 : 97)))
FORMULA(echo, noise + 4 * sin(M_PI * t / 6) + 4 * (t >= 73))
FORMULA(growing_season, exp(0.02 * t + 0.03 * noise + 0.3 * (t % 7 == 0) + 0.4 * (t >= 80)))
FORMULA(weekend_counts, counted(random, (t % 7 < 2 ? 1 : 5) * (t >= 141 ? 3 : 1)))
FORMULA(straight_line, noise + 0.1 * t)
FORMULA(turning_point, noise + 0.3 * abs(t - 101))
FORMULA(big_step, noise + 100 * (t >= 51) + 4 * (t >= 101))
FORMULA(huge_step, noise + 5000 * (t >= 51) + 4 * (t >= 101))
FORMULA(rounded, round(20 + 0.3 * noise))
FORMULA(stuck, t >= 110 && t <= 140 ? -0.6 : noise + 3 * (t >= 51 && t < 101))
FORMULA(intermittent, coshift_uniform(random) < 0.3 ? 1 + coshift_below(random, 19) : 0)
FORMULA(rare_events, counted(random, 0.06))
FORMULA(coin_flips, coshift_uniform(random) < 0.1)
FORMULA(zero, 0)

typedef struct kind {
    const char *file; /* NULL for none */
    test_panel panel;
    const char *settings;
    const char *changes[2]; /* of the first series, and of the last where they differ */
    int tolerance;
} kind;

static const kind kinds[] = {{"one_spike", {one_spike, 1, 150}, "", {"76"}, 2},
                             {"heavy_tails", {heavy_tails, 8, 200}, "", {"67 134", "100"}, 1},
                             {"seasonal_panel", {seasonal, 6, 144}, "", {"49", "97"}, 1},
                             {"seasonal_echo", {echo, 1, 144}, "", {"73"}, 1},
                             {NULL, {growing_season, 1, 150}, "", {"80"}, 0},
                             {NULL, {weekend_counts, 1, 280}, "", {"141"}, 3},
                             {"straight_line", {straight_line, 1, 200}, "", {""}, 0},
                             {"turning_point", {turning_point, 1, 200}, "", {"101"}, 5},
                             {"big_step_hides_small", {big_step, 1, 150}, "", {"51 101"}, 1},
                             {NULL, {huge_step, 1, 150}, "", {"51 101"}, 1},
                             {"rounded_sensor", {rounded, 1, 200}, "", {""}, 0},
                             {"rounded_sensor", {rounded, 1, 200}, "kernel: ou", {""}, 0},
                             {"stuck_sensor", {stuck, 1, 150}, "", {"51 101 110 141"}, 2},
                             {"stuck_sensor", {stuck, 1, 150}, "kernel: ou", {"51 101 110 141"}, 2},
                             {"intermittent", {intermittent, 1, 200}, "", {""}, 0},
                             {"rare_events", {rare_events, 6, 200}, "", {""}, 0},
                             {"rare_events", {rare_events, 6, 200}, "kernel: poisson", {""}, 0},
                             {"coin_flips", {coin_flips, 1, 200}, "", {""}, 0},
                             {"coin_flips", {coin_flips, 1, 200}, "kernel: binomial", {""}, 0},
                             {"all_zero", {zero, 1, 60}, "", {""}, 0},
                             {"all_zero", {zero, 3, 500}, "kernel: poisson", {""}, 0}};

static const char *case_path(const char *name) {
    return test_format("%s/tests/core/fitting/cases/%s.csv", TEST_SOURCE, name);
}

static bool is_right(const coshift_result *result, const kind *expected) {
    const char *const *changes = expected->changes;
    return test_changes_are(result, 0, changes[0], expected->tolerance) &&
           test_changes_are(result, result->panel->n_series - 1, changes[changes[1] != NULL],
                            expected->tolerance);
}

static void each_file_gets_its_right_answer(void **unused) {
    (void)unused;
    for (int k = 0; k < CS_COUNT(kinds); k++) {
        for (int seed = 1; kinds[k].file != NULL && seed <= 2; seed++) {
            test_run run = {0};
            const char *settings =
                test_format("sampler: {seed: %d, draws: 500}, %s", seed, kinds[k].settings);
            const coshift_result *result =
                test_analyse_file(&run, case_path(kinds[k].file), settings);
            if (!is_right(result, &kinds[k]) || *test_warnings(result) != '\0') {
                fail_msg("%s with {%s}: %s", kinds[k].file, settings, test_warnings(result));
            }
            test_run_free(&run);
        }
    }
}

/* Noise now and then does look like a change, so two misses in ten are allowed. */
static void fresh_draws_of_each_kind_do_too(void **unused) {
    (void)unused;
    for (int k = 0; k < CS_COUNT(kinds); k++) {
        int n_right = 0;
        for (int seed = 1; seed <= 10; seed++) {
            test_run run = {0};
            const char *settings = test_format("sampler: {draws: 200}, %s", kinds[k].settings);
            n_right +=
                is_right(test_analyse_panel(&run, kinds[k].panel, seed, settings), &kinds[k]);
            test_run_free(&run);
        }
        if (n_right < 8) {
            fail_msg("kind %d is right in %d draws of 10", k + 1, n_right);
        }
    }
}

static void what_was_chosen_and_taken_out_is_in_the_results(void **unused) {
    (void)unused;
    const test_outcome outcome = test_program("run %s -o spike", case_path("one_spike"));
    assert_contains(outcome.err, "kernel auto chose level");
    assert_contains(test_read(test_path("spike/outliers.csv")), "\nlatency,30,30,");
    assert_contains(test_read(test_path("spike/figures/cluster-1.svg")), "class=\"outlier\" d=\"M");
    test_program("run %s -o season", case_path("seasonal_panel"));
    assert_contains(test_read(test_path("season/models.csv")), "\nb3,level,ou,12,offset\n");

    test_program("run %s -o line", case_path("straight_line"));
    const char *segments = test_read(test_path("line/segments.csv"));
    assert_contains(segments, ",mean,");
    assert_contains(segments, ",sd,");
    assert_contains(segments, ",slope,");
    assert_null(strstr(segments, ",drift,"));
}

static void the_config_of_an_open_run_repeats_it(void **unused) {
    (void)unused;
    static const char *const files[] = {"config.yaml", "draws.csv", "outliers.csv", "segments.csv"};
    test_program("run %s -o first", case_path("heavy_tails"));
    assert_int_equal(test_program("run first/config.yaml -o again").exit_code, 0);
    for (int i = 0; i < CS_COUNT(files); i++) {
        assert_string_equal(test_read(test_path(test_format("first/%s", files[i]))),
                            test_read(test_path(test_format("again/%s", files[i]))));
    }
}

static void naming_any_part_of_the_model_closes_it(void **unused) {
    (void)unused;
    static const char *const named[] = {"kernel: {a: 1}", "order_prior: geometric",
                                        "partition_prior: {concentration: 1}",
                                        "sampler: {proposals: [collapsed_gibbs]}"};
    for (int i = 0; i < CS_COUNT(named); i++) {
        test_run run = {0};
        const coshift_result *result = test_analyse_file(&run, case_path("one_spike"), named[i]);
        assert_string_equal(result->model, "ou");
        assert_true(test_changes_are(result, 0, "30 31 76", 0));
        assert_contains(test_warnings(result), "add the prepare step outliers");
        test_run_free(&run);
    }
}

FORMULA(mixed, series <= 5   ? noise + (t >= 100)
               : series == 6 ? noise + 0.2 * t
                             : counted(random, 2))

static void a_series_leaves_the_panels_kernel_on_strong_evidence(void **unused) {
    (void)unused;
    test_run run = {0};
    const coshift_result *result = test_analyse_panel(&run, (test_panel){mixed, 7, 200}, 1, "");
    assert_string_equal(result->model, "level for 5 series, trend for 1, counts for 1");
    assert_string_equal(result->models[6].kernel, "poisson");
    test_run_free(&run);
}

FORMULA(tiny_line, 1e-6 * (noise + 0.1 * t))
FORMULA(vast_levels, 1e6 * (noise + (t >= 60) - (t >= 130)))

/* `mv_ou` standardises and declares no Jacobian, so in raw units it would win or lose by
 * the scale of the data alone. */
static void any_kernel_can_be_a_candidate(void **unused) {
    (void)unused;
    const char *settings = "kernel: {candidates: [mv_ou, trend]}";
    test_run run = {0};
    const coshift_result *result =
        test_analyse_panel(&run, (test_panel){vast_levels, 1, 200}, 1, settings);
    assert_string_equal(result->model, "mv_ou");
    assert_contains(test_warnings(result), "kernel mv_ou rescales its series");
    test_run_free(&run);
    assert_string_equal(
        test_analyse_panel(&run, (test_panel){tiny_line, 1, 200}, 1, settings)->model, "trend");
    test_run_free(&run);
    assert_int_equal(test_try_plan(&run, "kernel: {candidates: [sir_dsa]}"), COSHIFT_BAD_CONFIG);
    assert_contains(coshift_context_error(run.context), "by itself, and sir_dsa does not");
    test_run_free(&run);
}

FORMULA(shared_spike, noise + 12 * (t == 40 && series <= 4) + 12 * (t == 70 && series == 5))
FORMULA(burst, noise *(t >= 80 && t < 100 ? 10 : 1))

static void events_and_bursts_are_not_outliers(void **unused) {
    (void)unused;
    test_run run = {0};
    const coshift_result *result =
        test_analyse_panel(&run, (test_panel){shared_spike, 6, 100}, 1, "");
    assert_true(test_changes_are(result, 0, "40 41", 0));
    assert_true(isnan(result->panel->series[4]->values[0][69]));
    test_run_free(&run);
    result = test_analyse_panel(&run, (test_panel){burst, 1, 200}, 1, "");
    assert_true(test_changes_are(result, 0, "80 100", 2));
    assert_in_range(result->n_outliers, 0, 2);
    test_run_free(&run);
}

static void growth_and_exchange_rates_are_walks(void **unused) {
    (void)unused;
    test_run run = {0};
    const coshift_result *result = test_analyse_file(&run, test_public_data("world_bank_gdp.csv"),
                                                     "sampler: {draws: 20, warmup: 30, chains: 2}");
    assert_string_equal(result->model, "log walk");
    const double *probability = result->clusters[0].change_probability;
    assert_true(probability[2008 - 1960] + probability[2009 - 1960] > 0.8);
    test_run_free(&run);

    result =
        test_analyse_file(&run, test_public_data("fed_h10_monthly.csv"), "sampler: {draws: 20}");
    int n_walks = 0;
    for (int i = 0; i < result->panel->n_series; i++) {
        n_walks += strcmp(result->models[i].kernel, "walk") == 0;
    }
    assert_in_range(n_walks, 21, 23);
    test_run_free(&run);
}

/* Each warning names a setting, and following it ends the warning. */
static void a_misfit_is_said_with_its_mend(void **unused) {
    (void)unused;
    static const char *const cases[][4] = {
        {"heavy_tails", "kernel: ou", "prepare step outliers", "kernel: ou, prepare: [outliers]"},
        {"seasonal_panel", "kernel: ou", "a season of 12 times (add the prepare step season)",
         "kernel: ou, prepare: [season]"},
        {"straight_line", "kernel: ou", "drift within regimes (set kernel: auto)", "kernel: auto"},
        {"turning_point", "kernel: ou", "kernel.gamma at the end of its range", "kernel: auto"},
        {"unstandardised", "kernel: {standardize: false}", "prior is far from the data",
         "kernel: ou"},
        {"common_factor", "", "the series are not independent"},
        {"tiny_noise", "", "too short"}};
    for (int i = 0; i < CS_COUNT(cases); i++) {
        test_run run = {0};
        const char *path = case_path(cases[i][0]);
        const char *warnings = test_warnings(test_analyse_file(&run, path, cases[i][1]));
        assert_contains(warnings, cases[i][2]);
        assert_string_equal(strchr(warnings, '\n'), "\n");
        test_run_free(&run);
        if (cases[i][3] != NULL) {
            assert_string_equal(test_warnings(test_analyse_file(&run, path, cases[i][3])), "");
            test_run_free(&run);
        }
    }
}

FORMULA(clean, noise + 3 * (t >= 40 + 20 * (series % 2)))

static void clean_panels_are_left_alone(void **unused) {
    (void)unused;
    int n_touched = 0;
    for (int seed = 1; seed <= 40; seed++) {
        test_run run = {0};
        const coshift_result *result =
            test_analyse_panel(&run, (test_panel){clean, 4, 100}, seed, "sampler: {draws: 100}");
        n_touched += *test_warnings(result) != '\0' || test_said(&run, "season") ||
                     test_said(&run, "temper") || strcmp(result->model, "level") != 0;
        test_run_free(&run);
    }
    assert_in_range(n_touched, 0, 2);
}

/* Two copies of a series at half the power are the series once. */
FORMULA(copies, sin(t *t) + 1.5 * (t > 20))

static void the_host_tempers_a_kernel_that_cannot(void **unused) {
    (void)unused;
    test_run once = {0};
    test_run twice = {0};
    const char *model = "kernel: variance, order_prior: {rate: 0.05}";
    test_analyse_panel(&once, (test_panel){copies, 1, 40}, 1, model);
    test_analyse_panel(
        &twice, (test_panel){copies, 2, 40}, 1,
        test_format("%s, temper: 0.5, partition_prior: {concentration: 1e-12}", model));
    assert_near(twice.result->log_evidence, once.result->log_evidence, 1e-8);
    test_run_free(&once);
    test_run_free(&twice);
}

/* All share one step, and each has an excursion of its own. */
FORMULA(one_shared_step, noise + 4 * (t > 20) + 4 * (t > 40 * series && t <= 40 * series + 25))

/* Were the price of a needless change tempered too, the series would rather take one another's
 * excursions than pay for the step again. */
static void tempering_does_not_pool_changes_of_their_own(void **unused) {
    (void)unused;
    for (int seed = 1; seed <= 3; seed++) {
        test_run run = {0};
        const coshift_result *result = test_analyse_panel(
            &run, (test_panel){one_shared_step, 6, 300}, seed, "kernel: {gamma: 0}, temper: 0.33");
        assert_int_equal(result->n_clusters, 6);
        assert_true(test_changes_are(result, 1, "21 81 106", 2));
        test_run_free(&run);
    }
}

FORMULA(plain_step, noise + 10 * (t > 50))

static void tempering_leaves_the_estimates_alone(void **unused) {
    (void)unused;
    test_run runs[2] = {0};
    const test_panel panel = {plain_step, 2, 100};
    const coshift_result *full = test_analyse_panel(&runs[0], panel, 1, "kernel: ou");
    const coshift_result *half = test_analyse_panel(&runs[1], panel, 1, "kernel: ou, temper: 0.5");
    assert_true(test_changes_are(half, 0, "51", 0));
    assert_memory_equal(half->fits[0].intervals, full->fits[0].intervals,
                        4 * sizeof(coshift_interval));
    assert_true(half->log_evidence != full->log_evidence);
    test_run_free(&runs[0]);
    test_run_free(&runs[1]);
}

FORMULA(faint_steps, noise + 0.9 * ((t + 7 * series) / 40 % 2))
FORMULA(laplace, noise *sqrt(-log(coshift_uniform(random))))

static void missed_changes_do_not_pass_for_tails(void **unused) {
    (void)unused;
    int n_tempered[2] = {0, 0};
    for (int each = 0; each < 20; each++) {
        test_run run = {0};
        test_analyse_panel(&run, (test_panel){each % 2 ? laplace : faint_steps, 6, 300}, 1 + each,
                           "sharing: strict, sampler: {draws: 20}");
        n_tempered[each % 2] += test_said(&run, "heavier tails");
        test_run_free(&run);
    }
    assert_in_range(n_tempered[0], 0, 1);
    assert_int_equal(n_tempered[1], 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_file_gets_its_right_answer),
        cmocka_unit_test(fresh_draws_of_each_kind_do_too),
        cmocka_unit_test(what_was_chosen_and_taken_out_is_in_the_results),
        cmocka_unit_test(the_config_of_an_open_run_repeats_it),
        cmocka_unit_test(naming_any_part_of_the_model_closes_it),
        cmocka_unit_test(a_series_leaves_the_panels_kernel_on_strong_evidence),
        cmocka_unit_test(any_kernel_can_be_a_candidate),
        cmocka_unit_test(events_and_bursts_are_not_outliers),
        cmocka_unit_test(growth_and_exchange_rates_are_walks),
        cmocka_unit_test(a_misfit_is_said_with_its_mend),
        cmocka_unit_test(clean_panels_are_left_alone),
        cmocka_unit_test(the_host_tempers_a_kernel_that_cannot),
        cmocka_unit_test(tempering_does_not_pool_changes_of_their_own),
        cmocka_unit_test(tempering_leaves_the_estimates_alone),
        cmocka_unit_test(missed_changes_do_not_pass_for_tails)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
