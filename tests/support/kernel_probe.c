#include "support/kernel_probe.h"

coshift_status test_try_probe(test_probe *probe, const char *kernel, const double *values,
                              int n_dims, int n_times) {
    *probe = (test_probe){.n_times = n_times, .n_dims = n_dims};
    test_run *run = &probe->run;
    test_plan(run, test_format("{kernel: %s, outputs: [csv]}", kernel));
    test_table(run, values, 1, n_dims, n_times);
    cs_plugin *plugin = run->plan.kernel;
    const coshift_kernel *table = plugin->descriptor->table;
    const coshift_series *series = cs_table_view(&run->arena, &run->table)->series[0];
    return cs_plugin_outcome(plugin, table->create(&plugin->host, series, &probe->state));
}

void test_probe_make(test_probe *probe, const char *kernel, const double *values, int n_dims,
                     int n_times) {
    test_ok(&probe->run, test_try_probe(probe, kernel, values, n_dims, n_times));
}

double test_probe_block(const test_probe *probe, int start, int end) {
    const coshift_kernel *table = probe->run.plan.kernel->descriptor->table;
    return table->block(probe->state, start, end);
}

const coshift_interval *test_probe_estimate(test_probe *probe, int start, int end,
                                            const double **fitted) {
    const coshift_estimates *estimates =
        cs_ability(probe->run.plan.kernel->descriptor, COSHIFT_ESTIMATES);
    int n_parameters = 0;
    while (estimates->parameter(probe->state, n_parameters) != NULL) {
        n_parameters++;
    }
    const int bounds[] = {start, end};
    const coshift_order order = {(start > 0) + (end < probe->n_times), bounds + (start == 0)};
    cs_arena *arena = &probe->run.arena;
    coshift_interval *intervals = CS_NEW(arena, coshift_interval, 3 * (int64_t)n_parameters);
    double *curve = CS_NEW(arena, double, (int64_t)probe->n_dims * probe->n_times);
    for (int i = 0; i < 3 * n_parameters; i++) {
        intervals[i] = (coshift_interval){NAN, NAN, NAN};
    }
    test_ok(&probe->run, estimates->estimate(probe->state, order, 0.9, intervals, curve));
    if (fitted != NULL) {
        *fitted = curve;
    }
    return intervals + (start > 0 ? n_parameters : 0);
}
