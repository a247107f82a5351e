/* Chains on large panels against exact answers, at every size at which the moves differ. With an
 * argument, it runs that many random panels and prints how each went. */
#include "support/copies.h"
#include "support/panels.h"

#include <stdio.h>
#include <stdlib.h>

static int kind_of(const test_copies *panel, int series) {
    return series < panel->counts[0] ? 0 : series < panel->counts[0] + panel->counts[1] ? 1 : 2;
}

static const coshift_result *analyse(test_run *run, const test_copies *panel, const char *sampler) {
    const int n = panel->counts[0] + panel->counts[1] + panel->counts[2];
    test_plan(run, test_format("{kernel: {plugin: poisson, b: %g}, order_prior: {rate: %.17g}, "
                               "sampler: {%s}, outputs: []}",
                               panel->b, panel->rate, sampler));
    test_ok(run, cs_table_make(run->context, n, 1, panel->n_times, &run->table));
    for (int i = 0; i < n; i++) {
        for (int t = 0; t < panel->n_times; t++) {
            run->table.values[i][t] = panel->values[kind_of(panel, i)][t];
        }
    }
    return test_analyse(run, COSHIFT_CLUSTER);
}

/* Over every similarity and every change probability. */
static double worst_error(const test_copies *panel, const coshift_result *result) {
    const int64_t n = result->panel->n_series;
    double worst = 0;
    for (int i = 0; i < n; i++) {
        const int kind = kind_of(panel, i);
        for (int j = 0; j < i; j++) {
            worst = fmax(worst, fabs(result->similarity[i * n + j] -
                                     panel->similarity[kind][kind_of(panel, j)]));
        }
        for (int t = 0; t < panel->n_times; t++) {
            worst = fmax(worst, fabs(result->change_probability[i * panel->n_times + t] -
                                     panel->change_probability[kind][t]));
        }
    }
    assert_true(isfinite(panel->similarity[0][0]));
    return worst;
}

/* A majority with up to two steps. Each minority differs from it by a short excursion, a step of
 * its own, or a step that comes later. */
static test_copies draw_any_panel(coshift_random *random, int n, bool three_kinds) {
    test_copies panel = {
        .n_times = 36, .b = 0.1, .rate = 0.03 * pow(1e-3, coshift_uniform(random))};
    panel.counts[1] = n <= 40 ? 2 + coshift_below(random, n / 2) : 2 + coshift_below(random, 14);
    panel.counts[2] = n <= 250 && three_kinds ? 1 + coshift_below(random, n <= 40 ? n / 4 : 4) : 0;
    panel.counts[0] = n - panel.counts[1] - panel.counts[2];
    const int n_steps = coshift_below(random, 3);
    const double roughness = 1 + 2 * coshift_uniform(random);
    for (int k = 0; k < TEST_KINDS; k++) {
        const int difference = k == 0 ? -1 : coshift_below(random, 4);
        const int at = 4 + coshift_below(random, 26);
        const int length = difference < 2 ? 1 + coshift_below(random, 4) : panel.n_times;
        const double size =
            (difference < 2 ? 16 / sqrt(length) : 5) * (0.7 + 0.8 * coshift_uniform(random));
        for (int t = 0; t < panel.n_times; t++) {
            const int late = difference == 3 ? 2 : 0;
            const double level =
                10 + 7 * (n_steps > 0 && t >= 12 + late) - 8 * (n_steps > 1 && t >= 26);
            const bool own = difference >= 0 && difference < 3 && t >= at && t < at + length;
            panel.values[k][t] =
                fmax(0, round(level + size * own + roughness * coshift_normal(random)));
        }
    }
    return panel;
}

/* One whose first minority is neither plainly apart nor plainly not. */
static test_copies draw_panel(int seed, int n) {
    coshift_random random = coshift_random_stream((uint64_t)seed, 0);
    test_copies panel;
    do {
        panel = draw_any_panel(&random, n, seed % 2 == 0);
    } while (fabs(test_log_split_odds(&panel) - 8) > 12);
    test_solve_copies(&panel);
    return panel;
}

static void the_recursion_over_copies_agrees_with_that_over_subsets(void **unused) {
    (void)unused;
    const test_copies panel = draw_panel(2, 9);
    test_run run = {0};
    assert_near(worst_error(&panel, analyse(&run, &panel, "method: exact, draws: 10000")), 0, 0.01);
    test_run_free(&run);
}

static void assert_converges_to_the_truth(int seed, int n, const char *sampler) {
    const test_copies panel = draw_panel(seed, n);
    test_run run = {0};
    const coshift_result *result = analyse(&run, &panel, sampler);
    assert_true(result->converged);
    assert_near(worst_error(&panel, result), 0, 0.15);
    test_run_free(&run);
}

