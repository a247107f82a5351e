/* Each prior against its generative story, which shares no formula with the plugin. */
#include "support/brute_force.h"
#include "support/small_posteriors.h"

#include <coshift/prior.h>

#include <gsl/gsl_randist.h>

#include <math.h>
#include <string.h>

static const char *const samplers[] = {"{method: exact, draws: 5000}",
                                       "{method: mcmc, warmup: 100, draws: 5000}"};
static const double values[] = {0.1,  -0.2, 2.1,  1.8, 1.0, 1.2, -1.1, -0.9,
                                -0.4, -0.1, -0.3, 1.9, 0.2, 0.1, 0.6,  0.5};

static void start(test_run *run, const char *priors, const char *sampler) {
    test_plan(run, test_format("kernel: {gamma: 0.3, a: 2, b: 0.5, c: 0.2, standardize: false}\n"
                               "%s\nsampler: %s\n",
                               priors, sampler));
    test_table(run, values, BRUTE_SERIES, 1, BRUTE_TIMES);
}

static void assert_both_methods(const char *priors, brute_model model) {
    for (int i = 0; i < CS_COUNT(samplers); i++) {
        test_run run = {0};
        start(&run, priors, samplers[i]);
        assert_brute_force(&run, model);
        test_run_free(&run);
    }
}

static double learned(const coshift_result *result, const char *name) {
    for (int i = 0; i < result->n_learned; i++) {
        if (strcmp(result->learned[i].name, name) == 0) {
            return result->learned[i].values[0];
        }
    }
    return NAN;
}

/* Seats the items one by one. A negative discount makes this the urn of a finite mixture. */
static double urn(const int *labels, int count, double concentration, double discount) {
    int sizes[BRUTE_SERIES] = {1};
    double probability = 1;
    for (int i = 1, n_tables = 1; i < count; i++) {
        const int size = sizes[labels[i]]++;
        probability *= size > 0 ? size - discount : concentration + discount * n_tables++;
        probability /= concentration + i;
    }
    return probability;
}

static double restaurant(const int *labels, int n_tables) {
    (void)n_tables;
    return urn(labels, BRUTE_SERIES, 1, 0);
}

static double one_in_five(coshift_order order) {
    return pow(0.2, order.n_changes) * pow(0.8, BRUTE_TIMES - 1 - order.n_changes);
}

static void the_reference_cases_match(void **state) {
    (void)state;
    for (int index = 0; index < 5; index++) {
        assert_small_posterior(index, NULL, samplers[0]);
        assert_small_posterior(index, NULL, samplers[1]);
    }
}

static double mfm_geometric(const int *labels, int n_tables) {
    double total = 0;
    for (int count = n_tables; count < 200; count++) {
        total +=
            gsl_ran_geometric_pdf((unsigned)count, 1 / 3.0) * urn(labels, BRUTE_SERIES, count, -1);
    }
    return total;
}

static double mfm_poisson(const int *labels, int n_tables) {
    double total = 0;
    for (int count = n_tables; count < 100; count++) {
        total += gsl_ran_poisson_pdf((unsigned)count - 1, 4.5) *
                 urn(labels, BRUTE_SERIES, 0.6 * count, -0.6);
    }
    return total;
}

static double mfm_of_two(const int *labels, int n_tables) {
    return n_tables > 2 ? 0 : urn(labels, BRUTE_SERIES, 2 * 3, -3);
}

static void mfm_matches_an_enumeration(void **state) {
    (void)state;
    assert_both_methods("order_prior: {rate: 0.2}\npartition_prior: mfm",
                        (brute_model){mfm_geometric, one_in_five});
    assert_both_methods("order_prior: {rate: 0.2}\npartition_prior: "
                        "{plugin: mfm, distribution: poisson, components: 5.5, shape: 0.6}",
                        (brute_model){mfm_poisson, one_in_five});
    assert_both_methods("order_prior: {rate: 0.2}\npartition_prior: "
                        "{plugin: mfm, distribution: fixed, components: 2, shape: 3}",
                        (brute_model){mfm_of_two, one_in_five});
}

/* The concentration plus the discount, 0.4, is Gamma(3, rate 2). */
static double pitman_yor_learned(const int *labels, int n_tables) {
    (void)n_tables;
    const double step = 0.002;
    double total = 0;
    for (int i = 0; i < 10000; i++) {
        const double strength = (i + 0.5) * step;
        total += step * gsl_ran_gamma_pdf(strength, 3, 0.5) *
                 urn(labels, BRUTE_SERIES, strength - 0.4, 0.4);
    }
    return total;
}

