/* Four lanes, with glibc's vector exp and log. */
#include "vector/vector.h"

#include <coshift/kit/vector.h>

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
#define fused _mm256_fmadd_pd

/* Adding 2^52 leaves a whole number in the low bits, from where it moves to the exponent. */
TARGET static inline lanes times_power_of_two(lanes x, lanes power) {
    const __m256i biased = _mm256_castpd_si256(power + (0x1p52 + 1023));
    return x * _mm256_castsi256_pd(_mm256_slli_epi64(biased, 52));
}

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

TARGET static inline int any_below(lanes x, double limit) {
    return _mm256_movemask_pd(_mm256_cmp_pd(x, splat(limit), _CMP_LT_OQ)) != 0;
}

TARGET static inline void transpose_square(const double *from, ptrdiff_t stride, double *to) {
    for (ptrdiff_t j = 0; j < LANES; j += 2) {
        const lanes even = _mm256_loadu2_m128d(from + 2 * stride + j, from + j);
        const lanes odd = _mm256_loadu2_m128d(from + 3 * stride + j, from + stride + j);
        _mm256_storeu_pd(to + CS_TILE * j, _mm256_unpacklo_pd(even, odd));
        _mm256_storeu_pd(to + CS_TILE * (j + 1), _mm256_unpackhi_pd(even, odd));
    }
}

TARGET static inline lanes choose_below(lanes x, double limit, lanes below, lanes otherwise) {
    return _mm256_blendv_pd(otherwise, below, _mm256_cmp_pd(x, splat(limit), _CMP_LT_OQ));
}

TARGET static inline int all_below(lanes x, double limit) {
    return _mm256_movemask_pd(_mm256_cmp_pd(x, splat(limit), _CMP_LT_OQ)) == 0xf;
}

#include "vector/loops.h"
#endif
