/* Checks of what a kernel offers besides scores: latent values, estimates and simulation. */
#include "kernel_sample.h"

#include <string.h>

static uint64_t some_latent_steps(cli_subject *subject, const void *job, int variant, int filler) {
    const cli_kernel_sample *sample = job;
    const coshift_whole_order *whole = sample->whole_order;
    coshift_random random = coshift_random_stream(subject->seed, (uint64_t)variant);
    const int change = sample->n_times / 2;
    coshift_latent latent = {0};
    const int n_steps = whole->start_latent(sample->state, &random, &latent);
    if (n_steps < 0 || (n_steps > 0 && !whole->propose_latent)) {
        cli_fault(subject, "start_latent asks for %d steps, which propose_latent cannot make",
                  n_steps);
    }
    uint64_t digest = cli_digest(0, &latent, sizeof latent);
    for (int step = 0; step < n_steps; step++) {
        const double log_ratio = whole->propose_latent(sample->state, step, &random, &latent);
        if (isnan(log_ratio)) {
            cli_fault(subject, "propose_latent returns NaN at step %d", step);
        }
        const double score =
            cli_score(subject, sample, (coshift_order){1, &change}, &latent, filler);
        digest = cli_digest(digest, &log_ratio, sizeof log_ratio);
        digest = cli_digest(digest, &score, sizeof score);
    }
    return digest;
}

void cli_check_kernel_latent(cli_subject *subject) {
    const cli_kernel_sample sample = cli_sample(subject, CLI_SAMPLE_TIMES);
    if (!sample.whole_order->start_latent) {
        cli_conclude(subject, CLI_SKIPPED, "it keeps no latent values");
    }
    cli_check_repeats(subject, some_latent_steps, &sample);
    cli_check_sharing(subject, some_latent_steps, &sample);
}

static void check_parameter_names(cli_subject *subject, const cli_kernel_sample *sample,
                                  int count) {
    const coshift_estimates *estimates = cs_ability(subject->plugin->descriptor, COSHIFT_ESTIMATES);
    for (int i = 0; i < count; i++) {
        const char *name = estimates->parameter(sample->state, i);
        for (int j = 0; j < i; j++) {
            if (strcmp(name, estimates->parameter(sample->state, j)) == 0) {
                cli_fault(subject, "two parameters are named %s", name);
            }
        }
    }
}

void cli_check_kernel_estimates(cli_subject *subject) {
    const coshift_estimates *estimates = cs_ability(subject->plugin->descriptor, COSHIFT_ESTIMATES);
    const cli_kernel_sample sample = cli_sample(subject, CLI_SAMPLE_TIMES);
    bool any = false;
    for (int round = 0; round < 6; round++) {
        int changes[4] = {1};
        const coshift_order order =
            round < 2 ? (coshift_order){round, changes} /* one block; then a block of one point */
                      : cli_random_order(&subject->random, sample.n_times, 4, changes);
        const cli_estimate wide = cli_estimate_of(subject, &subject->arena, &sample, order, 0.95);
        const cli_estimate narrow = cli_estimate_of(subject, &subject->arena, &sample, order, 0.5);
        check_parameter_names(subject, &sample, wide.n_parameters);
        for (int i = 0; i < wide.n_intervals; i++) {
            const coshift_interval outer = wide.intervals[i];
            const coshift_interval inner = narrow.intervals[i];
            if (isinf(outer.mean) || isinf(outer.upper - outer.lower) ||
                outer.lower > inner.lower || inner.lower > inner.upper ||
                inner.upper > outer.upper) {
                cli_fault(
                    subject,
                    "%s has mean %g, the 50%% interval [%g, %g] and the 95%% interval [%g, %g]",
                    estimates->parameter(sample.state, i % wide.n_parameters), outer.mean,
                    inner.lower, inner.upper, outer.lower, outer.upper);
            }
            any |= !isnan(outer.mean);
        }
        for (int i = 0; i < wide.n_fitted; i++) {
            if (isinf(wide.fitted[i])) {
                cli_fault(subject, "fitted[%d] is infinite", i);
            }
            any |= !isnan(wide.fitted[i]);
        }
    }
    if (!any) {
        cli_fault(subject, "every estimate is NaN");
    }
}

static bool lacks_parameters(const cli_subject *subject) {
    const coshift_simulation *simulation =
        cs_ability(subject->plugin->descriptor, COSHIFT_SIMULATION);
    bool required = false;
    for (const coshift_option *option = simulation->options; option && option->name; option++) {
        required |= (option->type & COSHIFT_REQUIRED) != 0;
    }
    return required && !cs_value_get(subject->settings->root, "simulation");
}

void cli_check_kernel_simulation(cli_subject *subject) {
    const cs_table *table = cli_simulated_table(subject, CLI_SAMPLE_TIMES, subject->random);
    if (!table) {
        cli_conclude(subject, lacks_parameters(subject) ? CLI_SKIPPED : CLI_FAILED,
                     "%s (give its parameters as --set simulation.OPTION=VALUE)",
                     subject->context->error);
    }
    const int count = table->n_dims * table->n_times;
    for (int i = 0; i < count; i++) {
        if (isinf(table->values[0][i])) {
            cli_fault(subject, "values[%d] is infinite, or was not filled", i);
        }
    }
    const cs_table *again = cli_simulated_table(subject, CLI_SAMPLE_TIMES, subject->random);
    const size_t size = (size_t)count * sizeof(double);
    if (!again || cli_digest(0, again->values[0], size) != cli_digest(0, table->values[0], size)) {
        cli_fault(subject, "one seed gives two different series");
    }
    if (!cli_takes_dimensions(subject, table->n_dims)) {
        cli_fault(subject, "it simulates %d dimensions, which the kernel does not take",
                  table->n_dims);
    }
    cli_kernel_sample sample;
    if (!cli_try_sample(subject, table, &sample)) {
        cli_fault(subject, "create refuses the simulated series: %s", subject->context->error);
    }
}
