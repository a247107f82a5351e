#include "vector/vector.h"

extern const cs_vector_loops cs_portable_loops;

#ifdef CS_HAVE_MVEC
extern const cs_vector_loops cs_avx2_loops;
extern const cs_vector_loops cs_avx512_loops;

coshift_instructions cs_best_instructions(void) {
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) {
        return COSHIFT_PORTABLE;
    }
    const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl");
    return wide ? COSHIFT_AVX512 : COSHIFT_AVX2;
}

const cs_vector_loops *cs_vector_loops_for(coshift_instructions instructions) {
    const cs_vector_loops *const loops[] = {&cs_portable_loops, &cs_avx2_loops, &cs_avx512_loops};
    return loops[instructions];
}
#else
coshift_instructions cs_best_instructions(void) {
    return COSHIFT_PORTABLE;
}

const cs_vector_loops *cs_vector_loops_for(coshift_instructions instructions) {
    (void)instructions;
    return &cs_portable_loops;
}
#endif
