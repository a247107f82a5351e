#include "support/harness.h"
#include "support/small_posteriors.h"

/* The first three cases need only dirichlet, geometric and uniform. */
static void assert_dirichlet_cases(const char *sampler) {
    for (int index = 0; index < 3; index++) {
        assert_small_posterior(index, NULL, sampler);
    }
}

static void exact_method(void **state) {
    (void)state;
    assert_dirichlet_cases("{method: exact}");
}

static void default_mix(void **state) {
    (void)state;
    assert_dirichlet_cases("{method: mcmc}");
}

static void collapsed_gibbs_alone(void **state) {
    (void)state;
    assert_dirichlet_cases("{proposals: [collapsed_gibbs]}");
}

static void split_merge_alone(void **state) {
    (void)state;
    assert_dirichlet_cases("{proposals: [{plugin: collapsed_split_merge, attempts: 4}]}");
}

static void screened_split_merge_alone(void **state) {
    (void)state;
    for (int screen = 2; screen <= 3; screen++) {
        assert_small_posterior(
            0, NULL,
            test_format("{proposals: [{plugin: collapsed_split_merge, attempts: 8, screen: %d}]}",
                        screen));
    }
}

static void uncollapsed_gibbs_alone(void **state) {
    (void)state;
    assert_dirichlet_cases("{proposals: [{plugin: uncollapsed_gibbs, passes: 1}], thin: 2}");
}

static void the_shortcuts_of_large_panels(void **state) {
    (void)state;
    assert_small_posterior(
        0, NULL,
        "{proposals: [{plugin: uncollapsed_gibbs, passes: 4, exact_size: 0.5, rare_share: 0.9}]}");
}

static void short_shortlists(void **state) {
    (void)state;
    assert_small_posterior(2, NULL,
                           "{proposals: [{plugin: collapsed_gibbs, shortlist: 0.5}], thin: 4}");
}

/* Alone, it can strand a series on an order that is no sibling of any other. One reseat in five
 * sweeps frees it, and leaves nearly all the moves to the siblings. */
static void sibling_split_merge_nearly_alone(void **state) {
    (void)state;
    assert_dirichlet_cases("{proposals: [{plugin: sibling_split_merge, attempts: 15}, "
                           "{plugin: collapsed_gibbs, share: 0.05}], draws: 10000, thin: 6}");
}

static void forks_nearly_alone(void **state) {
    (void)state;
    assert_dirichlet_cases("{proposals: [{plugin: sibling_split_merge, attempts: 0.01, forks: 15}, "
                           "{plugin: collapsed_gibbs, share: 0.1}], draws: 10000, thin: 4}");
}

static void tempered_chains(void **state) {
    (void)state;
    assert_small_posterior(0, NULL, "{method: mcmc, temperatures: 4}");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(exact_method),
                                       cmocka_unit_test(default_mix),
                                       cmocka_unit_test(collapsed_gibbs_alone),
                                       cmocka_unit_test(split_merge_alone),
                                       cmocka_unit_test(screened_split_merge_alone),
                                       cmocka_unit_test(uncollapsed_gibbs_alone),
                                       cmocka_unit_test(the_shortcuts_of_large_panels),
                                       cmocka_unit_test(short_shortlists),
                                       cmocka_unit_test(sibling_split_merge_nearly_alone),
                                       cmocka_unit_test(forks_nearly_alone),
                                       cmocka_unit_test(tempered_chains)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
