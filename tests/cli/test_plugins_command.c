/* coshift plugins: list, show, new and check. */
#include "support/harness.h"

#include "base/files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FAULTY "plugins check " TEST_FIXTURES "/faulty.so"

static void assert_refused(test_outcome outcome, const char *reason) {
    assert_contains(outcome.err, reason);
    assert_int_equal(outcome.exit_code, 2);
}

static void list_groups_plugins_by_role(void **unused) {
    (void)unused;
    test_write("broken.so", "not a shared object");
    setenv("COSHIFT_PLUGIN_PATH", test_path(""), 1);
    const test_outcome outcome = test_program("plugins");
    unsetenv("COSHIFT_PLUGIN_PATH");
    assert_int_equal(outcome.exit_code, 0);
    assert_contains(outcome.err, "broken.so");
    const char *const in_order[] = {"Kernels",        "\n  ou ",   "Order priors",
                                    "\n  geometric ", "Proposals", "Readers",
                                    "\n  csv ",       "Writers",   "\n  csv "};
    const char *rest = outcome.out;
    for (int i = 0; i < CS_COUNT(in_order); i++) {
        assert_contains(rest, in_order[i]);
        rest = strstr(rest, in_order[i]) + 1;
    }
}

static void show_gives_options_abilities_and_simulation(void **unused) {
    (void)unused;
    const test_outcome outcome = test_program("plugins show variance");
    assert_int_equal(outcome.exit_code, 0);
    assert_contains(outcome.out, "rows/1");
    assert_contains(outcome.out, "default 0.1");
    assert_contains(outcome.out, "degrees_of_freedom");
}

static void mistakes_are_answered_with_the_choices(void **unused) {
    (void)unused;
    assert_refused(test_program("plugins shw ou"), "did you mean 'show'");
    assert_refused(test_program("plugins show"), "show NAME");
    assert_refused(test_program("plugins --set plugin_path=."), "usage: coshift plugins list");
    assert_refused(test_program("plugins show varianse"), "did you mean 'variance'");
    assert_refused(test_program("plugins check varianse"), "did you mean 'variance'");
    assert_refused(test_program("plugins check absent.so"), "absent.so: no such file");
    assert_refused(test_program("plugins check ou --set gamma=0.5"), "kernel");
    assert_refused(test_program("plugins check ou --set kernel=0.5"), "kernel.OPTION=VALUE");
    assert_refused(test_program("plugins check ou --set only=proposal"), "no check");
    assert_refused(test_program("plugins check ou --set proposal.tries=1"), "is no proposal");
    assert_refused(test_program("plugins new kernal mine"), "did you mean 'kernel'");
    assert_refused(test_program("plugins new kernel ../mine"), "cannot name a plugin");
}

static void new_keeps_what_is_there(void **unused) {
    (void)unused;
    assert_int_equal(test_program("plugins new kernel mine").exit_code, 0);
    assert_contains(test_read(test_path("mine/mine.c")), "\"mine\"");
    test_write("mine/mine.c", "my work");
    assert_refused(test_program("plugins new kernel mine"), "--force");
    assert_string_equal(test_read(test_path("mine/mine.c")), "my work");
    assert_int_equal(test_program("plugins new prior mine -o elsewhere").exit_code, 0);
    assert_true(cs_exists(test_path("elsewhere/mine.yaml")));
    assert_int_equal(test_program("plugins new io mine --force").exit_code, 0);
    assert_contains(test_read(test_path("mine/mine.c")), "coshift_reader");
}

static void assert_passes(const char *arguments) {
    const test_outcome outcome = test_program("%s --set sweeps=10000", arguments);
    if (outcome.exit_code != 0) {
        fail_msg("%s:\n%s%s", arguments, outcome.out, outcome.err);
    }
    assert_contains(outcome.out, " 0 failed");
}

