#ifndef PICK_H
#define PICK_H

#include <coshift/proposal.h>

/* Picks an index by weights that sum to total. */
static inline int pick(coshift_chain *chain, const double *weights, int count, double total) {
    double left = total * coshift_uniform(chain->random);
    int index = 0;
    while (index + 1 < count && (left -= weights[index]) >= 0) {
        index++;
    }
    return index;
}

#endif
