/* Each series' change probabilities when it is analysed on its own. */
#ifndef CS_LONE_H
#define CS_LONE_H

#include "model/model.h"

/* A tempered run has two sets: at its own power, and at full power. A zeroed one can be freed. */
typedef struct cs_lone_changes {
    cs_arena arena;
    int n_sets;
    const double *sets[2]; /* [series * n_times + time] */
} cs_lone_changes;

/* Adds the set of this model. The first is the result's own where that will do. */
coshift_status cs_add_lone_changes(const cs_model *model, const coshift_result *result,
                                   cs_lone_changes *lone);

#endif