static void converged_runs_are_right_at_every_size(void **unused) {
    (void)unused;
    for (int seed = 1; seed <= 2; seed++) {
        assert_converges_to_the_truth(seed, 40, "");
    }
    assert_converges_to_the_truth(4, 40, "temperatures: 3");
    assert_converges_to_the_truth(5, 250, "");
    assert_converges_to_the_truth(6, 1000, "");
}

/* Many series share each estimate, so its mean over them shows a bias far below the noise. */
static void each_move_of_large_panels_is_unbiased(void **unused) {
    (void)unused;
    static const char *const proposals[] = {
        "{plugin: uncollapsed_gibbs, passes: 0.3, edits: 20}",
        "{plugin: collapsed_gibbs, shortlist: 0.5}, {plugin: uncollapsed_gibbs, passes: 0.3}",
        "{plugin: sibling_split_merge, forks: 16}, {plugin: uncollapsed_gibbs, passes: 0.3}"};
    test_copies panel = {
        .n_times = 8,
        .counts = {22, 14},
        .b = 0.1,
        .rate = 0.1,
        .values = {{9, 11, 8, 10, 17, 16, 14, 15}, {10, 9, 12, 17, 16, 18, 11, 12}}};
    test_solve_copies(&panel);
    for (int p = 0; p < CS_COUNT(proposals); p++) {
        test_run run = {0};
        const coshift_result *result =
            analyse(&run, &panel, test_format("draws: 2500, proposals: [%s]", proposals[p]));
        double across = 0;
        for (int pair = 0; pair < 22 * 14; pair++) {
            across += result->similarity[pair / 14 * 36 + 22 + pair % 14] / (22 * 14);
        }
        assert_near(across, panel.similarity[0][1], 0.02);
        assert_near(worst_error(&panel, result), 0, 0.05);
        test_run_free(&run);
    }
}

static const char minority_model[] =
    "kernel: {plugin: poisson, b: 0.1}, order_prior: {rate: 3.7e-5}";
static const char minority_path[] = TEST_SOURCE "/tests/core/sampling/cases/minority.csv";

static void a_minority_with_a_mild_excursion_is_found(void **unused) {
    (void)unused;
    test_run run = {0};
    const coshift_result *result = test_analyse_file(&run, minority_path, minority_model);
    assert_true(result->converged);
    for (int i = 460; i < 510; i++) {
        assert_near(result->change_probability[i * 60 + 30], 0.976, 0.04);
    }
    test_run_free(&run);
}

static void chains_that_all_miss_it_do_not_claim_convergence(void **unused) {
    (void)unused;
    test_run run = {0};
    const coshift_result *result = test_analyse_file(
        &run, minority_path, test_format("%s, sampler: {draws: 200}", minority_model));
    assert_near(result->change_probability[509 * 60 + 30], 0, 0.01);
    assert_false(result->converged);
    assert_contains(test_warnings(result),
                    "wrong: a search found a far better grouping than any that was drawn. Raise");
    test_run_free(&run);
}

static int survey(int first, int count) {
    static const int sizes[] = {40, 250, 1000};
    int n_converged = 0;
    double worst = 0;
    for (int seed = first; seed < first + count; seed++) {
        const test_copies panel = draw_panel(100 + seed, sizes[seed % 3]);
        test_run run = {0};
        const coshift_result *result = analyse(&run, &panel, "max_sweeps: 3000");
        const double error = worst_error(&panel, result);
        printf("%3d: %3d + %2d + %2d copies, similarity %.2f, %4d sweeps, %d temperatures, %s, off "
               "by %.3f\n",
               seed, panel.counts[0], panel.counts[1], panel.counts[2], panel.similarity[0][1],
               result->n_sweeps, result->n_temperatures,
               result->converged ? "converged" : "NOT converged", error);
        fflush(stdout);
        n_converged += result->converged;
        worst = result->converged ? fmax(worst, error) : worst;
        test_run_free(&run);
    }
    printf("%d of %d converged, and were off by at most %.3f\n", n_converged, count, worst);
    return worst > 0.15;
}

int main(int argc, char **argv) {
    if (argc > 1) {
        return survey(argc > 2 ? (int)strtol(argv[2], NULL, 10) : 0,
                      (int)strtol(argv[1], NULL, 10));
    }
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_recursion_over_copies_agrees_with_that_over_subsets),
        cmocka_unit_test(converged_runs_are_right_at_every_size),
        cmocka_unit_test(each_move_of_large_panels_is_unbiased),
        cmocka_unit_test(a_minority_with_a_mild_excursion_is_found),
        cmocka_unit_test(chains_that_all_miss_it_do_not_claim_convergence)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
