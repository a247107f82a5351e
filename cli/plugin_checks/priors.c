/* Checks that a prior is a probability distribution. */
#include "check.h"

#include <coshift/prior.h>

#include <string.h>

static const int sizes[] = {60, 9, 3, 2, 1};
static const double tolerance = 1e-6;

static double *new_weights(cli_subject *subject, int n) {
    return cli_guarded(subject, &subject->arena, (size_t)(n + 1) * sizeof(double), 0);
}

/* Only the entries first..last enter the prior. */
static void check_weights(cli_subject *subject, const char *name, const double *weights,
                          const double *again, int n, int first, int last) {
    cli_check_guard(subject, weights, (size_t)(n + 1) * sizeof(double), name);
    for (int i = first; i <= last; i++) {
        if (isnan(weights[i]) || weights[i] == INFINITY) {
            cli_fault(subject, "%s[%d] is %g at size %d", name, i, weights[i], n);
        }
        if (weights[i] != again[i]) {
            cli_fault(subject, "%s[%d] differs between two calls", name, i);
        }
    }
}

/* The log of the sum, over every cut of 0..n into k consecutive pieces, of exp(by_count[k] + the
 * pieces' weights). piece[start * (n + 1) + end] is a log weight. */
static double log_total(cli_subject *subject, int n, const double *piece, const double *by_count) {
    double *reached = CLI_NEW(subject, double, n + 1); /* with k pieces */
    for (int end = 1; end <= n; end++) {
        reached[end] = -INFINITY;
    }
    double total = -INFINITY;
    for (int k = 1; k <= n; k++) {
        for (int end = n; end >= 0; end--) {
            reached[end] = -INFINITY;
            for (int start = 0; start < end; start++) {
                reached[end] =
                    coshift_log_add(reached[end], reached[start] + piece[start * (n + 1) + end]);
            }
        }
        total = coshift_log_add(total, by_count[k] + reached[n]);
    }
    return total;
}

static const coshift_panel *sample_panel(cli_subject *subject, int n_series, int n_times) {
    cs_table *table = cli_blank_table(subject, n_series, 1, n_times);
    for (int i = 0; i < n_series; i++) {
        for (int t = 0; t < n_times; t++) {
            table->values[i][t] = coshift_normal(&subject->random);
        }
    }
    return cli_panel_of(subject, table);
}

static void check_order_sum(cli_subject *subject, const void *state, int n, const char *setting) {
    const coshift_order_prior *prior = subject->plugin->descriptor->table;
    coshift_order_weights calls[2];
    for (int i = 0; i < 2; i++) {
        calls[i] = (coshift_order_weights){sizeof calls[i], new_weights(subject, n),
                                           new_weights(subject, n), new_weights(subject, n)};
        prior->weights(state, &calls[i]);
    }
    check_weights(subject, "by_start", calls[0].by_start, calls[1].by_start, n, 0, n - 1);
    check_weights(subject, "by_length", calls[0].by_length, calls[1].by_length, n, 1, n);
    check_weights(subject, "by_count", calls[0].by_count, calls[1].by_count, n, 1, n);
    double *piece = CLI_NEW(subject, double, (int64_t)(n + 1) * (n + 1));
    for (int end = 1; end <= n; end++) {
        for (int start = 0; start < end; start++) {
            piece[start * (n + 1) + end] =
                calls[0].by_start[start] + calls[0].by_length[end - start];
        }
    }
    const double total = log_total(subject, n, piece, calls[0].by_count);
    if (!(fabs(total) < tolerance)) {
        cli_fault(subject, "the orders of %d times sum to %.9g%s, not 1", n, exp(total), setting);
    }
}

/* NULL where the prior refuses a short panel, as one that names a date may. */
static void *order_prior_state(cli_subject *subject, int n_times, bool *refused) {
    const coshift_order_prior *prior = subject->plugin->descriptor->table;
    void *state = NULL;
    const coshift_status status =
        prior->create(&subject->plugin->host, sample_panel(subject, 2, n_times), &state);
    *refused = status == COSHIFT_BAD_CONFIG && n_times < sizes[0];
    if (!*refused) {
        cli_require_of_plugin(subject, "create", status);
    }
    return state;
}

void cli_check_order_prior(cli_subject *subject) {
    const coshift_order_prior *prior = subject->plugin->descriptor->table;
    const coshift_fitting *fitting = cs_ability(subject->plugin->descriptor, COSHIFT_FITTING);
    for (int i = 0; i < CS_COUNT(sizes) && sizes[i] > 1; i++) {
        bool refused = false;
        void *state = order_prior_state(subject, sizes[i], &refused);
        if (refused) {
            continue;
        }
        coshift_free_parameter free;
        for (int index = 0; fitting && fitting->describe(state, index, &free); index++) {
            fitting->set(state, index, free.start);
        }
        check_order_sum(subject, state, sizes[i], "");
        if (prior->destroy) {
            prior->destroy(state);
        }
    }
}

