/* Against R's posterior package, whose values reference/diagnostics.R recorded. */
#include "support/harness.h"

#include "summary/diagnostics.h"

#include <jansson.h>
#include <math.h>

static void assert_agrees(const json_t *example, const char *measure, double ours) {
    const json_t *theirs = json_object_get(example, measure);
    assert_non_null(theirs);
    const double expected = json_is_null(theirs) ? NAN : json_number_value(theirs);
    if (isnan(expected) ? !isnan(ours) : !(fabs(ours - expected) <= 1e-9 * expected)) {
        fail_msg("%s of '%s' is %.12g, and %.12g in R", measure,
                 json_string_value(json_object_get(example, "name")), ours, expected);
    }
}

static void rhat_and_ess_match_the_posterior_package(void **state) {
    (void)state;
    json_t *reference = json_load_file(TEST_SOURCE "/tests/reference/diagnostics.json", 0, NULL);
    const json_t *examples = json_object_get(reference, "cases");
    assert_true(json_array_size(examples) > 0);
    test_run run = {.context = coshift_context_new()};
    for (size_t index = 0; index < json_array_size(examples); index++) {
        const json_t *example = json_array_get(examples, index);
        const json_t *draws = json_object_get(example, "draws");
        const int count = (int)json_array_size(draws);
        const int n_chains = (int)json_integer_value(json_object_get(example, "chains"));
        double *values = CS_NEW(&run.arena, double, count);
        for (int i = 0; i < count; i++) {
            values[i] = json_number_value(json_array_get(draws, (size_t)i));
        }
        coshift_diagnostic ours = {0};
        test_ok(&run, cs_diagnose(run.context, values, n_chains, count / n_chains, &ours));
        assert_agrees(example, "rhat", ours.rhat);
        assert_agrees(example, "ess_bulk", ours.ess_bulk);
        assert_agrees(example, "ess_tail", ours.ess_tail);
    }
    test_run_free(&run);
    json_decref(reference);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(rhat_and_ess_match_the_posterior_package)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
