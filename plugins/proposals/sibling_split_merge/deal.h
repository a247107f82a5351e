/* Deals series to a few tables of given orders, one by one, by likelihood and size so far. */
#ifndef DEAL_H
#define DEAL_H

#include <coshift/proposal.h>

enum { MOST_SIDES = 3 };

/* Member i stays on side i, for i < n_anchors. */
typedef struct deck {
    const coshift_host *host;
    coshift_chain *chain;
    int n_anchors;
    int n_members;
    int *members;
    int tables[MOST_SIDES]; /* of the sides */
    int *sides;             /* [member]: where the last deal that was drawn put it */
    double *odds;           /* scratch, for (MOST_SIDES - 1) n_members numbers */
} deck;

typedef struct side {
    coshift_order order;
    const double *log_likelihoods; /* [member] */
} side;

/* Draws a deal, or follows the members' present seats. Returns the log of the sides' factors in the
 * posterior, over the probability of the deal; -INFINITY if a side stays empty. */
double deal(const deck *self, const side *sides, int n_sides, bool follow);

#endif