void cli_check_fitting(cli_subject *subject) {
    const coshift_fitting *fitting = cs_ability(subject->plugin->descriptor, COSHIFT_FITTING);
    bool refused = false;
    void *state = order_prior_state(subject, sizes[0], &refused);
    coshift_free_parameter free = {0};
    int n_free = 0;
    for (; fitting->describe(state, n_free, &free); n_free++) {
        if (!free.name || !(free.least <= free.start && free.start <= free.most) ||
            !isfinite(free.most - free.least)) {
            cli_fault(subject, "parameter %d needs a name, and least <= start <= most", n_free);
        }
        fitting->set(state, n_free, free.start);
    }
    if (n_free == 0) {
        cli_conclude(subject, CLI_SKIPPED, "with these options it has no free parameter");
    }
    for (int index = 0; fitting->describe(state, index, &free); index++) {
        const double positions[] = {free.least, free.most, free.start};
        for (int i = 0; i < CS_COUNT(positions); i++) {
            const double value = fitting->set(state, index, positions[i]);
            if (!isfinite(value) || !isfinite(fitting->penalty(state))) {
                cli_fault(subject, "%s or the penalty is not finite at position %g", free.name,
                          positions[i]);
            }
            check_order_sum(subject, state, sizes[0],
                            cs_format(&subject->arena, " with %s = %g", free.name, value));
        }
    }
}

static void *partition_prior_state(cli_subject *subject, int n) {
    const coshift_partition_prior *prior = subject->plugin->descriptor->table;
    void *state = NULL;
    cli_require_of_plugin(
        subject, "create",
        prior->create(&subject->plugin->host, sample_panel(subject, n, 10), &state));
    return state;
}

static coshift_partition_weights partition_weights(cli_subject *subject, const void *state, int n) {
    const coshift_partition_prior *prior = subject->plugin->descriptor->table;
    const coshift_partition_weights weights = {sizeof weights, new_weights(subject, n),
                                               new_weights(subject, n)};
    prior->weights(state, &weights);
    return weights;
}

void cli_check_partition_prior(cli_subject *subject) {
    const coshift_partition_prior *prior = subject->plugin->descriptor->table;
    for (int i = 0; i < CS_COUNT(sizes); i++) {
        const int n = sizes[i];
        void *state = partition_prior_state(subject, n);
        const coshift_partition_weights weights = partition_weights(subject, state, n);
        const coshift_partition_weights again = partition_weights(subject, state, n);
        check_weights(subject, "by_count", weights.by_count, again.by_count, n, 1, n);
        check_weights(subject, "by_size", weights.by_size, again.by_size, n, 1, n);
        /* The table of the last of `end` series takes its other members from the end - 1 before. */
        double *piece = CLI_NEW(subject, double, (int64_t)(n + 1) * (n + 1));
        for (int end = 1; end <= n; end++) {
            for (int start = 0; start < end; start++) {
                const double ways = lgamma(end) - lgamma(end - start) - lgamma(start + 1);
                piece[start * (n + 1) + end] = ways + weights.by_size[end - start];
            }
        }
        const double total = log_total(subject, n, piece, weights.by_count);
        if (!(fabs(total) < tolerance)) {
            cli_fault(subject, "the partitions of %d series sum to %.9g, not 1", n, exp(total));
        }
        if (prior->destroy) {
            prior->destroy(state);
        }
    }
}

void cli_check_integrated(cli_subject *subject) {
    const coshift_integrated *integrated =
        cs_ability(subject->plugin->descriptor, COSHIFT_INTEGRATED);
    const int n = sizes[0];
    const void *state = partition_prior_state(subject, n);
    const coshift_partition_weights weights = partition_weights(subject, state, n);
    const bool fixed = isnan(integrated->mean(state, 1));
    for (int k = 1; k <= n; k++) {
        const double mean = integrated->mean(state, k);
        if (isfinite(weights.by_count[k]) && (fixed ? !isnan(mean) : !isfinite(mean))) {
            cli_fault(subject, "the mean of %s is %g with %d tables, and %g with one",
                      integrated->parameter, mean, k, integrated->mean(state, 1));
        }
    }
    if (fixed) {
        cli_conclude(subject, CLI_SKIPPED, "with these options %s is fixed", integrated->parameter);
    }
}
