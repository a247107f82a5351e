/* Eight lanes, with glibc's vector exp. */
#include "vector/vector.h"

#include <coshift/kit/vector.h>

#ifdef CS_HAVE_MVEC
#include <immintrin.h>

typedef __m512d lanes;
#define LANES 8
#define TARGET COSHIFT_TARGET_AVX512
#define LOOPS cs_avx512_loops

TARGET lanes exp_lanes(lanes x) __asm__("_ZGVeN8v_exp");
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

/* With x = 2^e m, and c = k / 16 the sixteenth nearest to m in [3/4, 3/2), log x is
 * e log 2 + log c + log(1 + (m - c) / c). The tables are indexed by k modulo 16. Kernels spend most
 * of their time here, and this is inlined where the library's must be called. */
TARGET static inline lanes log_lanes(lanes x) {
    static const double inverses[16] = {
        16.0 / 16, 16.0 / 17, 16.0 / 18, 16.0 / 19, 16.0 / 20, 16.0 / 21, 16.0 / 22, 16.0 / 23,
        16.0 / 24, 16.0 / 25, 16.0 / 26, 16.0 / 27, 16.0 / 12, 16.0 / 13, 16.0 / 14, 16.0 / 15};
    static const double logs[16] = {0.0,
                                    0.06062462181643484,
                                    0.11778303565638346,
                                    0.17185025692665923,
                                    0.22314355131420976,
                                    0.27193371548364176,
                                    0.3184537311185346,
                                    0.3629054936893685,
                                    0.4054651081081644,
                                    0.44628710262841953,
                                    0.4855078157817008,
                                    0.5232481437645479,
                                    -0.2876820724517809,
                                    -0.2076393647782445,
                                    -0.13353139262452263,
                                    -0.06453852113757118};
    const double rounder = 0x1.8p48; /* doubles this large are whole sixteenths */
/* Unoptimised, GCC makes these macros, whose own masks draw the warning. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wsign-conversion"
    const lanes m = _mm512_getmant_pd(x, _MM_MANT_NORM_p75_1p5, _MM_MANT_SIGN_nan);
    const lanes e = _mm512_getexp_pd(x) - _mm512_getexp_pd(m);
#pragma GCC diagnostic pop
    const __m512i k = _mm512_castpd_si512(m + rounder);
    const lanes z =
        (m - ((m + rounder) - rounder)) *
        _mm512_permutex2var_pd(_mm512_loadu_pd(inverses), k, _mm512_loadu_pd(inverses + 8));
    const lanes log_c = _mm512_permutex2var_pd(_mm512_loadu_pd(logs), k, _mm512_loadu_pd(logs + 8));
    const lanes square = z * z;
    lanes series = splat(-1.0 / 10);
    for (int power = 8; power >= 2; power -= 2) {
        series = fused(series, square, fused(z, splat(1.0 / (power + 1)), splat(-1.0 / power)));
    }
    return fused(e, splat(0.69314718055994530942), log_c) + fused(series, square, z);
}

/* Interleaving rows r and r + 4, three times over, transposes eight. */
TARGET static inline __attribute__((always_inline)) void
transpose_square(const double *from, ptrdiff_t stride, double *to) {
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
