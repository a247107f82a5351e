/* From a table to a result. */
#ifndef CS_ANALYSIS_H
#define CS_ANALYSIS_H

#include "plan/plan.h"

typedef struct cs_checkpointing {
    const char *path; /* NULL for none */
    bool resume;
} cs_checkpointing;

/* The result borrows from plan and table; free it first, with coshift_result_free. checkpointing
 * may be NULL. */
coshift_status cs_analyse(const cs_plan *plan, const cs_table *table, coshift_task task,
                          const cs_checkpointing *checkpointing, coshift_result **result);

/* Lets the kernel and the priors look at the data, and says what they say, without sampling. */
coshift_status cs_check_model(const cs_plan *plan, const cs_table *table);

/* Differs when a kernel, prior or proposal that is not bundled has been rebuilt. 0 without any. */
uint64_t cs_analysis_builds(const cs_plan *plan);
/* Differs when the task, the data or a setting that bears on the draws does. With with_limit it
 * covers sampler.max_sweeps, as a checkpoint of format 1 has it. Without, it covers the plugins'
 * builds instead, as format 2 has it, so that a run can go on under a higher limit. */
uint64_t cs_analysis_fingerprint(const cs_plan *plan, const cs_table *table, coshift_task task,
                                 bool with_limit);

/* Has release(owner) called when the result is freed, for what the result borrows from. */
void cs_result_adopt(coshift_result *result, void (*release)(void *owner), void *owner);

#endif
