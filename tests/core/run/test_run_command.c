#include "folders.h"

#include "base/files.h"

#include <jansson.h>
#include <string.h>

static const char *result(const char *name) {
    return test_read(test_path(name));
}

static void assert_starts(const char *name, const char *start) {
    assert_memory_equal(result(name), start, strlen(start));
}

static void the_files_have_their_promised_shape(void **state) {
    (void)state;
    assert_contains(succeeded(test_program("run panel.csv")), "s1");
    assert_starts("panel-results/clusters.csv",
                  "series,cluster,certainty,status,nearest_cluster,nearest_similarity\ns1,");
    assert_starts("panel-results/changes.csv", "cluster,index,time,probability,lower,upper\n");
    assert_starts("panel-results/events.csv", "time,index,lower,upper,n_series,");
    assert_starts("panel-results/series_changes.csv", "series,time,index,lower,upper,");
    assert_starts("panel-results/similarity.csv", "series,s1,s2,s3,s4,s5,s6,s7,s8\ns1,1,");
    assert_starts("panel-results/change_probability.csv", "time,s1,s2,s3,s4,s5,s6,s7,s8\n1,0,0,");
    assert_starts("panel-results/segments.csv",
                  "series,start,end,parameter,mean,lower,upper\ns1,1,");
    assert_starts("panel-results/draws.csv",
                  ".chain,.iteration,.draw,lp__,n_clusters,entropy,z[1],z[2],");
    assert_starts("panel-results/draw_orders.csv", ".draw,z,changes\n1,1,");
    assert_true(cs_exists(test_path("panel-results/report.html")));
    json_t *summary = json_loads(result("panel-results/summary.json"), 0, NULL);
    int format = 0, n_series = 0, n_times = 0, n_clusters = 0, converged = 0;
    const char *method = NULL;
    double evidence = 0;
    assert_int_equal(json_unpack(summary, "{sisisisisssbsf}", "format_version", &format, "n_series",
                                 &n_series, "n_times", &n_times, "n_clusters", &n_clusters,
                                 "method", &method, "converged", &converged, "log_evidence",
                                 &evidence),
                     0);
    assert_true(format == 1 && n_series == 8 && n_times == 60 && n_clusters > 0 && converged &&
                evidence < 0);
    assert_string_equal(method, "exact");
    json_decref(summary);
}

static void a_seed_fixes_the_files_at_any_thread_count(void **state) {
    (void)state;
    static const char *const commands[] = {"run", "run --set sampler.method=mcmc", "detect"};
    for (int i = 0; i < CS_COUNT(commands); i++) {
        succeeded(test_program("%s panel.csv -o one --force --threads 1", commands[i]));
        succeeded(test_program("%s panel.csv -o five --force --threads 5", commands[i]));
        assert_same_folders("one", "five");
        succeeded(test_program("%s one/config.yaml -o again --force", commands[i]));
        assert_int_equal(
            shell("cd one && for f in *.csv *.yaml; do cmp $f ../again/$f || exit; done"), 0);
        succeeded(test_program("%s panel.csv -o five --force --seed 2", commands[i]));
        assert_int_not_equal(shell("cmp -s one/draws.csv five/draws.csv"), 0);
    }
}

static void data_can_come_from_standard_input(void **state) {
    (void)state;
    assert_string_equal(succeeded(test_program("run - < panel.csv")),
                        succeeded(test_program("run panel.csv -o file")));
    assert_true(cs_exists(test_path("coshift-results/clusters.csv")));
}

static void results_are_replaced_only_by_force(void **state) {
    (void)state;
    succeeded(test_program("detect panel.csv -o kept"));
    test_write("kept/notes.txt", "mine");
    assert_int_equal(shell("cp -a kept copy"), 0);
    assert_failed(test_program("run panel.csv -o kept"), 2, "add --force");
    assert_failed(test_program("run panel.csv -o kept --resume"), 2, "add --force");
    assert_failed(test_program("detect panel.csv -o kept --resume --set estimate.interval=0.5"), 2,
                  "add --force");
    succeeded(test_program("detect panel.csv -o kept --resume"));
    assert_same_folders("kept", "copy");
    succeeded(test_program("run panel.csv -o kept --force --set outputs=json"));
    assert_false(cs_exists(test_path("kept/clusters.csv")));
    assert_string_equal(result("kept/notes.txt"), "mine");
}

static void a_file_that_is_no_result_is_never_overwritten(void **state) {
    (void)state;
    assert_int_equal(shell("mkdir work && cp panel.csv work/clusters.csv"), 0);
    assert_contains(test_program("run work/clusters.csv -o work").err,
                    "it is now work/clusters.csv.1.bak");
    assert_int_equal(shell("cmp panel.csv work/clusters.csv.1.bak"), 0);
}

