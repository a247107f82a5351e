/* A centre and a spread that extreme values do not move. */
#ifndef COSHIFT_KIT_ROBUST_SCALE_H
#define COSHIFT_KIT_ROBUST_SCALE_H

#include <coshift/kit/kernel.h>

#include <string.h>

/* The centre is the median where it is given as NaN. The spread is the median distance from it,
 * scaled to a normal standard deviation. Values at the centre are left out of that, so that a
 * pegged series keeps a scale; a constant one has spread 1. scratch has room for n_times numbers.
 */
static inline coshift_scale coshift_robust_scale(const double *values, int n_times, double centre,
                                                 double *scratch) {
    if (isnan(centre)) {
        memcpy(scratch, values, (size_t)n_times * sizeof *values);
        centre = coshift_median(scratch, n_times);
    }
    for (int t = 0; t < n_times; t++) {
        scratch[t] = values[t] == centre ? NAN : fabs(values[t] - centre);
    }
    const double spread = coshift_median(scratch, n_times) / sqrt(COSHIFT_MEDIAN_SQUARE);
    const coshift_scale scale = {centre, isnan(spread) ? 1 : spread};
    return scale;
}

#endif
