#include "support/small_posteriors.h"

#include "support/harness.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>

enum { N_SERIES = 4, N_TIMES = 5 };

static double cell(const json_t *rows, int row, int column) {
    const json_t *value = json_array_get(json_array_get(rows, (size_t)row), (size_t)column);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

/* JSON is YAML. */
static const char *as_yaml(const json_t *value) {
    char *text = json_dumps(value, 0);
    const char *copy = test_format("%s", text);
    free(text);
    return copy;
}

void assert_small_posterior(int index, const char *kernel, const char *sampler) {
    json_t *file = json_load_file(TEST_SOURCE "/tests/reference/small_posteriors.json", 0, NULL);
    const json_t *expected = json_array_get(json_object_get(file, "cases"), (size_t)index);
    assert_non_null(expected);
    if (kernel != NULL) {
        json_object_set_new(json_object_get(file, "kernel"), "plugin", json_string(kernel));
    }
    test_run run = {0};
    test_plan(&run, test_format("kernel: %s\norder_prior: %s\npartition_prior: %s\nsampler: %s\n",
                                as_yaml(json_object_get(file, "kernel")),
                                as_yaml(json_object_get(expected, "order_prior")),
                                as_yaml(json_object_get(expected, "partition_prior")), sampler));
    double values[N_SERIES * N_TIMES];
    for (int i = 0; i < N_SERIES * N_TIMES; i++) {
        values[i] = cell(json_object_get(file, "series"), i / N_TIMES, i % N_TIMES);
    }
    test_table(&run, values, N_SERIES, 1, N_TIMES);
    const coshift_result *result = test_analyse(&run, COSHIFT_CLUSTER);
    for (int i = 0; i < N_SERIES; i++) {
        for (int j = 0; j < N_SERIES; j++) {
            assert_near(result->similarity[i * N_SERIES + j],
                        cell(json_object_get(expected, "similarity"), i, j), 0.02);
        }
        for (int t = 0; t < N_TIMES; t++) {
            assert_near(result->change_probability[i * N_TIMES + t],
                        cell(json_object_get(expected, "change_probability"), i, t), 0.02);
        }
    }
    if (run.plan.settings.method == CS_METHOD_EXACT || !isnan(result->log_evidence)) {
        assert_near(result->log_evidence,
                    json_number_value(json_object_get(expected, "log_evidence")), 1e-6);
    }
    test_run_free(&run);
    json_decref(file);
}
