#include "kernel_sample.h"

#include "plan/plan.h"

enum { REAL, COUNTS, BINARY, FRACTIONS, MOST_PARAMETERS = 1000 };

const char *cli_form_name(int form) {
    static const char *const names[CLI_N_FORMS] = {"real numbers", "counts", "zeros and ones",
                                                   "fractions"};
    return names[form];
}

static double value_of_form(coshift_random *random, int form, int dim, bool late) {
    const double noise = coshift_normal(random);
    switch (form) {
    case REAL:
        return late ? 1 + noise / 2 : noise - 1;
    case COUNTS: /* a further dimension is large enough for trials or an exposure */
        return round(fabs((dim > 0 ? 200 : 20) + (late ? 15 : 0) + 4 * noise));
    case BINARY:
        return dim > 0 || noise > (late ? -0.5 : 0.5);
    default:
        return 1 / (1 + exp(noise - (late ? 1 : -1)));
    }
}

bool cli_takes_dimensions(const cli_subject *subject, int n_dims) {
    const coshift_dimensions dims = cs_kernel_dimensions(subject->plugin->descriptor);
    return dims.least <= n_dims && n_dims <= dims.most;
}

cs_table *cli_table_of_form(cli_subject *subject, int form, int n_times) {
    const coshift_dimensions dims = cs_kernel_dimensions(subject->plugin->descriptor);
    const int n_dims = cs_min(dims.most, cs_max(dims.least, 3));
    cs_table *table = cli_blank_table(subject, 1, n_dims, n_times);
    for (int dim = 0; dim < n_dims; dim++) {
        for (int t = 0; t < n_times; t++) {
            table->values[dim][t] = value_of_form(&subject->random, form, dim, t >= n_times / 2);
        }
    }
    return table;
}

cs_table *cli_simulated_table(cli_subject *subject, int n_times, coshift_random random) {
    const coshift_simulation *simulation =
        cs_ability(subject->plugin->descriptor, COSHIFT_SIMULATION);
    cs_plugin *simulator = cli_load_plugin(subject, COSHIFT_KERNEL);
    const cs_value *given = cs_value_get(subject->settings->root, "simulation");
    if (cs_plugin_bind(simulator, simulation->options, given) != COSHIFT_OK) {
        return NULL;
    }
    const int n_dims = simulation->n_dims ? simulation->n_dims(&simulator->host) : 1;
    if (n_dims < 1) {
        cli_fault(subject, "the simulation has %d dimensions", n_dims);
    }
    const size_t size = (size_t)n_dims * (size_t)n_times * sizeof(double);
    double *values = cli_guarded(subject, &subject->arena, size, 0);
    for (int i = 0; i < n_dims * n_times; i++) {
        values[i] = INFINITY;
    }
    const int changes[] = {n_times / 3, 2 * n_times / 3};
    const coshift_status status = simulation->simulate(
        &simulator->host, (coshift_order){CS_COUNT(changes), changes}, n_times, &random, values);
    if (cs_plugin_outcome(simulator, status) != COSHIFT_OK) {
        return NULL;
    }
    cli_check_guard(subject, values, size, "the simulated values");
    cs_table *table = cli_blank_table(subject, 1, n_dims, n_times);
    for (int dim = 0; dim < n_dims; dim++) {
        table->values[dim] = values + (ptrdiff_t)dim * n_times;
    }
    return table;
}

bool cli_try_sample(cli_subject *subject, const cs_table *table, cli_kernel_sample *sample) {
    const coshift_descriptor *descriptor = subject->plugin->descriptor;
    const coshift_panel *panel = cli_panel_of(subject, table);
    *sample = (cli_kernel_sample){descriptor->table,
                                  cs_ability(descriptor, COSHIFT_WHOLE_ORDER),
                                  table,
                                  panel->series[0],
                                  panel->n_times,
                                  NULL};
    const coshift_status status =
        sample->kernel->create(&subject->plugin->host, sample->series, &sample->state);
    if (status != COSHIFT_OK && status != COSHIFT_NO_MEMORY && subject->plugin->reason[0] == '\0') {
        cli_fault(subject, "create refused a series without a reason: return host->fail(...)");
    }
    if (cs_plugin_outcome(subject->plugin, status) != COSHIFT_OK) {
        return false;
    }
    const coshift_tuning *tuning = cs_ability(descriptor, COSHIFT_TUNING);
    if (tuning && tuning->n_candidates(sample->state) > 0) {
        tuning->select(sample->state, tuning->n_candidates(sample->state) / 2);
    }
    return true;
}

