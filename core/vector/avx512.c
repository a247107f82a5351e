/* Eight lanes, with glibc's vector exp and log. */
#include <coshift/vector.h>

#ifdef CS_HAVE_MVEC
#include <immintrin.h>

typedef __m512d lanes;
#define LANES 8
#define TARGET COSHIFT_TARGET_AVX512
#define LOOPS cs_avx512_loops

TARGET lanes exp_lanes(lanes x) __asm__("_ZGVeN8v_exp");
TARGET lanes log_lanes(lanes x) __asm__("_ZGVeN8v_log");
#define splat _mm512_set1_pd
#define larger _mm512_max_pd
#define largest_lane _mm512_reduce_max_pd
#define lane_sum _mm512_reduce_add_pd

static inline __mmask8 first_lanes(int count) {
    return (__mmask8)((1U << count) - 1);
}

TARGET static inline lanes load_some(const double *from, int count, double padding) {
    return _mm512_mask_loadu_pd(splat(padding), first_lanes(count), from);
}

TARGET static inline void store_some(double *to, int count, lanes x) {
    _mm512_mask_storeu_pd(to, first_lanes(count), x);
}

TARGET static inline lanes choose_below(lanes x, double limit, lanes below, lanes otherwise) {
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(x, splat(limit), _CMP_LT_OQ), otherwise, below);
}

#include "vector/loops.h"
#endif
