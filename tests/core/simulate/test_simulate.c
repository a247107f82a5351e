#include "support/harness.h"

#include "base/files.h"
#include "simulate/simulate.h"

#include <gsl/gsl_cdf.h>

#include <string.h>

static const char two_groups[] = "simulate:\n"
                                 "  length: 6\n"
                                 "  parameters: {sd: 0, mean: 9}\n"
                                 "  groups:\n"
                                 "    - changes: [3, 6]\n"
                                 "      parameters: {mean: [1, 2]}\n"
                                 "      series: [{name: '=a,\"b\"'}, {mean: [3, 4, 5]}]\n"
                                 "    - {changes: [], n_series: 1}\n"
                                 "    - {changes: [3, 6], n_series: 1}\n";

static void simulate(test_run *run, const char *yaml, uint64_t seed, cs_truth *truth) {
    test_plan(run, yaml);
    test_ok(run, cs_simulate(&run->plan, seed, &run->table, truth));
}

static void the_files_hold_the_recipe(void **state) {
    (void)state;
    test_write("two.yaml", two_groups);
    const test_outcome outcome = test_program("simulate two.yaml -o new/two.csv");
    assert_int_equal(outcome.exit_code, 0);
    assert_contains(outcome.out, "4 series of 6 times in 2 clusters");
    assert_string_equal(test_read(test_path("new/two.csv")),
                        "time,\"'=a,\"\"b\"\"\",s2,s3,s4\n"
                        "1,1,3,9,9\n2,1,3,9,9\n3,2,4,9,9\n4,2,4,9,9\n5,2,4,9,9\n6,1,5,9,9\n");
    assert_string_equal(
        test_read(test_path("new/two-truth.csv")),
        "series,cluster,changes\n\"'=a,\"\"b\"\"\",1,3;6\ns2,1,3;6\ns3,2,\ns4,1,3;6\n");
    assert_string_equal(test_program("simulate two.yaml -o -").out,
                        test_read(test_path("new/two.csv")));
}

static void files_are_replaced_only_by_force(void **state) {
    (void)state;
    test_write("two.yaml", two_groups);
    test_write("kept-truth.csv", "mine");
    const test_outcome outcome = test_program("simulate two.yaml -o kept.csv");
    assert_int_equal(outcome.exit_code, 2);
    assert_contains(outcome.err, "kept-truth.csv exists");
    assert_string_equal(test_read(test_path("kept-truth.csv")), "mine");
    assert_false(cs_exists(test_path("kept.csv")));
    assert_int_equal(test_program("simulate two.yaml -o kept.csv --force").exit_code, 0);
    assert_contains(test_read(test_path("kept-truth.csv")), "s2,1");
    assert_int_equal(test_program("simulate two.yaml -o . --force").exit_code, 2);
    assert_int_equal(test_program("simulate two.yaml").exit_code, 2);
}

static void assert_reads_back(const char *kernel, int n_dims) {
    const char *yaml = test_format("kernel: %s\ninput: {path: %s}\n"
                                   "simulate: {length: 30, groups: [{n_series: 2, n_changes: 2, "
                                   "repeat: 2}]}",
                                   kernel, test_path("back.csv"));
    test_write("back.yaml", yaml);
    assert_int_equal(test_program("simulate back.yaml -o back.csv --seed 8 --force").exit_code, 0);
    test_run run = {0};
    cs_truth truth = {0};
    cs_truth stored = {0};
    cs_table table = {0};
    simulate(&run, yaml, 8, &truth);
    test_ok(&run, cs_plan_read(&run.plan, &table));
    test_ok(&run, cs_truth_read(run.context, test_path("back-truth.csv"), &table, &stored));
    assert_int_equal(table.n_series, 4);
    assert_int_equal(table.n_dims, n_dims);
    for (int i = 0; i < 4 * n_dims; i++) {
        assert_memory_equal(table.values[i], run.table.values[i], 30 * sizeof(double));
    }
    for (int i = 0; i < 4; i++) {
        assert_string_equal(stored.names[i], table.names[i]);
        assert_int_equal(stored.cluster_of[i], i / 2);
        assert_memory_equal(stored.orders[i].changes, truth.orders[i].changes, 2 * sizeof(int));
    }
    cs_table_free(&table);
    cs_truth_free(&stored);
    cs_truth_free(&truth);
    test_run_free(&run);
}

static void the_files_read_back_to_the_same_bits(void **state) {
    (void)state;
    assert_reads_back("ou", 1);
    assert_reads_back("mv_ou", 2);
}

/* Two changes in 9 times, 2 apart at least, can fall in 10 ways. */
static void random_changes_are_uniform_within_the_spacing(void **state) {
    (void)state;
    enum { GROUPS = 4000, WAYS = 10 };
    test_run run = {0};
    cs_truth truth = {0};
    simulate(&run,
             "simulate: {length: 9, groups: [{n_series: 1, n_changes: 2, min_spacing: 2, repeat: "
             "4000}]}",
             1, &truth);
    assert_int_equal(truth.n_clusters, WAYS);
    double counts[WAYS] = {0};
    for (int i = 0; i < GROUPS; i++) {
        const int *changes = truth.orders[i].changes;
        assert_true(changes[0] >= 2 && changes[1] - changes[0] >= 2 && changes[1] <= 7);
        counts[truth.cluster_of[i]]++;
    }
    const double expected = (double)GROUPS / WAYS;
    double statistic = 0;
    for (int i = 0; i < WAYS; i++) {
        statistic += pow(counts[i] - expected, 2) / expected;
    }
    assert_true(gsl_cdf_chisq_Q(statistic, WAYS - 1) > 1e-4);
    cs_truth_free(&truth);
    test_run_free(&run);
}

