/* How close an estimate is to the truth. */
#ifndef CS_SCORES_H
#define CS_SCORES_H

#include "base/arena.h"

#include <coshift/data.h>

typedef struct cs_agreement {
    double binder; /* 2 * discordant pairs / n^2 */
    double vi;     /* in bits */
    double adjusted_rand;
} cs_agreement;

/* Labels are any numbers from 0. The scores are NaN, and the arena has failed, without memory. */
cs_agreement cs_compare_partitions(cs_arena *arena, const int *one, const int *other, int count);
/* The most pairs of a change from each order, at most tolerance apart, that share no change. */
int cs_count_matches(coshift_order one, coshift_order other, int tolerance);

#endif
