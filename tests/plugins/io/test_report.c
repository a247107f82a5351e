/* The report on results of every shape. tests/browser looks at real ones. */
#include "support/invented_result.h"

#include "base/files.h"
#include "run/output.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void start(test_run *run, const char *options) {
    test_plan(run, test_format("outputs: [{plugin: report, %s}]", options));
}

static int occurrences(const char *text, const char *part) {
    int count = 0;
    for (const char *at = strstr(text, part); at != NULL; at = strstr(at + 1, part)) {
        count++;
    }
    return count;
}

static json_t *data_of(const char *page) {
    const char *mark = "type=\"application/json\">";
    assert_contains(page, mark);
    const char *json = strstr(page, mark) + strlen(mark);
    json_error_t error;
    json_t *data = json_loadb(json, (size_t)(strstr(json, "</script>") - json), 0, &error);
    if (data == NULL) {
        fail_msg("the page's data: %s", error.text);
    }
    return data;
}

static const char *read_figure(const char *name) {
    return test_read(test_path(test_format("out/figures/%s.svg", name)));
}

static bool has_figure(const char *name) {
    return cs_exists(test_path(test_format("out/figures/%s.svg", name)));
}

/* Returns the page, after the checks that every page must pass. Frees the run. */
static const char *finish(test_run *run, const coshift_result *result) {
    cs_output output = {0};
    test_ok(run, cs_output_open(run->context, test_path("out"), true, &output));
    test_ok(run, cs_output_stage_result(&output, &run->plan, result));
    test_ok(run, cs_output_publish(&output));
    cs_output_close(&output);
    test_run_free(run);
    const char *page = test_read(test_path("out/report.html"));
    assert_true(strlen(page) < 10000000);
    json_decref(data_of(page));
    assert_null(strstr(page, "{{"));
    assert_null(strstr(page, "9223372")); /* a NaN that was rounded into a coordinate */
    assert_null(strstr(page, "nan"));
    return page;
}

static const char *page_of(test_shape shape, const char *options) {
    test_run run = {0};
    start(&run, options);
    return finish(&run, test_invent_result(&run, shape));
}

static const test_shape small = {COSHIFT_CLUSTER, 7, 1, 120, 3, 2, false, false};

static void the_answer_comes_first_in_words(void **state) {
    (void)state;
    const char *page = page_of(small, "title: Sales");
    assert_contains(page, "<title>Sales: The 7 series fall into 3 groups</title>");
    assert_contains(page, "The draws have <b>3 clusters</b>");
    assert_contains(page, "Of the 6 changes, 3 have a probability under 80%");
    assert_contains(page, "Model: ou · strict sharing");
    assert_contains(page, "<span class=\"when\">81 <small>(60% likely)</small></span>");
    const char *figures[] = {"timeline",           "nesting", "similarity",
                             "number-of-clusters", "traces",  "cluster-3"};
    for (int i = 0; i < CS_COUNT(figures); i++) {
        assert_contains(read_figure(figures[i]), "</svg>");
        assert_contains(page, test_format("figures/%s.svg", figures[i]));
    }
    assert_string_equal(page, page_of(small, "title: Sales"));
}

static void each_task_has_its_headline(void **state) {
    (void)state;
    const struct {
        test_shape shape;
        bool has_matrix;
        const char *headline;
    } cases[] = {
        {{COSHIFT_CLUSTER, 1, 1, 50, 1, 1, false, false}, false, "1 change in s1"},
        {{COSHIFT_CLUSTER, 1, 1, 2, 1, 0, false, false}, false, "No change found in s1"},
        {{COSHIFT_CLUSTER, 4, 1, 50, 1, 0, true, false}, true, "No change found in the 4 series"},
        {{COSHIFT_CLUSTER, 4, 3, 50, 1, 2, false, false}, true, "The 4 series change at the same"},
        {{COSHIFT_CLUSTER, 4, 1, 50, 4, 2, true, false}, true, "Each of the 4 series changes at"},
        {{COSHIFT_DETECT_EACH, 4, 1, 50, 4, 2, false, false}, false, "8 changes in 4 series"},
        {{COSHIFT_DETECT_JOINT, 4, 2, 50, 1, 2, false, false}, false, "2 changes common to 4"},
    };
    for (int i = 0; i < CS_COUNT(cases); i++) {
        const char *page = page_of(cases[i].shape, "");
        assert_contains(page, test_format("<h1>%s", cases[i].headline));
        assert_int_equal(has_figure("similarity"), cases[i].has_matrix);
        assert_int_equal(occurrences(page, "id=\"similarity\""), cases[i].has_matrix);
        assert_int_equal(
            occurrences(page, "<path class=\"fit\""),
            cases[i].shape.without_fits ? 0 : cases[i].shape.n_series * cases[i].shape.n_dims);
    }
}

