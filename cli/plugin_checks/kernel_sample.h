/* Data for a kernel of which nothing is known but its descriptor. */
#ifndef CLI_PLUGIN_CHECKS_KERNEL_SAMPLE_H
#define CLI_PLUGIN_CHECKS_KERNEL_SAMPLE_H

#include "check.h"

#include <coshift/kernel.h>

enum { CLI_SAMPLE_TIMES = 48, CLI_N_FORMS = 4 };

typedef struct cli_kernel_sample {
    const coshift_kernel *kernel;
    const coshift_whole_order *whole_order; /* NULL where the kernel factorises */
    const cs_table *table;
    const coshift_series *series;
    int n_times;
    void *state;
} cli_kernel_sample;

bool cli_takes_dimensions(const cli_subject *subject, int n_dims);
/* One series of real numbers, counts, zeros and ones, or fractions, with a change half-way. */
cs_table *cli_table_of_form(cli_subject *subject, int form, int n_times);
const char *cli_form_name(int form);
/* One series from the kernel's own simulator; NULL, with the context's error, if that fails. */
cs_table *cli_simulated_table(cli_subject *subject, int n_times, coshift_random random);
/* Makes the state of the table's first series. False, with the context's error, if refused. */
bool cli_try_sample(cli_subject *subject, const cs_table *table, cli_kernel_sample *sample);
/* The user's input if there is one, or else the first form or simulation that the kernel takes. */
cli_kernel_sample cli_sample(cli_subject *subject, int n_times);

/* An order with up to `most` changes, which it keeps in buffer. */
coshift_order cli_random_order(coshift_random *random, int n_times, int most, int *buffer);
/* The whole-order score, with a chain's first latent where latent is NULL. Safe on any thread. */
double cli_score(cli_subject *subject, const cli_kernel_sample *sample, coshift_order order,
                 const coshift_latent *latent, int filler);

typedef struct cli_estimate {
    int n_parameters;
    int n_intervals;
    int n_fitted;
    coshift_interval *intervals;
    double *fitted;
} cli_estimate;

/* Safe on any thread that brings its own arena. */
cli_estimate cli_estimate_of(cli_subject *subject, cs_arena *arena, const cli_kernel_sample *sample,
                             coshift_order order, double probability);

#endif
