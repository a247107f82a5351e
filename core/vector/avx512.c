/* Eight lanes, with glibc's vector exp and log. */
#include "vector/vector.h"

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
#define fused _mm512_fmadd_pd
#define times_power_of_two _mm512_scalef_pd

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

TARGET static inline int all_below(lanes x, double limit) {
    return _mm512_cmp_pd_mask(x, splat(limit), _CMP_LT_OQ) == 0xff;
}

TARGET static inline int any_below(lanes x, double limit) {
    return _mm512_cmp_pd_mask(x, splat(limit), _CMP_LT_OQ) != 0;
}

/* Interleaving rows r and r + 4, three times over, transposes eight. */
TARGET static inline void transpose_square(const double *from, ptrdiff_t stride, double *to) {
    const __m512i low = _mm512_set_epi64(11, 3, 10, 2, 9, 1, 8, 0);
    const __m512i high = _mm512_set_epi64(15, 7, 14, 6, 13, 5, 12, 4);
    lanes rows[4][LANES];
    for (ptrdiff_t r = 0; r < LANES; r++) {
        rows[0][r] = _mm512_loadu_pd(from + r * stride);
    }
    for (int round = 0; round < 3; round++) {
        for (int r = 0; r < LANES; r++) {
            rows[round + 1][r] = _mm512_permutex2var_pd(rows[round][r / 2], r % 2 ? high : low,
                                                        rows[round][r / 2 + 4]);
        }
    }
    for (ptrdiff_t r = 0; r < LANES; r++) {
        _mm512_storeu_pd(to + r * CS_TILE, rows[3][r]);
    }
}

#include "vector/loops.h"
#endif
