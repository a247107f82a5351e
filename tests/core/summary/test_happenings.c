/* Events, shifts, and changes that an estimate could lose. */
#include "support/panels.h"

#include <stdlib.h>
#include <string.h>

static const coshift_result *analyse_case(test_run *run, const char *name, const char *settings) {
    return test_analyse_file(
        run, test_format("%s/tests/core/summary/cases/%s.csv", TEST_SOURCE, name), settings);
}

static const coshift_shift *shift_at(const coshift_result *result, int series, int time) {
    for (int k = result->first_shift[series]; k < result->first_shift[series + 1]; k++) {
        if (result->shifts[k].change.lower <= time && time <= result->shifts[k].change.upper) {
            return &result->shifts[k];
        }
    }
    return NULL;
}

static double spike(coshift_random *random, int series, int time) {
    (void)series;
    return coshift_normal(random) + (time == 20 || time == 21 ? 6 : 0);
}

static void no_likely_change_is_dropped(void **state) {
    (void)state;
    int n_likely = 0;
    for (int seed = 1; seed <= 200; seed++) {
        test_run run = {0};
        const coshift_result *result =
            test_analyse_panel(&run, (test_panel){spike, 1, 40}, seed, "kernel: ou");
        const coshift_cluster *cluster = &result->clusters[0];
        for (int t = 1; t < 40; t++) {
            bool listed = false;
            for (int k = 0; k < cluster->n_changes; k++) {
                listed = listed || cluster->changes[k].time == t;
            }
            assert_true(listed || result->change_probability[t] <= 0.6);
            n_likely += result->change_probability[t] > 0.6;
        }
        test_run_free(&run);
    }
    assert_true(n_likely > 200);
}

static void a_short_spike_has_both_its_changes(void **state) {
    (void)state;
    test_run run = {0};
    assert_true(test_changes_are(analyse_case(&run, "short_spike", "kernel: ou"), 0, "10 11", 0));
    test_run_free(&run);
}

static void a_change_too_vague_to_date_has_a_wide_interval(void **state) {
    (void)state;
    test_run run = {0};
    const coshift_result *result = analyse_case(&run, "step_in_gap", "");
    assert_int_equal(result->first_shift[1], 1);
    assert_in_range(result->shifts[0].change.lower, 19, 22);
    assert_in_range(result->shifts[0].change.upper, 38, 41);
    assert_true(result->shifts[0].change.probability > 0.9);
    test_run_free(&run);
}

static void a_member_that_does_not_show_a_change_is_marked(void **state) {
    (void)state;
    test_run run = {0};
    const coshift_result *result = analyse_case(&run, "flat_beside_changers", "kernel: poisson");
    assert_true(shift_at(result, 0, 75)->shown);
    const coshift_shift *flat = shift_at(result, 8, 75);
    assert_true(flat == NULL || !flat->shown);
    test_run_free(&run);
}

/* Each series steps twice, at times of its own. */
static double independent(coshift_random *random, int series, int time) {
    (void)series;
    static int steps[2];
    for (int k = 0; time == 1 && k < 2; k++) {
        steps[k] = 2 + coshift_below(random, 99);
    }
    return coshift_normal(random) + 4 * ((time >= steps[0]) - (time >= steps[1]));
}

static void independent_changes_make_no_event(void **state) {
    (void)state;
    int n_with_events = 0;
    for (int seed = 1; seed <= 100; seed++) {
        test_run run = {0};
        n_with_events +=
            test_analyse_panel(&run, (test_panel){independent, 8, 100}, seed, "kernel: ou")
                ->n_events > 0;
        test_run_free(&run);
    }
    print_message("%d of 100 panels have an event\n", n_with_events);
    assert_in_range(n_with_events, 0, 5);
}

/* At 61, six series rise, four fall, three grow noisier and one stays as it was. */
static double mixed_event(coshift_random *random, int series, int time) {
    const double noise = coshift_normal(random);
    const double after = series <= 6    ? noise + 5
                         : series <= 10 ? noise - 5
                         : series <= 13 ? 8 * noise
                                        : noise;
    return 1000 + 10 * (time > 60 ? after : noise);
}

static void an_event_says_who_moved_and_how_in_the_files_units(void **state) {
    (void)state;
    const char *const settings[] = {"kernel: ou", "kernel: ou, prepare: [{scale_to: 7}]",
                                    "kernel: ou, prepare: [log]"};
    for (int s = 0; s < CS_COUNT(settings); s++) {
        test_run run = {0};
        const coshift_result *result =
            test_analyse_panel(&run, (test_panel){mixed_event, 14, 120}, 1, settings[s]);
        assert_int_equal(result->n_events, 1);
        const coshift_event event = result->events[0];
        assert_int_equal(event.time, 60);
        assert_memory_equal(((int[]){event.n_series, event.n_up, event.n_down, event.n_wider}),
                            ((int[]){13, 6, 4, 3}), 4 * sizeof(int));
        const coshift_shift *rise = shift_at(result, 0, 60);
        assert_string_equal(rise->moved, "level");
        assert_near(rise->before, 1000, 5);
        assert_near(rise->after, 1050, 5);
        const coshift_shift *none = shift_at(result, 13, 60);
        assert_true(none == NULL || !none->shown);
        test_run_free(&run);
    }
}

