/* Compiles one plain loop for each instruction set, to be chosen at run time.
 *
 *     COSHIFT_LOOP void halve(double *x, int n) { for (int i = 0; i < n; i++) x[i] /= 2; }
 *     COSHIFT_PATHS(halve, (double *x, int n), (x, n));
 *     ...
 *     halve_paths[host->instructions](x, n);
 *
 * Build with -O3, so that the compiler vectorises the loop. */
#ifndef COSHIFT_KIT_VECTOR_H
#define COSHIFT_KIT_VECTOR_H

#define COSHIFT_LOOP static inline __attribute__((always_inline))

#if !defined(__x86_64__)
#define COSHIFT_TARGET_AVX2
#define COSHIFT_TARGET_AVX512
#else
#define COSHIFT_TARGET_AVX2 __attribute__((target("avx2,fma")))
#define COSHIFT_TARGET_AVX512 __attribute__((target("avx512f,avx512dq,avx512vl,avx2,fma")))
#endif

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments bring their own. */
#define COSHIFT_PATHS(name, parameters, arguments)                                                 \
    static void name##_portable parameters {                                                       \
        name arguments;                                                                            \
    }                                                                                              \
    COSHIFT_TARGET_AVX2 static void name##_avx2 parameters {                                       \
        name arguments;                                                                            \
    }                                                                                              \
    COSHIFT_TARGET_AVX512 static void name##_avx512 parameters {                                   \
        name arguments;                                                                            \
    }                                                                                              \
    static void(*const name##_paths[3]) parameters = {name##_portable, name##_avx2, name##_avx512}
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