static void pitman_yor_integrates_its_concentration_out(void **state) {
    (void)state;
    assert_both_methods("order_prior: {rate: 0.2}\npartition_prior: {plugin: pitman_yor, discount: "
                        "0.4, concentration: auto, concentration_prior: {shape: 3, rate: 2}}",
                        (brute_model){pitman_yor_learned, one_in_five});
}

static double with_an_event(coshift_order order) {
    double probability = 0.9 * 0.9 * 0.3;
    for (int i = 0; i < order.n_changes; i++) {
        probability *= order.changes[i] == 3 ? 0.7 / 0.3 : 0.1 / 0.9;
    }
    return probability;
}

static void geometric_takes_a_rate_for_an_event(void **state) {
    (void)state;
    assert_both_methods("order_prior: {rate: 0.1, rates: {4: 0.7}}",
                        (brute_model){restaurant, with_an_event});
}

/* A Pitman-Yor partition of the times, whose blocks are then laid out in a random order. */
static double laid_out(coshift_order order, double concentration, double discount) {
    int labels[BRUTE_TIMES] = {0};
    double ways = tgamma(BRUTE_TIMES + 1) / tgamma(order.n_changes + 2);
    for (int block = 0; block <= order.n_changes; block++) {
        const int first = coshift_block_start(order, block);
        for (int time = first; time < coshift_block_end(order, block, BRUTE_TIMES); time++) {
            labels[time] = block;
            ways /= time - first + 1;
        }
    }
    return ways * urn(labels, BRUTE_TIMES, concentration, discount);
}

static double below_zero(coshift_order order) {
    return laid_out(order, -0.3, 0.6);
}

static void pitman_yor_order_takes_a_negative_concentration(void **state) {
    (void)state;
    assert_both_methods(
        "order_prior: {plugin: pitman_yor_order, concentration: -0.3, discount: 0.6}",
        (brute_model){restaurant, below_zero});
}

static double penalised_evidence(double likelihood[][BRUTE_ORDERS], double concentration,
                                 double discount) {
    double total = log(concentration) - concentration + log(discount * (1 - discount));
    for (int series = 0; series < BRUTE_SERIES; series++) {
        double evidence = 0;
        for (int bits = 0; bits < BRUTE_ORDERS; bits++) {
            int buffer[BRUTE_TIMES];
            evidence += laid_out(brute_order(bits, buffer), concentration, discount) *
                        likelihood[series][bits];
        }
        total += log(evidence);
    }
    return total;
}

static void pitman_yor_order_learns_both_parameters(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "order_prior: pitman_yor_order", "{draws: 10}");
    double likelihood[BRUTE_SERIES][BRUTE_ORDERS];
    for (int i = 0; i < BRUTE_SERIES * BRUTE_ORDERS; i++) {
        int buffer[BRUTE_TIMES];
        likelihood[i / BRUTE_ORDERS][i % BRUTE_ORDERS] =
            brute_likelihood(&run, i / BRUTE_ORDERS, brute_order(i % BRUTE_ORDERS, buffer));
    }
    double best = -INFINITY;
    for (int i = 1; i < 100; i++) {
        for (int j = 1; j < 50; j++) {
            best = fmax(best, penalised_evidence(likelihood, 0.04 * i, 0.02 * j));
        }
    }
    const coshift_result *result = test_analyse(&run, COSHIFT_CLUSTER);
    assert_near(penalised_evidence(likelihood, learned(result, "order_prior.concentration"),
                                   learned(result, "order_prior.discount")),
                best, 0.05);
    test_run_free(&run);
}

/* Sums the weights over the partitions of n, by the size of the table of the first item left. */
static double log_total_mass(const coshift_partition_weights *weights, int n, cs_arena *arena) {
    double *ways = CS_NEW(arena, double, n + 1);
    double total = -INFINITY;
    for (int m = 1; m <= n; m++) {
        ways[m] = -INFINITY;
    }
    for (int n_tables = 1; n_tables <= n; n_tables++) {
        for (int m = n; m >= 0; m--) {
            ways[m] = -INFINITY;
            for (int size = 1; size <= m; size++) {
                const double choices = lgamma(m) - lgamma(size) - lgamma(m - size + 1);
                ways[m] =
                    coshift_log_add(ways[m], choices + weights->by_size[size] + ways[m - size]);
            }
        }
        total = coshift_log_add(total, weights->by_count[n_tables] + ways[n]);
    }
    return total;
}

