/* What the tests share. Each function fails the running test when something unexpected happens. */
#ifndef TEST_HARNESS_H
#define TEST_HARNESS_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "run/analysis.h"

#define assert_near(actual, expected, tolerance)                                                   \
    test_assert_near((actual), (expected), (tolerance), __FILE__, __LINE__)
void test_assert_near(double actual, double expected, double tolerance, const char *file, int line);
#define assert_contains(text, part) test_assert_contains((text), (part), __FILE__, __LINE__)
void test_assert_contains(const char *text, const char *part, const char *file, int line);

/* A config with its plugins loaded, and what is made from it. Start from a zeroed one. */
typedef struct test_run {
    coshift_context *context;
    cs_arena arena;
    cs_config config;
    cs_plan plan;
    cs_table table;
    coshift_result *result;
} test_run;

/* Makes the context, the config and the plan. */
coshift_status test_try_plan(test_run *run, const char *yaml);
void test_plan(test_run *run, const char *yaml);
/* Fills the table from values[(series * n_dims + dim) * n_times + time]. */
void test_table(test_run *run, const double *values, int n_series, int n_dims, int n_times);
const coshift_result *test_analyse(test_run *run, coshift_task task);
/* The kernel's state for one series of the table; its table is run->plan.kernel->descriptor. */
void *test_kernel_state(test_run *run, int series);
/* Fails with the context's error unless status is COSHIFT_OK. */
void test_ok(const test_run *run, coshift_status status);
/* Whether a kept message holds part. */
bool test_said(const test_run *run, const char *part);
void test_run_free(test_run *run);

/* A scratch folder for this test program, removed at exit. Texts below last until then too. */
const char *test_path(const char *name);
const char *test_write(const char *name, const char *text);
const char *test_write_bytes(const char *name, const void *bytes, size_t length);
const char *test_read(const char *path);
const char *test_format(const char *format, ...) COSHIFT_PRINTF(1, 2);
/* A file of the public data folder. Skips the test, saying so, where that is absent. */
const char *test_public_data(const char *name);

typedef struct test_outcome {
    int exit_code;
    const char *out;
    const char *err;
} test_outcome;

/* Runs the program in the scratch folder, with arguments as a shell would read them. */
test_outcome test_program(const char *format, ...) COSHIFT_PRINTF(1, 2);

#endif