static void events_lead_with_their_extent_and_directions(void **state) {
    (void)state;
    const char *page = page_of(small, "");
    const char *event = strstr(page, "<ol class=\"events\">");
    assert_true(event != NULL && event < strstr(page, "id=\"timeline\""));
    assert_contains(event, "<b class=\"when\">41</b> <small>40 to 41</small>");
    assert_contains(event, "<b>3 of 7 series</b> <small>97% sure on average");
    assert_contains(event, "3 up</span>");
    assert_contains(page_of((test_shape){COSHIFT_DETECT_EACH, 4, 1, 50, 4, 2, false, false}, ""),
                    "No event:");
    assert_contains(page_of((test_shape){COSHIFT_DETECT_JOINT, 4, 1, 500, 1, 7, false, false}, ""),
                    "The 5 largest of 7 events");
}

static void undecided_series_are_gathered(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "");
    coshift_result *result =
        test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 7, 1, 50, 5, 1, false, false});
    coshift_placement placements[7];
    memcpy(placements, result->placements, sizeof placements);
    placements[2] = (coshift_placement){COSHIFT_UNDECIDED, 1, 0.4};
    placements[4] = (coshift_placement){COSHIFT_UNDECIDED, 0, 0.3};
    result->placements = placements;
    result->certainty = (double[]){0.9, 0.62, 0.1, 0.7, 0.1, 0.9, 0.9};
    result->n_alone = 1;
    result->n_undecided = 2;
    result->fewest_clusters = 3;
    const char *page = finish(&run, result);
    assert_contains(page, "<h1>4 series in 2 groups, 1&nbsp;alone, 2&nbsp;undecided</h1>");
    assert_contains(page, "<b>3 to 5 clusters</b>");
    assert_contains(page, "s2</bdi> <small>62% with this group");
    assert_contains(page, "s4</bdi> <small>70% likely alone");
    assert_contains(page, "#undecided\"><bdi>s3</bdi> <small>40% with cluster 2");
    assert_int_equal(occurrences(page, "<article"), 4);
    assert_true(has_figure("cluster-4") && has_figure("undecided") && !has_figure("cluster-3"));
    assert_contains(read_figure("timeline"), "2 series undecided: s5, s3<");
}

static void the_timeline_marks_each_direction(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "");
    coshift_result *result =
        test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 5, 1, 50, 1, 1, false, false});
    coshift_shift shifts[5]; /* they rise, but for the third */
    memcpy(shifts, result->shifts, sizeof shifts);
    shifts[1].moved = shifts[3].moved = "spread";
    shifts[3].size.mean = -1;
    shifts[4].shown = false;
    result->shifts = shifts;
    assert_contains(finish(&run, result), "not shown by 1");
    const char *marks = read_figure("timeline");
    const char *ways[] = {"up", "noisier", "down", "calmer", "unshown"};
    for (int i = 0; i < CS_COUNT(ways); i++) {
        marks = strstr(marks, "class=\"way ");
        assert_non_null(marks);
        marks += strlen("class=\"way ");
        assert_memory_equal(marks, ways[i], strlen(ways[i]));
    }
}

