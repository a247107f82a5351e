/* coshift study, as a user meets it. */
#include "support/harness.h"

#include "base/files.h"

#include <glob.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Two groups that cannot be mistaken. */
static const char plain_data[] = "outputs: csv\n"
                                 "sampler: {draws: 50}\n"
                                 "simulate:\n"
                                 "  length: 40\n"
                                 "  parameters: {mean: [0, 5], sd: 0.2}\n"
                                 "  groups:\n"
                                 "    - {changes: [11], n_series: 2}\n"
                                 "    - {changes: [26], n_series: 2}\n";

static test_outcome study(const char *name, const char *more, const char *options) {
    test_write(test_format("%s.yaml", name), test_format("%s%s\n", plain_data, more));
    return test_program("study %s.yaml --threads 1 %s", name, options);
}

/* The rest of a CSV line from one of its fields on. */
static const char *skip_fields(const char *line, int count) {
    for (bool quoted = false; count > 0; line++) {
        quoted = quoted != (*line == '"');
        count -= !quoted && *line == ',';
    }
    return line;
}

/* Rows count from 1, below the header. */
static const char *field(const char *name, const char *file, int row, const char *column) {
    const char *header = test_read(test_path(test_format("%s-results/%s", name, file)));
    const char *line = header;
    for (int i = 0; i < row; i++) {
        line = strchr(line, '\n') + 1;
    }
    assert_contains(header, column);
    while (strcspn(header, ",\n") != strlen(column) ||
           strncmp(header, column, strlen(column)) != 0) {
        header = skip_fields(header, 1);
        line = skip_fields(line, 1);
    }
    return test_format("%.*s", (int)strcspn(line, *line == '"' ? "\n" : ",\n"), line);
}

static double number(const char *name, const char *file, int row, const char *column) {
    const char *text = field(name, file, row, column);
    return *text != '\0' ? strtod(text, NULL) : NAN;
}

static void a_grid_gives_a_row_per_run_and_means_per_cell(void **state) {
    (void)state;
    const test_outcome outcome =
        study("grid",
              "study:\n  replicates: 3\n  grid:\n"
              "    partition_prior: [dirichlet, {plugin: mfm, components: 1}]\n"
              "    sampler.method: [exact, mcmc]",
              "");
    assert_int_equal(outcome.exit_code, 0);
    assert_contains(outcome.out, "0.500 (0.000)");
    assert_string_equal(field("grid", "runs.csv", 4, "method"), "mcmc");
    assert_string_equal(field("grid", "runs.csv", 4, "partition_prior"), "dirichlet");
    assert_contains(field("grid", "runs.csv", 12, "partition_prior"), "plugin: mfm");
    assert_string_equal(field("grid", "runs.csv", 2, "seed"),
                        field("grid", "runs.csv", 11, "seed"));
    assert_string_not_equal(field("grid", "runs.csv", 1, "seed"),
                            field("grid", "runs.csv", 2, "seed"));
    const struct {
        const char *column;
        double apart;
        double joined; /* each series is then given the other group's change too */
    } scores[] = {{"binder", 0, 0.5},
                  {"vi", 0, 1},
                  {"adjusted_rand", 1, 0},
                  {"change_f1", 1, 2 / 3.0},
                  {"n_clusters", 2, 1}};
    for (int i = 0; i < CS_COUNT(scores); i++) {
        assert_near(number("grid", "summary.csv", 1, scores[i].column), scores[i].apart, 1e-5);
        assert_near(number("grid", "summary.csv", 4, scores[i].column), scores[i].joined, 1e-5);
    }
    double sum = 0;
    double squares = 0;
    for (int row = 4; row <= 6; row++) {
        const double seconds = number("grid", "runs.csv", row, "seconds");
        assert_near(number("grid", "runs.csv", row, "ess_per_second") * seconds /
                        number("grid", "runs.csv", row, "ess"),
                    1, 1e-4);
        sum += seconds;
        squares += seconds * seconds;
    }
    assert_near(number("grid", "summary.csv", 2, "seconds"), sum / 3, 1e-5 * sum);
    assert_near(number("grid", "summary.csv", 2, "seconds_se"),
                sqrt(fmax(0, squares - sum * sum / 3) / 2 / 3), 1e-4 * sum);
}