static const cs_table *users_table(cli_subject *subject) {
    cs_config *config = CLI_NEW(subject, cs_config, 1);
    cs_plan *plan = CLI_NEW(subject, cs_plan, 1);
    cs_table *table = CLI_NEW(subject, cs_table, 1);
    cli_require(subject, cs_config_parse(subject->context, "{}", "--set", config));
    const char *const keys[] = {"input", "prepare"};
    for (int i = 0; i < CS_COUNT(keys); i++) {
        const cs_value *value = cs_value_get(subject->settings->root, keys[i]);
        if (value) {
            cli_require(subject, cs_config_put(subject->context, config, keys[i], value));
        }
    }
    cli_require(subject, cs_plan_make(subject->context, config, plan));
    cli_require(subject, cs_plan_read(plan, table));
    if (!cli_takes_dimensions(subject, table->n_dims)) {
        cli_fault(subject, "the kernel does not take the input's %d dimensions", table->n_dims);
    }
    return table;
}

cli_kernel_sample cli_sample(cli_subject *subject, int n_times) {
    cli_kernel_sample sample;
    if (cs_value_get(subject->settings->root, "input")) {
        if (!cli_try_sample(subject, users_table(subject), &sample)) {
            cli_fault(subject, "create refused the input's first series: %s",
                      subject->context->error);
        }
        return sample;
    }
    for (int form = 0; form < CLI_N_FORMS; form++) {
        if (cli_try_sample(subject, cli_table_of_form(subject, form, n_times), &sample)) {
            return sample;
        }
    }
    const cs_table *simulated = cs_ability(subject->plugin->descriptor, COSHIFT_SIMULATION)
                                    ? cli_simulated_table(subject, n_times, subject->random)
                                    : NULL;
    if (!simulated || !cli_try_sample(subject, simulated, &sample)) {
        cli_fault(subject, "create refused every sample (%s); give one as --set input.path=FILE",
                  subject->context->error);
    }
    return sample;
}

coshift_order cli_random_order(coshift_random *random, int n_times, int most, int *buffer) {
    int wanted = coshift_below(random, (most < n_times ? most : n_times - 1) + 1);
    int count = 0;
    for (int t = 1; t < n_times; t++) {
        if (coshift_below(random, n_times - t) < wanted) {
            buffer[count++] = t;
            wanted--;
        }
    }
    return (coshift_order){count, buffer};
}

double cli_score(cli_subject *subject, const cli_kernel_sample *sample, coshift_order order,
                 const coshift_latent *latent, int filler) {
    const coshift_whole_order *whole = sample->whole_order;
    coshift_latent first = {0};
    if (!latent && whole->start_latent) {
        coshift_random random = coshift_random_stream(subject->seed, 1);
        whole->start_latent(sample->state, &random, &first);
    }
    cs_arena arena = {0};
    const size_t size = whole->scratch_size(sample->state, order.n_changes);
    void *scratch = cli_guarded(subject, &arena, size, filler);
    const double score = whole->score(sample->state, order, latent ? latent : &first, scratch);
    cli_check_guard(subject, scratch, size, "the scratch of score");
    cs_arena_free(&arena);
    if (isnan(score) || score == INFINITY) {
        cli_fault(subject, "score is %s for an order with %d changes",
                  isnan(score) ? "NaN" : "infinite", order.n_changes);
    }
    return score;
}

static double *guarded_nans(cli_subject *subject, cs_arena *arena, int count) {
    double *values = cli_guarded(subject, arena, (size_t)count * sizeof(double), 0);
    for (int i = 0; i < count; i++) {
        values[i] = NAN;
    }
    return values;
}

cli_estimate cli_estimate_of(cli_subject *subject, cs_arena *arena, const cli_kernel_sample *sample,
                             coshift_order order, double probability) {
    const coshift_estimates *estimates = cs_ability(subject->plugin->descriptor, COSHIFT_ESTIMATES);
    cli_estimate made = {.n_fitted = sample->series->n_dims * sample->n_times};
    while (estimates->parameter(sample->state, made.n_parameters)) {
        if (++made.n_parameters > MOST_PARAMETERS) {
            cli_fault(subject, "parameter does not return NULL past the last one");
        }
    }
    made.n_intervals = (order.n_changes + 1) * made.n_parameters;
    made.intervals = (coshift_interval *)guarded_nans(subject, arena, 3 * made.n_intervals);
    made.fitted = guarded_nans(subject, arena, made.n_fitted);
    cli_require_of_plugin(
        subject, "estimate",
        estimates->estimate(sample->state, order, probability, made.intervals, made.fitted));
    cli_check_guard(subject, made.intervals, (size_t)made.n_intervals * sizeof *made.intervals,
                    "the intervals");
    cli_check_guard(subject, made.fitted, (size_t)made.n_fitted * sizeof(double), "fitted");
    return made;
}
