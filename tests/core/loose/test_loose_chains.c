/* Chains under loose sharing: against exact answers, by calibration, and as `auto` chooses them. */
#include "support/panels.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>
#include <jansson.h>

static const char *text_of(const json_t *value) {
    char *dumped = json_dumps(value, JSON_COMPACT);
    const char *text = test_format("%s", dumped);
    free(dumped);
    return text;
}

static void assert_matrix(const double *found, const json_t *expected) {
    for (size_t i = 0; i < json_array_size(expected); i++) {
        const json_t *row = json_array_get(expected, i);
        for (size_t j = 0; j < json_array_size(row); j++) {
            assert_near(*found++, json_number_value(json_array_get(row, j)), 0.02);
        }
    }
}

/* The last list has a move that is written for whole orders, and leaves the rest to the chain. */
static void the_small_posteriors_are_matched(void **unused) {
    (void)unused;
    static const char *const samplers[] = {
        "", "proposals: [uncollapsed_gibbs, {plugin: sibling_split_merge, attempts: 2, forks: 2}]",
        "proposals: [{plugin: collapsed_split_merge, attempts: 1}]", "proposals: [order_moves]"};
    json_t *reference =
        json_load_file(TEST_SOURCE "/tests/reference/loose_posteriors.json", 0, NULL);
    double values[21];
    for (size_t k = 0; k < 21; k++) {
        const json_t *value =
            json_array_get(json_array_get(json_object_get(reference, "series"), k / 7), k % 7);
        values[k] = json_is_null(value) ? NAN : json_number_value(value);
    }
    const json_t *cases = json_object_get(reference, "cases");
    assert_int_equal(json_array_size(cases), 3);
    for (int k = 0; k < 3 * CS_COUNT(samplers); k++) {
        const json_t *expected = json_array_get(cases, (size_t)k % 3);
        test_run run = {0};
        test_plan(&run,
                  test_format("{kernel: %s, order_prior: %s, partition_prior: %s, sharing: %s, "
                              "sampler: {draws: 8000, %s}, outputs: []}",
                              text_of(json_object_get(reference, "kernel")),
                              text_of(json_object_get(expected, "order_prior")),
                              text_of(json_object_get(expected, "partition_prior")),
                              text_of(json_object_get(expected, "sharing")), samplers[k / 3]));
        test_table(&run, values, 3, 1, 7);
        const coshift_result *result = test_analyse(&run, COSHIFT_CLUSTER);
        assert_matrix(result->similarity, json_object_get(expected, "similarity"));
        assert_matrix(result->change_probability, json_object_get(expected, "change_probability"));
        assert_matrix(result->event_probability, json_object_get(expected, "event_probability"));
        test_run_free(&run);
    }
    json_decref(reference);
}

enum { TIMES = 24, LAG = 1, MOST_SERIES = 36, N_CHECKED = 5 };
static const double event_rate = 0.08;

/* A draw from the whole model, its priors included. */
typedef struct world {
    double uptake;
    double private_rate;
    int table_of[MOST_SERIES];
    unsigned events[MOST_SERIES]; /* [table], a bit for each time */
    double n_changes;
    double values[MOST_SERIES][TIMES];
} world;

static unsigned draw_events(coshift_random *random) {
    unsigned events = 0;
    do {
        events = 0;
        for (int t = 1; t < TIMES; t++) {
            events |= (unsigned)(coshift_uniform(random) < event_rate) << t;
        }
    } while ((events & events << 1) || (events & events << 2));
    return events;
}