/* Were the data made by each cell's kernel, trend would refuse these parameters. */
static void cells_with_other_kernels_see_the_same_data(void **state) {
    (void)state;
    assert_int_equal(
        study("swap", "study: {replicates: 1, grid: {kernel: [trend, ou, ou]}}", "").exit_code, 0);
    assert_near(number("swap", "runs.csv", 1, "change_f1"), 1, 0);
    assert_string_equal(field("swap", "runs.csv", 2, "seconds"),
                        field("swap", "runs.csv", 3, "seconds"));
}

static void a_row_can_be_repeated_from_its_seed(void **state) {
    (void)state;
    const char *noisy = "--set simulate.parameters.sd=4 --set sampler.method=mcmc";
    assert_int_equal(study("again", "study: {replicates: 2}", noisy).exit_code, 0);
    const char *seed = field("again", "runs.csv", 2, "seed");
    assert_int_equal(
        test_program("simulate again.yaml -o again.csv --seed %s %s", seed, noisy).exit_code, 0);
    assert_int_equal(test_program("run again.yaml -o alone --set input.path=again.csv --set "
                                  "outputs=json --seed %s %s",
                                  seed, noisy)
                         .exit_code,
                     0);
    bool found = false;
    const double ess = number("again", "runs.csv", 2, "ess");
    for (const char *rest = strstr(test_read(test_path("alone/summary.json")), "\"ess_bulk\":");
         rest != NULL; rest = strstr(rest + 1, "\"ess_bulk\":")) {
        found = found || fabs(strtod(strchr(rest, ':') + 1, NULL) / ess - 1) < 1e-5;
    }
    assert_true(found);
}

static void true_changes_follow_the_prepare_steps(void **state) {
    (void)state;
    assert_int_equal(study("window",
                           "prepare: [window: {from: 15, to: 40}]\n"
                           "study: {replicates: 2, tolerance: 0}",
                           "--set 'simulate.groups.1.changes=[11, 33]'")
                         .exit_code,
                     0);
    assert_near(number("window", "summary.csv", 1, "change_f1"), 1, 0);
}

static void a_file_is_scored_against_its_truth_if_it_has_one(void **state) {
    (void)state;
    test_write("plain.yaml", plain_data);
    assert_int_equal(test_program("simulate plain.yaml -o plain.csv").exit_code, 0);
    assert_int_equal(
        test_program("study plain.csv -o bare-results --set study.replicates=1").exit_code, 0);
    assert_true(isnan(number("bare", "runs.csv", 1, "binder")));
    assert_near(number("bare", "runs.csv", 1, "n_clusters"), 2, 0);

    const char *more =
        "input: {path: plain.csv}\nstudy: {replicates: 1, data: input, truth: t.csv}";
    test_write("t.csv", "series,cluster,changes\ns4,x,26\ns3,y,33\ns2,y,11\ns1,y,16\n");
    assert_int_equal(study("file", more, "").exit_code, 0);
    assert_near(number("file", "runs.csv", 1, "binder"), 2 * 3 / 16.0, 1e-6);
    assert_near(number("file", "runs.csv", 1, "change_f1"), 0.75, 1e-6);

    test_write("t.csv", "series,cluster\ns1,y\ns2,y\ns3,y\ns4,x\n");
    assert_contains(study("file", more, "--resume").err, "other settings, data");
    assert_int_equal(study("file", more, "--force").exit_code, 0);
    assert_true(isnan(number("file", "runs.csv", 1, "change_f1")));

    test_write("t.csv", "series,cluster\ns1,x\n");
    const test_outcome outcome = study("file", more, "--force");
    assert_int_equal(outcome.exit_code, 2);
    assert_contains(outcome.err, "t.csv: the truth has no series 's2'");
}

