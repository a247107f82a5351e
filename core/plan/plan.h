/* A config that has been checked, with its plugins loaded. A zeroed plan can be freed. */
#ifndef CS_PLAN_H
#define CS_PLAN_H

#include "data/table.h"
#include "plan/candidates.h"
#include "plan/settings.h"

typedef struct cs_plan {
    cs_arena arena;
    cs_loader loader;
    cs_settings settings;
    cs_plugin *reader;    /* NULL when the config has no input */
    cs_value *input;      /* the host's own keys of `input` */
    const char *download; /* where the input can be had; may be NULL */
    cs_value *prepare;
    cs_candidates kernels;
    cs_plugin *kernel; /* the first of them */
    cs_plugin *order_prior;
    cs_plugin *partition_prior;
    cs_plugin **proposals;
    int n_proposals;
    bool proposals_named; /* by the user */
    cs_plugin **writers;
    int n_writers;
    cs_value *resolved; /* the config with every default filled in */
} cs_plan;

/* A config that names no kernel, prior or proposal gets `kernel: auto`. This gives it the plain
 * default kernel instead, and leaves any other config alone. */
coshift_status cs_close_model(coshift_context *context, cs_config *config);

/* The config must outlive the plan. Its `simulate` and `study` keys are left to those commands. A
 * plan serves one analysis. */
coshift_status cs_plan_make(coshift_context *context, const cs_config *config, cs_plan *plan);
/* The plan must have a reader. */
coshift_status cs_plan_read_raw(const cs_plan *plan, cs_table *table);
/* Reads the input and applies the prepare steps. */
coshift_status cs_plan_read(const cs_plan *plan, cs_table *table);
void cs_plan_free(cs_plan *plan);

#endif