static void every_bundled_plugin_passes(void **unused) {
    (void)unused;
    cs_arena arena = {0};
    const char *folder = TEST_BUILD "/lib/coshift";
    int count = 0;
    for (const char **name = cs_search_path_names(&arena, &(cs_search_path){1, &folder}); *name;
         name++, count++) {
        assert_passes(test_format("plugins check %s", *name));
    }
    assert_true(count >= 20);
    cs_arena_free(&arena);
}

static void so_do_their_other_settings(void **unused) {
    (void)unused;
    const char *const settings[] = {
        "renewal --set simulation.beta=0.2 --set kernel.population=1e6",
        "sir_dsa --set simulation.beta=0.3 --set 'kernel={integration: importance, draws: 4}'",
        "sir_dsa --set 'kernel={integration: monte_carlo, draws: 16}'",
        "poisson --set kernel.dispersion=auto",
        "variance --set simulation.degrees_of_freedom=4",
        "mv_ou --set simulation.dimensions=24 --set only=kernel.simulation",
        "dirichlet --set partition_prior.concentration=auto",
        "pitman_yor --set partition_prior.concentration=auto",
    };
    for (int i = 0; i < CS_COUNT(settings); i++) {
        assert_passes(test_format("plugins check %s", settings[i]));
    }
}

static void the_fixture_is_right_until_a_fault_is_planted(void **unused) {
    (void)unused;
    assert_passes(FAULTY);
}

static void planted_faults_are_caught(void **unused) {
    (void)unused;
    static const char *const faults[][4] = {
        {"kernel", "crash", "kernel.finite", "crashed"},
        {"kernel", "exit", "kernel.finite", "exit code 0"},
        {"kernel", "hang --set time_limit=1", "kernel.finite", "did not finish in 1 s"},
        {"kernel", "nan", "kernel.finite", "block(7, 8) is NaN"},
        {"kernel", "misspelt_option", "kernel.finite", "'falt', which it does not declare"},
        {"kernel", "missing_values", "kernel.awkward_data", "missing values"},
        {"kernel", "drift", "kernel.repeatable", "other answers"},
        {"kernel", "static_scratch", "kernel.threads", "static variable"},
        {"kernel", "fast_path", "kernel.rows", "row gives"},
        {"kernel", "power_squared", "kernel.tempering", "cannot score"},
        {"kernel", "overrun", "kernel.rows", "past the end"},
        {"order_prior", "off_by_one", "order_prior.sum", "sum to 0.5,"},
        {"partition_prior", "off_by_one", "partition_prior.sum", "not 1"},
        {"proposal", "no_proposal_ratio", "proposal.posterior", "not left unchanged"},
        {"proposal", "ratio_a_tenth_off", "proposal.posterior", "raise the number of changes"},
        {"proposal", "trusts_stand_in", "proposal.posterior", "not factorise"},
        {"proposal", "stuck", "proposal.rules", "no sweep ever changed"},
        {"proposal", "no_order", "proposal.rules", "has no order"},
        {"reader", "crash", "reader.damaged_files", "crashed"},
        {"writer", "unescaped", "writer.results", "as markup"},
        {"writer", "ignores_failure", "writer.failure", "COSHIFT_CANNOT_WRITE"},
    };
    for (int i = 0; i < CS_COUNT(faults); i++) {
        const test_outcome outcome = test_program(FAULTY " --set %s.fault=%s --set only=%s",
                                                  faults[i][0], faults[i][1], faults[i][2]);
        assert_contains(outcome.out, test_format("FAIL  %s", faults[i][2]));
        assert_contains(outcome.out, faults[i][3]);
        assert_int_equal(outcome.exit_code, 1);
    }
}

static void a_marginal_must_integrate_to_one(void **unused) {
    (void)unused;
    const char *check = "plugins check " TEST_FIXTURES "/unnormalised.so --set kernel.without";
    const char *const faults[][2] = {{"prior_constant", "one value has mass 0.125"},
                                     {"growth", "given the first has 0.25"}};
    for (int i = 0; i < CS_COUNT(faults); i++) {
        const test_outcome outcome = test_program("%s=%s", check, faults[i][0]);
        assert_contains(outcome.out, "FAIL  kernel.normalised");
        assert_contains(outcome.out, faults[i][1]);
        assert_contains(outcome.out, " 1 failed");
        assert_int_equal(outcome.exit_code, 1);
    }
    assert_contains(test_program("%s=nothing", check).out, "pass  kernel.normalised");
}