static void a_failed_run_is_recorded_and_the_rest_go_on(void **state) {
    (void)state;
    const test_outcome outcome = study("fail",
                                       "study:\n  replicates: 2\n  variants:\n"
                                       "    =counts: {kernel: poisson}\n"
                                       "    paper: {sampler.proposals: [acceleration, "
                                       "{plugin: informed_split_merge, orders: steps}]}",
                                       "");
    assert_int_equal(outcome.exit_code, 0);
    assert_contains(outcome.err, "2 of 4 runs failed");
    assert_contains(outcome.out, "2 failed");
    assert_contains(outcome.out, "approximate");
    assert_contains(field("fail", "runs.csv", 1, "variant"), "\"'=counts\"");
    assert_contains(field("fail", "runs.csv", 1, "error"), "s1");
    assert_true(isnan(number("fail", "summary.csv", 1, "binder")));
    assert_string_equal(field("fail", "runs.csv", 3, "approximate"), "true");
    assert_contains(field("fail", "runs.csv", 3, "acceptances"), "informed_split_merge=");
    assert_near(number("fail", "runs.csv", 3, "acceptance"),
                strtod(strchr(field("fail", "runs.csv", 3, "acceptances"), '=') + 1, NULL), 1e-4);
    assert_contains(test_program("study fail.yaml --resume").err, "2 are left");
    assert_int_equal(study("lost", "study: {grid: {kernel: [poisson]}}", "").exit_code, 1);
}

static void stored_runs_are_kept_unless_forced(void **state) {
    (void)state;
    const char *more = "study: {replicates: 2}";
    assert_int_equal(study("keep", more, "").exit_code, 0);
    const char *first = field("keep", "runs.csv", 1, "ess_per_second");
    assert_int_equal(study("keep", more, "").exit_code, 2);
    assert_int_equal(study("keep", more, "--resume --seed 2").exit_code, 2);
    assert_contains(study("keep", more,
                          "--resume --set study.replicates=3 --set "
                          "'study.grid.kernel.a=[1, 2]'")
                        .err,
                    "2 runs are already stored in keep-results/runs; 4 are left");
    assert_int_equal(study("keep", more, "--resume").exit_code, 2);
    assert_int_equal(study("keep", more, "--resume --force").exit_code, 0);
    assert_string_equal(field("keep", "runs.csv", 1, "ess_per_second"), first);
    assert_null(strstr(study("keep", more, "--force").err, "already stored"));
    assert_int_equal(study("keep", more, "--resume").exit_code, 0);
}

