/* The period from one time to the next, as people write it. */
#ifndef CS_TIME_STEP_H
#define CS_TIME_STEP_H

#include "config/value.h"
#include "data/time/spacing.h"

/* What input.step asks for. Zeroed, it leaves the step to be found. */
typedef struct cs_time_step {
    bool observed;
    cs_scale scale;
    double stride; /* 0 unless a period is imposed */
} cs_time_step;

coshift_status cs_read_time_step(coshift_context *context, const cs_value *options,
                                 cs_time_step *step);
/* Such as "5 minutes", which input.step accepts; "" when memory runs out. */
const char *cs_time_step_text(cs_arena *arena, cs_scale scale, double stride);
/* The least round step that is not far below the gap, which is in seconds if of_time. */
cs_time_step cs_round_time_step(double gap, bool of_time);

#endif
