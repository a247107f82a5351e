/* What the tests of whole runs share. */
#ifndef TEST_FOLDERS_H
#define TEST_FOLDERS_H

#include "support/harness.h"

#include <stdlib.h>

/* Runs a shell command in the scratch folder. */
static inline int shell(const char *command) {
    return system(test_format("cd '%s' && %s", test_path(""), command));
}

static inline void assert_same_folders(const char *a, const char *b) {
    assert_int_equal(shell(test_format("diff -rq %s %s", a, b)), 0);
}

static inline const char *succeeded(test_outcome outcome) {
    if (outcome.exit_code != 0) {
        fail_msg("exit code %d: %s", outcome.exit_code, outcome.err);
    }
    return outcome.out;
}

static inline void assert_failed(test_outcome outcome, int exit_code, const char *part) {
    assert_contains(outcome.err, part);
    assert_int_equal(outcome.exit_code, exit_code);
    assert_string_equal(outcome.out, "");
}

/* Writes panel.csv: eight short series in two groups, noisy enough to leave doubt. */
static inline int make_panel(void **state) {
    (void)state;
    test_write("panel.yaml", "simulate: {length: 60, parameters: {sd: 0.8}, groups: "
                             "[{changes: [21], n_series: 4}, {changes: [31, 46], n_series: 4}]}");
    return test_program("simulate panel.yaml -o panel.csv").exit_code;
}

#endif
