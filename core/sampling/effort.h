/* A chain's effort, in about a nanosecond of one core. It counts what was asked for and not what
 * the caches had, so that it depends on the seed alone and a budget of it repeats exactly. */
#ifndef CS_EFFORT_H
#define CS_EFFORT_H

#include "recursion/evidence.h"

typedef struct cs_effort {
    uint64_t done;
    double cells; /* in a forward pass */
    bool stored;  /* every series' cells are in memory */
    bool summed;  /* the summed cells of a set are kept */
    int n_times;
    /* Stands in for the caches: a hash table of the sets that the chain has lately asked for, each
     * as a tag below 128. */
    int n_tags;
    unsigned char *tags;
} cs_effort;

/* Measured on a few series, for the member `cells`. */
double cs_cells_in_a_pass(cs_evidence *evidence);
/* Leaves a failure in arena->failed. */
void cs_effort_make(const cs_evidence *evidence, cs_arena *arena, cs_effort *effort);
/* For the evidence of a set, which costs a forward pass unless it is remembered. */
void cs_charge_evidence(cs_effort *effort, cs_key key, int n_members);
void cs_charge_draw(cs_effort *effort, cs_key key, int n_members);
void cs_charge_blocks(cs_effort *effort, int n_members, coshift_order order);

#endif
