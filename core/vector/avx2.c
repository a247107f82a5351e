/* Four lanes, with glibc's vector exp and log. */
#include <coshift/vector.h>

#ifdef CS_HAVE_MVEC
#include <immintrin.h>

typedef __m256d lanes;
#define LANES 4
#define TARGET COSHIFT_TARGET_AVX2
#define LOOPS cs_avx2_loops

TARGET lanes exp_lanes(lanes x) __asm__("_ZGVdN4v_exp");
TARGET lanes log_lanes(lanes x) __asm__("_ZGVdN4v_log");
#define splat _mm256_set1_pd
#define larger _mm256_max_pd

TARGET static inline __m256i first_lanes(int count) {
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_set_epi64x(3, 2, 1, 0));
}

TARGET static inline lanes load_some(const double *from, int count, double padding) {
    if (count == LANES) {
        return _mm256_loadu_pd(from);
    }
    const __m256i mask = first_lanes(count);
    return _mm256_blendv_pd(splat(padding), _mm256_maskload_pd(from, mask),
                            _mm256_castsi256_pd(mask));
}

TARGET static inline void store_some(double *to, int count, lanes x) {
    if (count == LANES) {
        _mm256_storeu_pd(to, x);
    } else {
        _mm256_maskstore_pd(to, first_lanes(count), x);
    }
}

TARGET static inline double largest_lane(lanes x) {
    const __m128d half = _mm_max_pd(_mm256_castpd256_pd128(x), _mm256_extractf128_pd(x, 1));
    return half[0] > half[1] ? half[0] : half[1];
}

TARGET static inline double lane_sum(lanes x) {
    return (x[0] + x[2]) + (x[1] + x[3]);
}

TARGET static inline lanes choose_below(lanes x, double limit, lanes below, lanes otherwise) {
    return _mm256_blendv_pd(otherwise, below, _mm256_cmp_pd(x, splat(limit), _CMP_LT_OQ));
}

#include "vector/loops.h"
#endif