/* A limit on file size stands in for a full disk: 8 blocks stop the probe, and 128 the draws. */
static void a_full_disk_leaves_earlier_results_whole(void **state) {
    (void)state;
    succeeded(test_program("run panel.csv -o full"));
    assert_int_equal(shell("cp -a full before"), 0);
    for (int blocks = 8; blocks <= 128; blocks *= 16) {
        assert_int_equal(
            shell(test_format(
                "ulimit -f %d; %s/bin/coshift run panel.csv -o full --force --seed 9 2>log; "
                "test $? = 1",
                blocks, TEST_BUILD)),
            0);
        assert_contains(result("log"), blocks == 8 ? "cannot write in full: File too large"
                                                   : "cannot write the results in full");
        assert_same_folders("full", "before");
    }
    assert_failed(test_program("run panel.csv -o panel.csv/out"), 1,
                  "cannot make the folder panel.csv");
}

static void a_publication_cut_short_is_completed(void **state) {
    (void)state;
    succeeded(test_program("run panel.csv -o old --seed 1"));
    succeeded(test_program("run panel.csv -o new --seed 2"));
    assert_int_equal(shell("cp -a new old/.coshift-ready"), 0);
    assert_failed(test_program("run panel.csv -o old"), 2, "already holds results");
    assert_same_folders("old", "new");
}

static void bad_usage_is_explained(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"rum x", "did you mean 'run'?"},
        {"run panel.csv --treads 2", "did you mean '--threads'?"},
        {"run panel.csv --threads none", "a whole number"},
        {"run panel.csv --joint", "does not take --joint"},
        {"run panel.csv -o", "needs a value"},
        {"run panel.csv --quiet=1", "--quiet takes no value"},
        {"run panel.csv --force=no", "--force takes no value"},
        {"run panel.csv --force -xq", "unknown option '-x'"},
        {"run", "give one file"},
        {"run absent.csv", "absent.csv"},
        {"run panel.yaml", "'coshift simulate' can write"},
        {"run panel.csv -o x --set kernel.gamma=2", "--set: kernel ou: gamma must be"},
        {"run panel.csv -o x --set sampler.proposals=order_moves", "moves series"},
        {"run panel.csv -o x --set min_block_length=61", "only 60 times"},
        {"run panel.csv -o x --set engine.memory_mb=1 --set sampler.draws=9999",
         "over the budget"}};
    for (int i = 0; i < CS_COUNT(cases); i++) {
        assert_failed(test_program("%s", cases[i][0]), 2, cases[i][1]);
    }
    assert_false(cs_exists(test_path("x")));
    static const char *const commands[] = {"",         "run",   "detect", "check",
                                           "simulate", "study", "plugins"};
    for (int i = 0; i < CS_COUNT(commands); i++) {
        assert_contains(succeeded(test_program("%s --help", commands[i])), "Example:\n  coshift ");
    }
}

static void a_short_run_says_that_it_has_not_converged(void **state) {
    (void)state;
    const test_outcome outcome =
        test_program("run panel.csv -o short -q --set 'sampler={method: mcmc, max_sweeps: 20}'");
    assert_contains(outcome.err, "warning: not converged after 20 sweeps");
    assert_contains(result("short/summary.json"), "\"converged\": false");
}

static void names_stay_text(void **state) {
    (void)state;
    test_write("names.csv",
               "time,=1+1,<b>x</b>,\"a\033[31m,\"\"b\"\"\"\n1,1,2,3\n2,2,3,5\n3,4,1,2\n");
    const char *shown =
        succeeded(test_program("run names.csv --set 'outputs=[csv, {plugin: json, full: true}]'"));
    assert_null(strchr(shown, '\033'));
    assert_starts("names-results/similarity.csv",
                  "series,\"'=1+1\",<b>x</b>,\"a\\x1b[31m,\"\"b\"\"\"\n\"'=1+1\",1,");
    json_t *all = json_loads(result("names-results/result.json"), 0, NULL);
    const json_t *third = json_array_get(json_object_get(all, "series"), 2);
    assert_string_equal(json_string_value(json_object_get(third, "name")), "a\033[31m,\"b\"");
    json_decref(all);
}

static void the_exchange_rates_converge_with_no_settings(void **state) {
    (void)state;
    const char *shown =
        succeeded(test_program("run %s -o rates", test_public_data("fed_h10_monthly.csv")));
    assert_contains(shown, "23 series");
    assert_contains(shown, "2008-10"); /* the financial crisis */
    assert_contains(shown, "2015-08"); /* China's devaluation */
    assert_contains(result("rates/summary.json"), "\"converged\": true");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_files_have_their_promised_shape),
        cmocka_unit_test(a_seed_fixes_the_files_at_any_thread_count),
        cmocka_unit_test(data_can_come_from_standard_input),
        cmocka_unit_test(results_are_replaced_only_by_force),
        cmocka_unit_test(a_file_that_is_no_result_is_never_overwritten),
        cmocka_unit_test(a_full_disk_leaves_earlier_results_whole),
        cmocka_unit_test(a_publication_cut_short_is_completed),
        cmocka_unit_test(bad_usage_is_explained),
        cmocka_unit_test(a_short_run_says_that_it_has_not_converged),
        cmocka_unit_test(names_stay_text),
        cmocka_unit_test(the_exchange_rates_converge_with_no_settings)};
    return cmocka_run_group_tests(tests, make_panel, NULL);
}