static void scores_are_those_of_the_formula(void **unused) {
    (void)unused;
    test_write("counts.csv", "time,a\n2001,2\n2002,0\n2003,3\n");
    const test_outcome outcome =
        test_program("plugins scores counts.csv --set 'kernel={plugin: poisson, a: 1, b: 1}'");
    assert_int_equal(outcome.exit_code, 0);
    const char *const rows[] = {"\na,0,1,2001,2001,", "\na,0,3,2001,2003,", "\na,1,3,2002,2003,"};
    const double masses[] = {1.0 / 8, 10.0 / 4096, 1.0 / 81};
    for (int i = 0; i < CS_COUNT(rows); i++) {
        assert_contains(outcome.out, rows[i]);
        assert_near(strtod(strstr(outcome.out, rows[i]) + strlen(rows[i]), NULL), log(masses[i]),
                    1e-9);
    }
    assert_refused(test_program("plugins scores counts.csv"), "--set kernel=NAME");
    assert_refused(test_program("plugins scores counts.csv --set kernel=ou"), "kernel.gamma=VALUE");
    assert_refused(test_program("plugins scores counts.csv --set kernel=student_t"),
                   "kernel.degrees_of_freedom=VALUE");
}

static void names_among_the_scores_stay_text(void **unused) {
    (void)unused;
    test_write("names.csv", "time,=cmd(),a\x1b[31m\n1,1,2\n2,3,4\n");
    const test_outcome outcome = test_program("plugins scores names.csv --set kernel=poisson");
    assert_contains(outcome.out, "\n\"'=cmd()\",0,1,");
    assert_contains(outcome.out, "\na\\x1b[31m,0,1,");
}

static void a_plugin_that_cannot_be_used_goes_no_further(void **unused) {
    (void)unused;
    test_write("text.so", "not a shared object");
    const char *const cases[][2] = {
        {"text.so", "FAIL  version"},
        {TEST_FIXTURES "/bad_default.so", "the default of option share is not valid"},
        {TEST_FIXTURES "/bad_fit.so", "must ascend within its range, and 1.5 does not"},
        {TEST_FIXTURES "/no_role.so", "no_role has no role"},
    };
    for (int i = 0; i < CS_COUNT(cases); i++) {
        const test_outcome outcome = test_program("plugins check %s", cases[i][0]);
        assert_contains(outcome.out, cases[i][1]);
        assert_contains(outcome.out, " 1 failed");
        assert_int_equal(outcome.exit_code, 1);
    }
}

static void a_role_of_a_later_release_is_skipped(void **unused) {
    (void)unused;
    const test_outcome outcome = test_program("plugins check " TEST_FIXTURES "/later_role.so");
    assert_contains(outcome.out, "does not know the role");
    assert_contains(outcome.out, " 0 failed, 1 skipped");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(list_groups_plugins_by_role),
        cmocka_unit_test(show_gives_options_abilities_and_simulation),
        cmocka_unit_test(mistakes_are_answered_with_the_choices),
        cmocka_unit_test(new_keeps_what_is_there),
        cmocka_unit_test(every_bundled_plugin_passes),
        cmocka_unit_test(so_do_their_other_settings),
        cmocka_unit_test(the_fixture_is_right_until_a_fault_is_planted),
        cmocka_unit_test(planted_faults_are_caught),
        cmocka_unit_test(a_marginal_must_integrate_to_one),
        cmocka_unit_test(scores_are_those_of_the_formula),
        cmocka_unit_test(a_role_of_a_later_release_is_skipped),
        cmocka_unit_test(names_among_the_scores_stay_text),
        cmocka_unit_test(a_plugin_that_cannot_be_used_goes_no_further),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
