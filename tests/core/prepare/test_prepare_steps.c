#include "core/data/cases.h"
#include "prepare/prepare.h"

#include <coshift/random.h>

#define STEPS(list) .prepare = (list)

/* clang-format off */
static void test_choosing_series(void **state) {
    (void)state;
    const char *file = "t,Aa,Ab,B\n1,1,0,5\n2,9,0,\n3,2,3,\n";
    const char *shared = "geo,2001,2002\na,1,2\na,,\nb,3,4\na,5,\n";
    const reading_case cases[] = {
        SAYS(file, "1 2 3 | Aa: 1 9 2 | B: 5 - -", "select: dropped 1 of 3 series, with 3 values: 'Ab'",
             STEPS("select: [B, aa]")),
        READS(file, "1 2 3 | B: 5 - -", STEPS("exclude: 'A*'")),
        REFUSES(file, ":2: exclude: no series is named 'Ac'; did you mean 'Aa'?", STEPS("exclude: Ac")),
        REFUSES(file, "no series is left", STEPS("exclude: '*'")),
        READS(file, "1 2 3 | Ab: 1 9 2 | Aa: 0 0 3 | B: 5 - -", STEPS("rename: {Aa: Ab, Ab: Aa}")),
        READS(file, "1 2 3 | A: 1 9 5 | B: 5 - -", STEPS("rename: {'A*': A}, combine")),
        SAYS(shared, "2001 2002 | a: 6 - | b: 3 4", "joined 4 series into 2", STEPS("combine: sum")),
        READS(shared, "2001 2002 | a: 3 - | b: 3 4", STEPS("combine: mean")),
        READS(file, "1 2 3 | Aa: 1 9 2 | B: 5 - -", STEPS("largest: 2")),
        READS(file, "1 2 3 | B: 5 - -", STEPS("largest: {count: 1, by: last}")),
        READS(file, "1 2 > 3 | Ab: 0 0 3", STEPS("window: {from: 3}, largest: 1")),
        READS(file, "1 2 3 | Aa: 1 9 2 | Ab: 0 0 3", STEPS("drop_sparse")),
        READS(file, "1 2 3 | Aa: 1 9 2", STEPS("drop_sparse: {max_zero: 0.5}")),
        READS(file, "1 2 3 | Aa: 1 9 2 | B: 5 - -", STEPS("drop_sparse: {max_missing: 1, min_total: 5}"))};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_window(void **state) {
    (void)state;
    const char *file = "date,a\n2020-01-30,1\n2020-01-31,2\n2020-02-01,4\n2020-02-02,8\n";
    const char *hours = "t,a\n09:00,1\n10:00,2\n11:00,3\n";
    const char *differences = "2020-01-31 > 2020-02-01 2020-02-02 | a: 1 2 4";
    const reading_case cases[] = {
        SAYS(file, "2020-01-30 > 2020-01-31 2020-02-01 | a: 1 2 4",
             "kept 2 times from 2020-01-31 to 2020-02-01; 1 before them are history, and 1 after",
             STEPS("window: {from: 2020-01-31, to: 2020-02-01}")),
        READS(file, "2020-01-30 2020-01-31 | a: 1 2", STEPS("window: {from: 2020, to: 2020-01}")),
        READS(file, differences, STEPS("window: {from: 2020-02}, difference")),
        READS(file, differences, STEPS("difference, window: {from: 2020-02}")),
        READS(file, "2020-01-30 2020-01-31 > 2020-02-01 2020-02-02 | a: 0.5 1 2 4",
              STEPS("window: {from: 2020-02}, scale_to: 6")),
        READS("t,a\n1,0\n2,1\n", "1 > 2 | a: - 0", STEPS("window: {from: 1.5}, log")),
        READS("t,a\n2020-01-01 10:00,1\n2020-01-01 11:00,2\n2020-01-01 12:00,3\n",
              "2020-01-01T10:00:00 > 2020-01-01T11:00:00 | a: 1 2",
              STEPS("window: {from: '2020-01-01 11:00', to: '2020-01-01T11:00:00'}")),
        READS(file, "2020-01-30 > 2020-01-31 | a: 1 2", STEPS("window: {from: 20200131, to: 202001}")),
        READS(hours, "09:00 > 10:00 11:00 | a: 1 2 3", STEPS("window: {from: '09:30'}")),
        READS(hours, "09:00:00 10:00:00 | a: 1 2", STEPS("window: {to: '10:00'}"), .input = "step: hour"),
        READS(hours, "09:00 10:00 | a: 1 2", STEPS("window: {to: '10:00'}"), .input = "time_format: labels"),
        REFUSES(file, "the data runs from 2020-01-30 to 2020-02-02", STEPS("window: {from: 2021}")),
        REFUSES(file, "'01/02/20' is not a time", STEPS("window: {from: 01/02/20}"))};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_changing_values(void **state) {
    (void)state;
    const char *gaps = "t,a\n1,\n2,1\n3,\n4,\n5,7\n6,-2\n7,\n";
    const reading_case cases[] = {
        SAYS(gaps, "2 3 4 5 6 7 | a: - - - - -9 -", "altered 1 value, and dropped 2", STEPS("difference")),
        READS(gaps, "4 5 6 7 | a: - 6 - -", STEPS("difference: 3")),
        SAYS(gaps, "1 2 3 4 5 6 7 | a: 0 1 0 0 7 -2 0", "filled 4 missing values", STEPS("fill: 0")),
        READS(gaps, "1 2 3 4 5 6 7 | a: - 1 0 0 7 -2 -", STEPS("fill: {with: 0, ends: false}")),
        READS(gaps, "1 2 3 4 5 6 7 | a: - 1 1 1 7 -2 -", STEPS("fill: previous")),
        READS(gaps, "1 2 3 4 5 6 7 | a: - 1 3 5 7 -2 -", STEPS("fill: linear")),
        READS("t,a,b\n1,1,\n2,,\n", "1 2 | a: 1 0", STEPS("fill: 0")),
        SAYS(gaps, "1 2 3 4 5 6 7 | a: - 1 - - 5 0 -", "altered 2 values", STEPS("clip: {min: 0, max: 5}")),
        SAYS(gaps, "1 2 3 4 5 6 7 | a: - 1 - - 7 - -", "dropped 1 value",
             STEPS("clip: {min: 0, to: missing}")),
        READS(gaps, "1 2 3 4 5 6 7 | a: - 1 - - 4 2.5 -", STEPS("rolling_mean: 4")),
        READS("t,a\n1,1e30\n2,0.1\n3,0\n4,0\n", "1 2 3 4 | a: 1e+30 5e+29 0.05 0", STEPS("rolling_mean: 2")),
        READS("t,a\n1,0\n2,1\n", "1 2 | a: 0 0.69314718056", STEPS("log: {offset: 1}")),
        READS("t,a\n1,1\n2,2\n", "2 | a: 0.69314718056", STEPS("log: true, difference: {}")),
        SAYS("t,a\n1,1.4\n2,2\n", "1 2 | a: 1 2", "altered 1 value", STEPS("round")),
        SAYS("t,a,b\n1,1,0\n2,3,0\n", "1 2 | a: 25 75 | b: 0 0", "sum to 0: 'b'", STEPS("scale_to: 100")),
        SAYS("t,a\n1,1\n2,3\n", "1 2 | a: 1 3", "fewer than 5 events: 'a'", STEPS("subsample: 5")),
        REFUSES(gaps, "series 'a' is -2 at 6", STEPS("log")),
        REFUSES(gaps, "series 'a' is -2 at 6", STEPS("subsample: 2")),
        REFUSES("t,a\n1,1\n2,-3\n", "sums to -2", STEPS("scale_to: 1")),
        REFUSES("t,a\n1,-1e308\n2,1e308\n", "too large at 2", STEPS("difference")),
        REFUSES(gaps, "leaves nothing", STEPS("difference: 7")),
        REFUSES(gaps, "did you mean 'rolling_mean'?", STEPS("roling_mean: 7")),
        REFUSES(gaps, "needs 'width'", STEPS("rolling_mean")),
        REFUSES(gaps, "did you mean 'from'?", STEPS("window: {form: 1}")),
        REFUSES(gaps, "a number, previous or linear", STEPS("fill: zero")),
        REFUSES(gaps, "min at most max", STEPS("clip: {min: 2, max: 1}")),
        REFUSES(gaps, "round takes no options", STEPS("round: 2")),
        REFUSES(gaps, "one step", STEPS("{log: 1, fill: 0}"))};
    check_cases("data.csv", cases, CS_COUNT(cases));
}
/* clang-format on */

static void test_resolved_steps_resolve_to_themselves(void **state) {
    (void)state;
    test_run first = {0};
    test_run second = {0};
    test_plan(&first,
              "prepare: [select: a, rename: {names: b}, log, fill: 0, round, window: {to: 3}]");
    const char *text = cs_yaml_text(&first.arena, first.plan.prepare, true);
    assert_contains(text, "offset: 0");
    test_plan(&second, test_format("prepare: %s", text));
    assert_string_equal(cs_yaml_text(&second.arena, second.plan.prepare, true), text);
    test_run_free(&first);
    test_run_free(&second);
}

static const double *prepared(test_run *run, const double *values, int length, uint64_t seed) {
    cs_table_free(&run->table);
    test_table(run, values, 1, 1, length);
    test_ok(run, cs_prepare_apply(run->context, run->plan.prepare, seed, &run->table));
    return run->table.values[0];
}

static void test_rolling_mean_matches_its_definition(void **state) {
    (void)state;
    enum { LENGTH = 23 };
    coshift_random random = coshift_random_stream(1, 0);
    double values[LENGTH];
    for (int width = 1; width <= LENGTH + 1; width++) {
        for (int t = 0; t < LENGTH; t++) {
            values[t] = coshift_uniform(&random) < 0.2 ? NAN : coshift_normal(&random);
        }
        test_run run = {0};
        test_plan(&run, test_format("kernel: ou\nprepare: [rolling_mean: %d]", width));
        const double *means = prepared(&run, values, LENGTH, 1);
        for (int t = 0; t < LENGTH; t++) {
            double sum = 0;
            int count = 0;
            for (int s = cs_max(t - width + 1, 0); s <= t; s++) {
                sum += isnan(values[s]) ? 0 : values[s];
                count += !isnan(values[s]);
            }
            if (isnan(values[t])) {
                assert_true(isnan(means[t]));
            } else {
                assert_near(means[t], sum / count, 1e-13);
            }
        }
        test_run_free(&run);
    }
}

/* The events kept from a day are hypergeometric, whether the kept or the dropped are drawn. */
static void test_subsample_draws_without_replacement(void **state) {
    (void)state;
    enum { DRAWS = 4000 };
    const double values[] = {9, 30, NAN, 0, 70};
    for (int total = 20; total <= 80; total += 60) {
        test_run run = {0};
        test_plan(&run,
                  test_format("kernel: ou\nprepare: [window: {from: 2}, subsample: %d]", total));
        const double mean = 0.3 * total;
        const double variance = mean * 0.7 * (100 - total) / 99;
        double sum = 0;
        double squares = 0;
        double history = 0;
        for (uint64_t seed = 0; seed < DRAWS; seed++) {
            cs_context_clear(run.context);
            const double *kept = prepared(&run, values, CS_COUNT(values), seed);
            assert_true(kept[1] + kept[4] == total && isnan(kept[2]) && kept[3] == 0);
            sum += kept[1];
            squares += (kept[1] - mean) * (kept[1] - mean);
            history += kept[0];
        }
        assert_near(sum / DRAWS, mean, 4 * sqrt(variance / DRAWS));
        assert_near(squares / DRAWS, variance, 4 * variance * sqrt(2.0 / DRAWS));
        assert_near(history / DRAWS, 0.09 * total, 4 * sqrt(0.25 / DRAWS));
        test_run_free(&run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_choosing_series),
                                       cmocka_unit_test(test_window),
                                       cmocka_unit_test(test_changing_values),
                                       cmocka_unit_test(test_resolved_steps_resolve_to_themselves),
                                       cmocka_unit_test(test_rolling_mean_matches_its_definition),
                                       cmocka_unit_test(test_subsample_draws_without_replacement)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