/* scale_to gives each dimension a factor of its own. */
static void a_move_is_in_the_units_of_its_own_dimension(void **state) {
    (void)state;
    coshift_random random = coshift_random_stream(1, 0);
    const char *text = "series,time,small,large\n";
    for (int t = 0; t < 60; t++) {
        const double small = 10 + coshift_normal(&random);
        const double large = (t < 30 ? 1000 : 1100) + 10 * coshift_normal(&random);
        text = test_format("%sx,%d,%.3f,%.3f\n", text, t + 1, small, large);
    }
    test_run run = {0};
    const coshift_result *result = test_analyse_file(&run, test_write("two_dimensions.csv", text),
                                                     "kernel: mv_ou, prepare: [{scale_to: 7}]");
    const coshift_shift *rise = shift_at(result, 0, 30);
    assert_string_equal(rise->parameter, "mean[large]");
    assert_near(rise->before, 1000, 10);
    assert_near(rise->after, 1100, 10);
    test_run_free(&run);
}

enum { STEPPING_TIMES = 120 };
static int true_time;
static double true_size;

/* As the model has it: any time is as likely, and the size is Normal. */
static double one_step(coshift_random *random, int series, int time) {
    (void)series;
    if (time == 1) {
        true_time = 20 + coshift_below(random, STEPPING_TIMES - 40);
        true_size = 2 * coshift_normal(random);
    }
    return coshift_normal(random) + true_size * (time > true_time);
}

static void intervals_of_times_and_sizes_cover(void **state) {
    (void)state;
    int count = 0;
    int times = 0;
    int sizes = 0;
    for (int seed = 1; seed <= 800; seed++) {
        test_run run = {0};
        const coshift_result *result =
            test_analyse_panel(&run, (test_panel){one_step, 1, STEPPING_TIMES}, seed,
                               "kernel: {plugin: ou, gamma: 0}");
        const coshift_shift *shift = result->shifts;
        if (result->n_shifts == 1 && strcmp(shift->moved, "level") == 0) {
            count++;
            times += shift->change.lower <= true_time && true_time <= shift->change.upper;
            sizes += shift->size.lower <= true_size && true_size <= shift->size.upper;
        }
        test_run_free(&run);
    }
    print_message("of %d changes, %d times and %d sizes are covered\n", count, times, sizes);
    assert_true(count > 400);
    assert_in_range(1000 * times / count, 900, 980);
    assert_in_range(1000 * sizes / count, 900, 980);
}

/* Whether one of the first events reaches into a period. Their labels sort as their times do. */
static bool is_among_top(const coshift_result *result, int top, const char *from, const char *to) {
    const char *const *labels = result->panel->time_labels;
    bool found = false;
    for (int e = 0; e < cs_min(top, result->n_events); e++) {
        const char *label = labels[result->events[e].time];
        found = found || (strcmp(label, from) >= 0 && strcmp(label, to) <= 0);
    }
    return found;
}

static void real_panels_show_their_known_events(void **state) {
    (void)state;
    const struct {
        const char *file;
        int top;
        const char *from;
        const char *to;
        int least_series;
    } panels[] = {{"labelled/gnss.csv", 1, "2011-03-11", "2011-03-11", 34},
                  {"world_bank_gdp.csv", 3, "2008", "2009", 70},
                  {"fed_h10_monthly.csv", 3, "2008-08", "2008-11", 8}};
    for (int p = 0; p < CS_COUNT(panels); p++) {
        test_run run = {0};
        const coshift_result *result =
            test_analyse_file(&run, test_public_data(panels[p].file), "");
        assert_true(is_among_top(result, panels[p].top, panels[p].from, panels[p].to));
        assert_true(result->events[0].n_series >= panels[p].least_series);
        test_run_free(&run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_likely_change_is_dropped),
        cmocka_unit_test(a_short_spike_has_both_its_changes),
        cmocka_unit_test(a_member_that_does_not_show_a_change_is_marked),
        cmocka_unit_test(a_change_too_vague_to_date_has_a_wide_interval),
        cmocka_unit_test(independent_changes_make_no_event),
        cmocka_unit_test(an_event_says_who_moved_and_how_in_the_files_units),
        cmocka_unit_test(a_move_is_in_the_units_of_its_own_dimension),
        cmocka_unit_test(intervals_of_times_and_sizes_cover),
        cmocka_unit_test(real_panels_show_their_known_events),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