static void draw_series(coshift_random *random, world *truth, int series) {
    const gsl_rng rng = coshift_gsl_rng(random);
    unsigned own = 0;
    for (int t = 1; t < TIMES; t++) {
        const int late = coshift_below(random, LAG + 1);
        const int time = t + late - coshift_below(random, LAG + 1);
        const bool taken = truth->events[truth->table_of[series]] >> t & 1 &&
                           coshift_uniform(random) < truth->uptake;
        own |= (unsigned)(taken && time > 0 && time < TIMES) << time;
        own |= (unsigned)(coshift_uniform(random) < truth->private_rate) << t;
    }
    truth->n_changes += __builtin_popcount(own);
    double rate = 0;
    for (int t = 0; t < TIMES; t++) {
        rate = t == 0 || own >> t & 1 ? gsl_ran_gamma(&rng, 1, 10) : rate;
        truth->values[series][t] = gsl_ran_poisson(&rng, rate);
    }
}

static void draw_world(coshift_random *random, int n, world *truth) {
    const gsl_rng rng = coshift_gsl_rng(random);
    *truth = (world){.uptake = sqrt(0.25 + 0.75 * coshift_uniform(random)),
                     .private_rate = gsl_ran_beta(&rng, 1, TIMES - 1)};
    for (int i = 0; i < n; i++) {
        const int beside = coshift_below(random, i + 1);
        truth->table_of[i] = beside < i ? truth->table_of[beside] : i;
        truth->events[i] = draw_events(random);
        draw_series(random, truth, i);
    }
}

/* Of each checked quantity: its posterior mean, and the truth. */
static void compare(const coshift_result *result, const world *truth, double found[N_CHECKED],
                    double real[N_CHECKED]) {
    const int n = result->panel->n_series;
    found[0] = result->sharing.uptake;
    real[0] = truth->uptake;
    found[1] = result->sharing.private_rate;
    real[1] = truth->private_rate;
    real[2] = truth->n_changes;
    for (int i = 0; i < n; i++) {
        const unsigned events = truth->events[truth->table_of[i]];
        real[3] += __builtin_popcount(events);
        for (int t = 0; t < TIMES; t++) {
            found[2] += result->change_probability[i * TIMES + t];
            found[3] += result->event_probability[i * TIMES + t];
        }
        for (int j = 0; j < i; j++) {
            found[4] += result->similarity[i * n + j];
            real[4] += events == truth->events[truth->table_of[j]];
        }
    }
}

/* Simulation-based calibration. If the posterior is right, the truth less its posterior mean has
 * mean 0 and is uncorrelated with that mean; and the truth's rank among the draws is uniform. */
static void assert_calibrated(int n, int n_worlds) {
    coshift_random random = coshift_random_stream((uint64_t)n, 0);
    cs_arena arena = {0};
    double(*found)[N_CHECKED] = cs_allocate(&arena, n_worlds, sizeof *found);
    double(*real)[N_CHECKED] = cs_allocate(&arena, n_worlds, sizeof *real);
    int ranks[4] = {0};
    for (int w = 0; w < n_worlds; w++) {
        world truth;
        draw_world(&random, n, &truth);
        test_run run = {0};
        test_plan(
            &run,
            test_format(
                "{kernel: {plugin: poisson, b: 0.1}, order_prior: {rate: %g}, sharing: {lag: %d}, "
                "sampler: {chains: 1, warmup: 60, draws: 39, thin: 4, seed: %d}, outputs: []}",
                event_rate, LAG, w));
        test_table(&run, truth.values[0], n, 1, TIMES);
        const coshift_result *result = test_analyse(&run, COSHIFT_CLUSTER);
        compare(result, &truth, found[w], real[w]);
        int rank = 0;
        int ties = 0;
        for (int d = 0; d < 39; d++) {
            const int gap =
                result->draws[d].orders[0].n_changes - __builtin_popcount(truth.events[0]);
            rank += gap < 0;
            ties += gap == 0;
        }
        ranks[(rank + coshift_below(&random, ties + 1)) / 10]++;
        test_run_free(&run);
    }
    for (int k = 0; k < N_CHECKED; k++) {
        double centre = 0;
        for (int w = 0; w < n_worlds; w++) {
            centre += found[w][k] / n_worlds;
        }
        for (int power = 0; power < 2; power++) {
            double total = 0;
            double squares = 0;
            for (int w = 0; w < n_worlds; w++) {
                const double term = (real[w][k] - found[w][k]) * pow(found[w][k] - centre, power);
                total += term;
                squares += term * term;
            }
            assert_near(total / sqrt(squares), 0, 3.5);
        }
    }
    for (int quarter = 0; quarter < 4; quarter++) {
        assert_near(ranks[quarter], n_worlds / 4.0, 3.5 * sqrt(n_worlds * 3.0 / 16));
    }
    cs_arena_free(&arena);
}