static void series_are_drawn_in_the_units_of_their_file(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "");
    coshift_result *result =
        test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 1, 1, 4, 1, 0, false, false});
    memcpy(run.table.values[0], (double[]){1, 1, NAN, 2}, 4 * sizeof(double));
    result->units = &(coshift_units_map){.factor = 0.01};
    result->seasons = &(coshift_season){2, false, (double[]){0, 1, 0, 1}};
    result->outliers = &(coshift_outlier){"s1", "3", 0, 2, 0, 200, 100};
    result->n_outliers = 1;
    result->parameter_names = (const char *[]){"sd"};
    result->regimes = &(coshift_regimes){
        .fit = {&(coshift_interval){0.25, 0.2, 0.3}, (double[]){1.5, 1.5, 1.5, 1.5}}};
    const char *page = finish(&run, result);
    assert_contains(page, "\"values\":[100,200,null,300],\"fitted\":[150,250,150,250]");
    assert_contains(page, "\"estimates\":[25,20,30]");
    /* The scale runs from 100 at y = 236 to 300 at y = 24. */
    const char *figure = read_figure("cluster-1");
    assert_contains(figure, "\"outlier\" d=\"M480 130h0\"");
    assert_contains(figure, "\"spread\" d=\"M0 130l240-106 240 106 240-106 0 106 -240 106");
}

static void the_band_of_a_walk_is_its_volatility(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "");
    coshift_result *result =
        test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 1, 1, 2, 1, 0, false, false});
    memcpy(run.table.values[0], (double[]){0, 4}, 2 * sizeof(double));
    result->n_parameters = 2;
    result->parameter_names = (const char *[]){"sd", "volatility"};
    result->models = &(coshift_series_model){"walk", "walk", (bool[]){true, true}};
    result->regimes = &(coshift_regimes){
        .fit = {(coshift_interval[]){{9, 8, 10}, {0.5, 0.4, 0.6}}, (double[]){2, 2}}};
    finish(&run, result);
    /* From 1 to 3, on a scale from 0 at y = 236 to 4 at y = 24. */
    assert_contains(read_figure("cluster-1"), "\"spread\" d=\"M0 77h720l0 106h-720\"");
    assert_contains(read_figure("cluster-1"), ">volatility<");
}

static void an_epidemic_shows_its_reproduction_number(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "");
    coshift_result *result =
        test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 1, 1, 5, 1, 1, false, false});
    coshift_regimes regimes = result->regimes[0];
    regimes.fit.intervals = (coshift_interval[]){{1.5, 1.4, 1.6}, {0.5, 0.4, 0.6}};
    result->regimes = &regimes;
    result->parameter_names = (const char *[]){"reproduction_number"};
    finish(&run, result);
    assert_contains(read_figure("cluster-1"), ">reproduction number<");
    assert_contains(read_figure("cluster-1"), "\"steps\" d=\"M0 270H360M360 294H720\"");
}

static void the_most_similar_clusters_join_first(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "");
    coshift_result *result =
        test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 3, 1, 50, 3, 1, false, false});
    result->similarity = (double[]){1, 0.02, 0.25, 0.02, 1, 0, 0.25, 0, 1};
    finish(&run, result);
    /* The first and third join at 25%, half way along; the second at their mean of 1%. */
    const char *figure = read_figure("nesting");
    assert_contains(figure, "x1=\"0\" x2=\"360\" y1=\"44\" y2=\"44\"");
    assert_contains(figure, "x1=\"360\" x2=\"648\" y1=\"56\" y2=\"56\"");
    assert_contains(figure, "y=\"16\">s2<");
}

static void warnings_and_neighbours_are_shown(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "");
    coshift_result *result =
        test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 3, 1, 50, 2, 1, false, false});
    result->converged = false;
    result->n_messages = 2;
    result->messages = (coshift_message[]){{COSHIFT_NOTE, "a guess"}, {COSHIFT_WARNING, "a < b"}};
    result->n_neighbours = 2;
    result->neighbours = (coshift_neighbour[]){{1, 0, 0.3, 1.5}, {1, 2, 0.01, -12.34}};
    const char *page = finish(&run, result);
    assert_contains(page, "<b>Warning:</b> a &lt; b");
    assert_contains(page, "has not converged");
    assert_contains(page, "<li>a guess");
    assert_contains(page, "1.5<td>mildly for");
    assert_contains(page, "-12.3<td>very strongly against");
}

