/* The ways in which one order can part into two siblings. */
#ifndef KINSHIP_H
#define KINSHIP_H

#include <coshift/proposal.h>

typedef struct family {
    coshift_order parent;
    coshift_order siblings[2];
} family;

/* buffer holds 2 n_times ints. */
typedef struct kinship {
    /* Draws the siblings from the parent. False when what was drawn cannot be made. */
    bool (*part)(coshift_chain *chain, family *orders, int *buffer);
    /* The only order that can part into these siblings, for a pair whose probability is above 0. */
    coshift_order (*parent_of)(const coshift_order siblings[2], int *buffer);
    /* The probability that their parent does so; 0 if they can have none. */
    double (*probability)(const coshift_order siblings[2], int n_times);
} kinship;

/* The first sibling is the parent, and the second is at most one edit from it. */
extern const kinship by_edit;
/* The siblings share the parent's changes, but for a few that each go to only one of them. */
extern const kinship by_fork;

#endif