static void the_learned_settings_are_calibrated(void **unused) {
    (void)unused;
    assert_calibrated(5, 400);
    assert_calibrated(MOST_SERIES, 60);
}

static int own_time(int series, int event) {
    return 30 + 45 * event + 20 * (series % 2) +
           (int)(coshift_scramble(3 * (uint64_t)series + (uint64_t)event) % 5) - 2;
}

static double lagged(coshift_random *random, int series, int t) {
    return coshift_normal(random) + 5 * ((t >= own_time(series, 0)) - (t >= own_time(series, 1)) +
                                         (series == 1 && t >= 120));
}

static double in_step(coshift_random *random, int series, int t) {
    return coshift_normal(random) + 2 * (t >= 40 + 30 * (series % 2));
}

static void auto_goes_by_the_evidence(void **unused) {
    (void)unused;
    test_run run = {0};
    const coshift_result *result = test_analyse_panel(&run, (test_panel){lagged, 12, 140}, 1, "");
    assert_true(test_said(&run, "sharing auto chose loose"));
    assert_in_range(result->sharing.lag, 2, 4);
    assert_int_equal(result->n_clusters, 2);
    assert_true(test_changes_are(result, 0, "50 95", 2));
    assert_int_equal(result->regimes[0].n_changes, 3);
    assert_int_equal(result->regimes[0].changes[2].time, 119);
    assert_near(result->regimes[0].fit.fitted[130], 5, 1);
    assert_true(result->fits[0].fitted[130] == result->fits[0].fitted[100]);
    assert_contains(result->config, "mode: loose");
    test_run_free(&run);

    assert_false(test_analyse_panel(&run, (test_panel){in_step, 12, 140}, 1, "")->sharing.loose);
    assert_true(test_said(&run, "sharing auto chose strict"));
    test_run_free(&run);

    test_analyse_panel(&run, (test_panel){in_step, 3, 20}, 1, "sharing: {mode: auto, lag: 20}");
    assert_true(test_said(&run, "did not try loose: the lag is longer than the data"));
    test_run_free(&run);
}

static void what_cannot_be_loose_is_refused_with_the_reason(void **unused) {
    (void)unused;
    static const char *const cases[][2] = {
        {"kernel: sir_dsa", "scores each regime by itself"},
        {"order_prior: pitman_yor_order", "each time on its own"},
        {"min_block_length: 2", "must be 1"},
        {"sampler: {method: exact}", "no exact method"},
        {"sampler: {temperatures: 2}", "cannot be tempered"}};
    const double values[] = {5, 9, 14, 20, 11, 6, 4, 8, 15, 18, 12, 7};
    for (int k = 0; k < CS_COUNT(cases); k++) {
        test_run run = {0};
        test_plan(&run, test_format("{sharing: loose, %s}", cases[k][0]));
        test_table(&run, values, 2, 1, 6);
        assert_int_equal(cs_analyse(&run.plan, &run.table, COSHIFT_CLUSTER, NULL, &run.result),
                         COSHIFT_BAD_CONFIG);
        assert_contains(coshift_context_error(run.context), cases[k][1]);
        test_run_free(&run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_small_posteriors_are_matched),
        cmocka_unit_test(the_learned_settings_are_calibrated),
        cmocka_unit_test(auto_goes_by_the_evidence),
        cmocka_unit_test(what_cannot_be_loose_is_refused_with_the_reason)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
