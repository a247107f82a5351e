/* The `study` map, checked: which runs there are, and the config of each. */
#ifndef CS_DESIGN_H
#define CS_DESIGN_H

#include "plan/plan.h"

/* One dimension of the grid: a config key and its values, or the named variants. */
typedef struct cs_axis {
    const char *key; /* NULL for the variants */
    const cs_value *values;
} cs_axis;

/* Run r is replicate r % n_replicates of cell r / n_replicates. A zeroed design can be freed. */
typedef struct cs_design {
    cs_arena arena;
    const cs_config *config;
    cs_plan plan; /* of the base config */
    int n_axes;
    cs_axis *axes; /* the last varies fastest */
    int n_cells;
    int n_replicates;
    int n_runs;
    bool simulated;
    const char *truth_path; /* NULL for none */
    int tolerance;
} cs_design;

/* The config must outlive the design. */
coshift_status cs_design_make(coshift_context *context, const cs_config *config, cs_design *design);
void cs_design_free(cs_design *design);

/* The base config with one cell's settings. If it has a `simulate` map, that names its kernel. */
coshift_status cs_design_cell(coshift_context *context, const cs_design *design, int cell,
                              cs_config *config);
/* A column's name, and a cell's entry in it. NULL when memory runs out. */
const char *cs_design_key(const cs_design *design, int axis);
const char *cs_design_setting(cs_arena *arena, const cs_design *design, int cell, int axis);
/* Distinct for the replicates of one study, and valid as sampler.seed. */
uint64_t cs_replicate_seed(uint64_t seed, int replicate);

#endif
