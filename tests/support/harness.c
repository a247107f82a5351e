#include "support/harness.h"

#include "base/files.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

static cs_arena texts;
static char scratch[] = "/tmp/coshift-test-XXXXXX";
static bool scratch_made;

void test_assert_near(double actual, double expected, double tolerance, const char *file,
                      int line) {
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%.12g is not within %g of %.12g\n", actual, tolerance, expected);
        _fail(file, line);
    }
}

void test_assert_contains(const char *text, const char *part, const char *file, int line) {
    if (text == NULL || strstr(text, part) == NULL) {
        print_error("\"%s\" is not in:\n%s\n", part, text != NULL ? text : "(null)");
        _fail(file, line);
    }
}

void test_ok(const test_run *run, coshift_status status) {
    if (status != COSHIFT_OK) {
        fail_msg("%s", coshift_context_error(run->context));
    }
}

coshift_status test_try_plan(test_run *run, const char *yaml) {
    if (run->context == NULL) {
        run->context = coshift_context_new();
        coshift_context_set_threads(run->context, 1);
    }
    CS_TRY(cs_config_parse(run->context, yaml, "test.yaml", &run->config));
    return cs_plan_make(run->context, &run->config, &run->plan);
}

void test_plan(test_run *run, const char *yaml) {
    test_ok(run, test_try_plan(run, yaml));
}

void test_table(test_run *run, const double *values, int n_series, int n_dims, int n_times) {
    test_ok(run, cs_table_make(run->context, n_series, n_dims, n_times, &run->table));
    for (int row = 0; row < n_series * n_dims; row++, values += n_times) {
        memcpy(run->table.values[row], values, (size_t)n_times * sizeof *values);
    }
}

const coshift_result *test_analyse(test_run *run, coshift_task task) {
    test_ok(run, cs_analyse(&run->plan, &run->table, task, NULL, &run->result));
    return run->result;
}

void *test_kernel_state(test_run *run, int series) {
    cs_plugin *plugin = run->plan.kernel;
    const coshift_kernel *kernel = plugin->descriptor->table;
    const coshift_panel *panel = cs_table_view(&run->arena, &run->table);
    void *state = NULL;
    test_ok(run, cs_plugin_outcome(plugin,
                                   kernel->create(&plugin->host, panel->series[series], &state)));
    return state;
}

bool test_said(const test_run *run, const char *part) {
    for (int i = 0; i < run->context->n_messages; i++) {
        if (strstr(run->context->messages[i].text, part) != NULL) {
            return true;
        }
    }
    return false;
}

void test_run_free(test_run *run) {
    coshift_result_free(run->result);
    cs_table_free(&run->table);
    cs_plan_free(&run->plan);
    cs_config_free(&run->config);
    cs_arena_free(&run->arena);
    coshift_context_free(run->context);
    *run = (test_run){0};
}

const char *test_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *text = cs_format_list(&texts, format, arguments);
    va_end(arguments);
    return text;
}

static void remove_scratch(void) {
    cs_remove_tree(scratch);
}

const char *test_path(const char *name) {
    if (!scratch_made) {
        assert_non_null(mkdtemp(scratch));
        scratch_made = true;
        atexit(remove_scratch);
    }
    return test_format("%s/%s", scratch, name);
}

const char *test_write_bytes(const char *name, const void *bytes, size_t length) {
    const char *path = test_path(name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
    return path;
}

const char *test_write(const char *name, const char *text) {
    return test_write_bytes(name, text, strlen(text));
}

const char *test_read(const char *path) {
    test_run run = {.context = coshift_context_new()};
    char *text = NULL;
    size_t length = 0;
    test_ok(&run, cs_read_file(run.context, &texts, path, SIZE_MAX, &text, &length));
    test_run_free(&run);
    return text;
}

const char *test_public_data(const char *name) {
    const char *path = test_format("%s/%s", TEST_PUBLIC_DATA, name);
    if (!cs_exists(path)) {
        print_message("skipped: the public data file %s is absent\n", path);
        skip();
    }
    return path;
}

test_outcome test_program(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *words = cs_format_list(&texts, format, arguments);
    va_end(arguments);
    const int status = system(test_format("cd '%s' && '%s/bin/coshift' %s >.stdout 2>.stderr",
                                          test_path(""), TEST_BUILD, words));
    return (test_outcome){WIFEXITED(status) ? WEXITSTATUS(status) : -1,
                          test_read(test_path(".stdout")), test_read(test_path(".stderr"))};
}