static void large_results_stay_small_and_every_series_can_be_found(void **state) {
    (void)state;
    const test_shape shapes[] = {
        {COSHIFT_CLUSTER, 1000, 1, 2000, 10, 8, false, false},
        {COSHIFT_DETECT_EACH, 1000, 1, 1500, 1000, 120, false, false},
        {COSHIFT_CLUSTER, 10000, 1, 200, 300, 4, false, true},
        {COSHIFT_CLUSTER, 4, 1, 100000, 2, 20000, false, false},
        {COSHIFT_CLUSTER, 30, 20, 300, 30, 3, false, false},
    };
    for (int i = 0; i < CS_COUNT(shapes); i++) {
        json_t *data = data_of(page_of(shapes[i], ""));
        assert_int_equal(json_array_size(json_object_get(data, "series")), shapes[i].n_series);
        assert_int_equal(has_figure("similarity"), shapes[i].task == COSHIFT_CLUSTER);
        json_decref(data);
    }
}

static void a_spike_survives_in_a_long_series(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "");
    coshift_result *result =
        test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 1, 1, 100000, 1, 0, true, false});
    for (int t = 0; t < 100000; t++) {
        run.table.values[0][t] = t == 61234 ? 777 : 0;
    }
    assert_contains(finish(&run, result), ",777,");
    assert_contains(read_figure("cluster-1"), "-212 "); /* up the whole height of the panel */
}

static void gaps_break_the_line(void **state) {
    (void)state;
    test_run run = {0};
    start(&run, "");
    coshift_result *result =
        test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 1, 1, 7, 1, 0, true, false});
    memcpy(run.table.values[0], (double[]){0, 0, NAN, 1, NAN, 0, 0}, 7 * sizeof(double));
    assert_contains(finish(&run, result), "\"values\":[0,[1],null,1,null,0,[1]]");
    assert_contains(read_figure("cluster-1"), "d=\"M0 236h120M360 24m-1 0h2m-1-1v2M600 236h120\"");
}

static void values_keep_their_digits_at_any_scale(void **state) {
    (void)state;
    const double offsets[] = {0, 1e9, 0, 0, 0, -5};
    const double scales[] = {1, 1, 1e-9, 1e14, 1e307, 0};
    for (int i = 0; i < CS_COUNT(scales); i++) {
        test_run run = {0};
        start(&run, "figures: false");
        coshift_result *result =
            test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 1, 1, 40, 1, 2, true, false});
        double values[40];
        for (int t = 0; t < 40; t++) {
            values[t] = run.table.values[0][t] = offsets[i] + scales[i] * run.table.values[0][t];
        }
        json_t *data = data_of(finish(&run, result));
        json_t *shown = NULL;
        assert_int_equal(
            json_unpack(data, "{s{s{s[{so}]}}}", "values", "0", "dims", "values", &shown), 0);
        for (int t = 0; t < (scales[i] > 0 ? 40 : 1); t++) {
            assert_near(json_number_value(json_array_get(shown, (size_t)t)), values[t],
                        1e-4 * scales[i]);
        }
        assert_false(has_figure("cluster-1"));
        json_decref(data);
    }
}

static void dates_get_calendar_ticks(void **state) {
    (void)state;
    const struct {
        double step;
        const char *tick;
    } cases[] = {{0.5, ">6 Jan 2020<"}, {7, ">May 2020<"}, {91, ">2026<"}};
    for (int i = 0; i < CS_COUNT(cases); i++) {
        test_run run = {0};
        start(&run, "");
        coshift_result *result =
            test_invent_result(&run, (test_shape){COSHIFT_CLUSTER, 1, 1, 60, 1, 1, false, false});
        for (int t = 0; t < 60; t++) {
            run.table.time_positions[t] = 18262 + t * cases[i].step; /* from 2020-01-01 */
        }
        run.table.times_are_dates = true;
        result->panel = cs_table_view(&run.arena, &run.table);
        finish(&run, result);
        assert_contains(read_figure("cluster-1"), cases[i].tick);
    }
}

static void names_stay_text(void **state) {
    (void)state;
    const char *name = "</script><b a=\"&\">\x1b\\\xc2\x9b\xe2\x80\xae\xef\xbf\xbf%s";
    test_run run = {0};
    start(&run, "");
    coshift_result *result = test_invent_result(&run, small);
    run.table.names[0] = run.table.time_labels[40] = result->input_name = name;
    result->panel = cs_table_view(&run.arena, &run.table);
    const char *page = finish(&run, result);
    assert_int_equal(occurrences(page, "</script>"), 2);
    assert_null(strstr(page, "<b a"));
    assert_null(strchr(page, '\x1b'));
    assert_contains(read_figure("cluster-1"),
                    "&lt;/script&gt;&lt;b a=&quot;&amp;&quot;&gt;\\x1b\\\\u009b\\u202e\\uffff%s<");
}

