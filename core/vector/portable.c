/* One lane, in standard C. */
#include <math.h>
#include <stddef.h>

typedef double lanes;
#define LANES 1
#define TARGET
#define LOOPS cs_portable_loops

static inline lanes splat(double value) {
    return value;
}

static inline lanes load_some(const double *from, int count, double padding) {
    return count > 0 ? *from : padding;
}

static inline void store_some(double *to, int count, lanes x) {
    (void)count;
    *to = x;
}

static inline lanes larger(lanes a, lanes b) {
    return a > b ? a : b;
}

static inline lanes choose_below(lanes x, double limit, lanes below, lanes otherwise) {
    return x < limit ? below : otherwise;
}

static inline int all_below(lanes x, double limit) {
    return x < limit;
}

static inline void transpose_square(const double *from, ptrdiff_t stride, double *to) {
    (void)stride;
    *to = *from;
}

#define any_below all_below
#define exp_lanes exp
#define log_lanes log

#include "vector/loops.h"