static void damaged_and_newer_runs_are_made_again(void **state) {
    (void)state;
    const char *more = "study: {replicates: 2}";
    assert_int_equal(study("hurt", more, "").exit_code, 0);
    glob_t found;
    assert_int_equal(glob(test_path("hurt-results/runs/*.yaml"), 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, 2);
    const char *text = test_read(found.gl_pathv[0]);
    test_write_bytes(strstr(found.gl_pathv[0], "hurt-results"), text, strlen(text) - 4);
    test_write(strstr(found.gl_pathv[1], "hurt-results"), "format_version: 2\n");
    globfree(&found);
    const test_outcome outcome = study("hurt", more, "--resume");
    assert_int_equal(outcome.exit_code, 0);
    assert_contains(outcome.err, "cut short");
    assert_contains(outcome.err, "not a stored run of format 1");
    assert_near(number("hurt", "summary.csv", 1, "n_finished"), 2, 0);
}

static void the_results_of_a_run_are_not_replaced_by_resume(void **state) {
    (void)state;
    test_write("one.csv", "time,a,b\n1,0,1\n2,1,3\n3,5,2\n");
    assert_int_equal(test_program("run one.csv --set outputs=csv").exit_code, 0);
    assert_int_equal(study("one", "", "--resume").exit_code, 2);
    assert_true(cs_exists(test_path("one-results/clusters.csv")));
    assert_false(cs_exists(test_path("one-results/runs")));
}

static void the_report_and_a_config_that_repeats_are_written(void **state) {
    (void)state;
    assert_int_equal(study("page", "study: {replicates: 2}", "--set outputs=report").exit_code, 0);
    assert_contains(test_read(test_path("page-results/report.html")), "binder");
    assert_contains(test_program("study page-results/config.yaml -o page-results --resume").err,
                    "0 are left");
}

static void the_table_lines_up_whatever_its_text(void **state) {
    (void)state;
    const char *table =
        study("wide", "study: {replicates: 1, variants: {東京: {}, \"a\\tb\": {}}}", "").out;
    assert_contains(table, "cell  variant  binder");
    assert_contains(table, "1     東京     0.");
    assert_contains(table, "2     a\\tb     0.");
}

static void faults_are_found_before_any_run(void **state) {
    (void)state;
    const char *const cases[][3] = {
        {"study: {replicate: 2}", "", "did you mean 'replicates'"},
        {"study: {grid: {kernel.gama: [0.1]}}", "", "bad.yaml:9"},
        {"study: {grid: {kernel.a: [1, -1]}}", "", "bad.yaml:9"},
        {"study: {grid: {kernel.a: 1}}", "", "needs a list"},
        {"study: {grid: {kernel.a: [1], kernel: [ou]}}", "", "list kernel before kernel.a"},
        {"study: {grid: {study.replicates: [1]}}", "", "its own key"},
        {"study: {grid: {simulate.length: [40, 20]}}", "", "from 2 to 20"},
        {"study: {variants: {a: 1}}", "", "must map config keys"},
        {"study: {replicates: 1000000, grid: {kernel.a: [1, 2]}}", "", "more than"},
        {"study: {truth: t.csv}", "", "data from a file"},
        {"study: {data: input}", "", "needs data"},
        {"study: {data: input}", "--set input.path=absent.csv", "absent.csv"},
        {"study: {data: input}", "--set 'input.path=\"-\"'", "must be a file"},
        {"", "--shard 0/2", "I from 1 to N"},
        {"", "--shard 3/2", "I from 1 to N"},
        {"", "--shard 1/2x", "I from 1 to N"},
        {"", "--shard 1", "I from 1 to N"}};
    for (int i = 0; i < CS_COUNT(cases); i++) {
        const test_outcome outcome = study("bad", cases[i][0], cases[i][1]);
        assert_contains(outcome.err, cases[i][2]);
        assert_int_equal(outcome.exit_code, 2);
        assert_false(cs_exists(test_path("bad-results")));
    }
}

/* The last of very many shards has no run, so this checks every cell and samples nothing. */
static void the_bundled_studies_are_valid(void **state) {
    (void)state;
    const char *const names[] = {"paper_series_sd",      "paper_series_variance",
                                 "paper_series_table",   "paper_series_priors",
                                 "paper_epidemic_table", "proposals"};
    for (int i = 0; i < CS_COUNT(names); i++) {
        const test_outcome outcome =
            test_program("study '%s/configs/%s.yaml' --shard 99999/99999", TEST_SOURCE, names[i]);
        assert_string_equal(outcome.err, "");
        assert_contains(outcome.out, "still to come");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_grid_gives_a_row_per_run_and_means_per_cell),
        cmocka_unit_test(cells_with_other_kernels_see_the_same_data),
        cmocka_unit_test(a_row_can_be_repeated_from_its_seed),
        cmocka_unit_test(true_changes_follow_the_prepare_steps),
        cmocka_unit_test(a_file_is_scored_against_its_truth_if_it_has_one),
        cmocka_unit_test(a_failed_run_is_recorded_and_the_rest_go_on),
        cmocka_unit_test(stored_runs_are_kept_unless_forced),
        cmocka_unit_test(damaged_and_newer_runs_are_made_again),
        cmocka_unit_test(the_results_of_a_run_are_not_replaced_by_resume),
        cmocka_unit_test(the_report_and_a_config_that_repeats_are_written),
        cmocka_unit_test(the_table_lines_up_whatever_its_text),
        cmocka_unit_test(faults_are_found_before_any_run),
        cmocka_unit_test(the_bundled_studies_are_valid)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