static void options_bound_what_is_drawn(void **state) {
    (void)state;
    const char *page = page_of(small, "max_clusters: 2, max_series: 1");
    assert_int_equal(occurrences(page, "<path class=\"data\""), 2);
    assert_contains(page, "The first 2 of 3 are drawn");
    assert_contains(page, "The first 1 of 3 members");
    assert_false(has_figure("cluster-3"));
}

static void a_study_gets_its_table_and_figure(void **state) {
    (void)state;
    const coshift_study study = {
        .struct_size = sizeof study,
        .n_keys = 1,
        .keys = (const char *[]){"kernel"},
        .n_cells = 2,
        .settings = (const char *[]){"<ou>", "trend"},
        .n_replicates = 2,
        .n_scores = 3,
        .score_names = (const char *[]){"binder", "unused", "seconds"},
        .n_runs = 4,
        .runs = (coshift_study_run[]){{0, 0, NULL, true, false, (double[]){0.1, NAN, 1}},
                                      {0, 1, NULL, false, false, (double[]){0.3, NAN, 3}},
                                      {1, 0, NULL, true, false, (double[]){0.05, NAN, 40}},
                                      {1, 1, "no <memory>", false, false, NULL}},
        .means = (double[]){0.2, NAN, 2, 0.05, NAN, 40},
        .standard_errors = (double[]){0.1, NAN, 1, NAN, NAN, NAN},
        .config = "study: {}\n",
        .version = "1"};
    test_run run = {0};
    start(&run, "");
    cs_plugin *plugin = run.plan.writers[0];
    assert_string_equal(plugin->descriptor->abilities[0].name, COSHIFT_STUDY_WRITER);
    const coshift_study_writer *writer = plugin->descriptor->abilities[0].table;
    cs_output output = {0};
    test_ok(&run, cs_output_open(run.context, test_path("out"), true, &output));
    test_ok(&run, writer->write(&plugin->host, &study, &output.folder));
    test_ok(&run, cs_output_publish(&output));
    cs_output_close(&output);
    test_run_free(&run);

    const char *page = test_read(test_path("out/report.html"));
    assert_contains(page, "lowest mean Binder loss is <b>0.05</b>, in cell 2");
    assert_contains(page, "&lt;ou&gt;<td class=\"figures\">0.2<small>± 0.1</small>");
    assert_contains(page, "Cell 2, replicate 2: no &lt;memory&gt;");
    assert_contains(page, "1 run did not converge");
    assert_null(strstr(page, "unused"));
    assert_int_equal(occurrences(read_figure("loss-against-time"), "<circle class=\"run\""), 3);
    assert_int_equal(occurrences(read_figure("loss-against-time"), "<circle class=\"mean\""), 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_answer_comes_first_in_words),
        cmocka_unit_test(each_task_has_its_headline),
        cmocka_unit_test(events_lead_with_their_extent_and_directions),
        cmocka_unit_test(undecided_series_are_gathered),
        cmocka_unit_test(the_timeline_marks_each_direction),
        cmocka_unit_test(series_are_drawn_in_the_units_of_their_file),
        cmocka_unit_test(the_band_of_a_walk_is_its_volatility),
        cmocka_unit_test(an_epidemic_shows_its_reproduction_number),
        cmocka_unit_test(the_most_similar_clusters_join_first),
        cmocka_unit_test(warnings_and_neighbours_are_shown),
        cmocka_unit_test(large_results_stay_small_and_every_series_can_be_found),
        cmocka_unit_test(a_spike_survives_in_a_long_series),
        cmocka_unit_test(gaps_break_the_line),
        cmocka_unit_test(values_keep_their_digits_at_any_scale),
        cmocka_unit_test(dates_get_calendar_ticks),
        cmocka_unit_test(names_stay_text),
        cmocka_unit_test(options_bound_what_is_drawn),
        cmocka_unit_test(a_study_gets_its_table_and_figure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