static double second_series_start(int first_mean, uint64_t seed) {
    test_run run = {0};
    cs_truth truth = {0};
    simulate(&run,
             test_format("simulate: {length: 5, groups: [{n_changes: 1, series: [%s, {}]}]}",
                         first_mean ? "{mean: 1}" : "{}"),
             seed, &truth);
    const double value = run.table.values[1][0];
    cs_truth_free(&truth);
    test_run_free(&run);
    return value;
}

static void a_series_depends_on_the_seed_and_not_on_its_neighbours(void **state) {
    (void)state;
    assert_true(second_series_start(0, 1) == second_series_start(1, 1));
    assert_true(second_series_start(0, 1) != second_series_start(0, 2));
}

static void faults_in_a_group_are_named_with_their_line(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"{n_series: 2, changes: [1]}", "from 2 to 10"},
        {"{n_series: 2, changes: [11]}", "from 2 to 10"},
        {"{n_series: 2, changes: [5, 5]}", "must ascend"},
        {"{n_series: 2, changes: 3}", "use n_changes"},
        {"{n_series: 2, changes: [3], n_changes: 1}", "not both"},
        {"{n_series: 2, n_changes: 2, min_spacing: 4}", "from 1 to 3"},
        {"{n_series: 2}", "needs changes"},
        {"{series: 2, n_changes: 1}", "n_series (a number)"},
        {"{n_seris: 2, n_changes: 1}", "did you mean 'n_series'"},
        {"{n_series: 1000000, n_changes: 1, repeat: 1000000}", "more than"},
        {"{series: [{name: s2}, {}], n_changes: 1}", "two series are named 's2'"},
        {"{series: [{men: 1}], n_changes: 1}", "did you mean 'mean'"},
        {"{series: [{sd: 1, variance: 1}], n_changes: 1}", "not both"},
        {"{series: [{sd: 1e308, mean: 1.7e308}], n_changes: 1}", "overflows"},
        {"{series: [a], n_changes: 1}", "must be a mapping"},
        {"7", "a group is a mapping"}};
    for (int i = 0; i < CS_COUNT(cases); i++) {
        test_run run = {0};
        cs_truth truth = {0};
        test_plan(&run, test_format("simulate:\n  length: 10\n  groups: [%s]", cases[i][0]));
        assert_int_equal(cs_simulate(&run.plan, 1, &run.table, &truth), COSHIFT_BAD_CONFIG);
        assert_contains(coshift_context_error(run.context), "test.yaml:3");
        assert_contains(coshift_context_error(run.context), cases[i][1]);
        cs_truth_free(&truth);
        test_run_free(&run);
    }
}

static coshift_status read_truth(test_run *run, const char *text, cs_truth *truth) {
    const double values[5] = {0};
    test_plan(run, "{}");
    test_table(run, values, 1, 1, 5);
    return cs_truth_read(run->context, test_write("truth.csv", text), &run->table, truth);
}

static void a_truth_file_may_come_from_a_spreadsheet(void **state) {
    (void)state;
    test_run run = {0};
    cs_truth truth = {0};
    test_ok(&run, read_truth(&run,
                             "\xef\xbb\xbfNote,Cluster,Series,Changes\r\n\"two\r\nlines\",up,"
                             "\"'=a,\"\"b\"\"\",\"2; 5\"\r\n,,,\r\n,down, b \r\n,up,c,3",
                             &truth));
    assert_int_equal(truth.n_series, 3);
    assert_string_equal(truth.names[0], "=a,\"b\"");
    assert_string_equal(truth.names[1], "b");
    assert_memory_equal(truth.cluster_of, ((int[]){0, 1, 0}), 3 * sizeof(int));
    assert_memory_equal(truth.orders[0].changes, ((int[]){1, 4}), 2 * sizeof(int));
    assert_int_equal(truth.orders[1].n_changes, 0);
    cs_truth_free(&truth);
    test_run_free(&run);
}

static void faults_in_a_truth_file_are_named(void **state) {
    (void)state;
    const char *const cases[][2] = {
        {"", "has the header"},
        {"name,group\na,1\n", "has the header"},
        {"series,cluster\na,1\n\na,2\n", "truth.csv:4: series 'a' is listed twice"},
        {"series,cluster\na\n", "has no cluster"},
        {"series,cluster,changes\na,1,2,3\n", "more fields"},
        {"series,cluster,changes\na,1,9\n", "truth.csv:2: the change '9'"},
        {"series,cluster,changes\na,1,4;3\n", "the change '3'"}};
    for (int i = 0; i < CS_COUNT(cases); i++) {
        test_run run = {0};
        cs_truth truth = {0};
        assert_int_equal(cs_exit_code(read_truth(&run, cases[i][0], &truth)), 2);
        assert_contains(coshift_context_error(run.context), cases[i][1]);
        cs_truth_free(&truth);
        test_run_free(&run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_files_hold_the_recipe),
        cmocka_unit_test(files_are_replaced_only_by_force),
        cmocka_unit_test(the_files_read_back_to_the_same_bits),
        cmocka_unit_test(random_changes_are_uniform_within_the_spacing),
        cmocka_unit_test(a_series_depends_on_the_seed_and_not_on_its_neighbours),
        cmocka_unit_test(faults_in_a_group_are_named_with_their_line),
        cmocka_unit_test(a_truth_file_may_come_from_a_spreadsheet),
        cmocka_unit_test(faults_in_a_truth_file_are_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