enum { MANY = 60 };

/* Returns the prior's state. */
static void *weigh_many(test_run *run, const char *spec, coshift_partition_weights *weights) {
    static const coshift_panel panel = {.struct_size = sizeof panel, .n_series = MANY};
    test_plan(run, test_format("partition_prior: %s", spec));
    const coshift_partition_prior *prior = run->plan.partition_prior->descriptor->table;
    *weights = (coshift_partition_weights){sizeof *weights, CS_NEW(&run->arena, double, MANY + 1),
                                           CS_NEW(&run->arena, double, MANY + 1)};
    void *made = NULL;
    test_ok(run, prior->create(&run->plan.partition_prior->host, &panel, &made));
    prior->weights(made, weights);
    return made;
}

static void partition_priors_sum_to_one_for_many_series(void **state) {
    (void)state;
    const char *const specs[] = {"mfm",
                                 "{plugin: mfm, components: 1}",
                                 "{plugin: mfm, components: 90, distribution: fixed}",
                                 "{plugin: mfm, components: 1000, shape: 1e-3}",
                                 "{plugin: mfm, components: 400, distribution: poisson, shape: 50}",
                                 "{plugin: pitman_yor, concentration: -0.8, discount: 0.9}",
                                 "{plugin: pitman_yor, concentration: auto}"};
    for (int i = 0; i < CS_COUNT(specs); i++) {
        test_run run = {0};
        coshift_partition_weights weights;
        weigh_many(&run, specs[i], &weights);
        assert_near(log_total_mass(&weights, MANY, &run.arena), 0, 1e-8);
        test_run_free(&run);
    }
}

/* Given one table, K is likely near 1 or near its prior mean, with a deep trough between. */
static void mfm_finds_both_peaks_of_its_sum(void **state) {
    (void)state;
    double total = 0;
    double moment = 0;
    for (int count = 1; count < 1000; count++) {
        double term = gsl_ran_poisson_pdf((unsigned)count - 1, 399);
        for (int seated = 1; seated < MANY; seated++) {
            term *= (50.0 + seated) / (50.0 * count + seated);
        }
        total += term;
        moment += count * term;
    }
    test_run run = {0};
    coshift_partition_weights weights;
    const void *made = weigh_many(
        &run, "{plugin: mfm, components: 400, distribution: poisson, shape: 50}", &weights);
    const coshift_integrated *integrated =
        cs_ability(run.plan.partition_prior->descriptor, COSHIFT_INTEGRATED);
    assert_near(weights.by_count[1] + weights.by_size[MANY], log(total), 1e-8);
    assert_near(integrated->mean(made, 1), moment / total, 1e-6);
    test_run_free(&run);
}

static void impossible_settings_are_named(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"partition_prior: {plugin: pitman_yor, concentration: -0.5}", "minus the discount"},
        {"order_prior: {plugin: pitman_yor_order, concentration: 0, discount: 0}",
         "minus the discount"},
        {"partition_prior: {plugin: mfm, distribution: fixed, components: 2.5}", "whole number"}};
    for (int i = 0; i < CS_COUNT(cases); i++) {
        test_run run = {0};
        start(&run, cases[i][0], "{}");
        assert_int_equal(cs_analyse(&run.plan, &run.table, COSHIFT_CLUSTER, NULL, &run.result),
                         COSHIFT_BAD_CONFIG);
        assert_contains(coshift_context_error(run.context), "test.yaml:2");
        assert_contains(coshift_context_error(run.context), cases[i][1]);
        test_run_free(&run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reference_cases_match),
        cmocka_unit_test(mfm_matches_an_enumeration),
        cmocka_unit_test(pitman_yor_integrates_its_concentration_out),
        cmocka_unit_test(geometric_takes_a_rate_for_an_event),
        cmocka_unit_test(pitman_yor_order_takes_a_negative_concentration),
        cmocka_unit_test(pitman_yor_order_learns_both_parameters),
        cmocka_unit_test(partition_priors_sum_to_one_for_many_series),
        cmocka_unit_test(mfm_finds_both_peaks_of_its_sum),
        cmocka_unit_test(impossible_settings_are_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
