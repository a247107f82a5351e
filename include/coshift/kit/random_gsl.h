/* Lets GSL's distributions draw from a coshift_random. A plugin that includes this links GSL. */
#ifndef COSHIFT_KIT_RANDOM_GSL_H
#define COSHIFT_KIT_RANDOM_GSL_H

#include <coshift/random.h>

#include <gsl/gsl_rng.h>

static inline unsigned long coshift_gsl_bits(void *state) {
    return (unsigned long)(coshift_random_bits((coshift_random *)state) >> 32);
}

static inline double coshift_gsl_uniform(void *state) {
    return coshift_uniform((coshift_random *)state);
}

/* The result borrows random, and needs no freeing. */
static inline gsl_rng coshift_gsl_rng(coshift_random *random) {
    static const gsl_rng_type type = {
        "coshift",        0xffffffffUL,       0, sizeof(coshift_random), NULL,
        coshift_gsl_bits, coshift_gsl_uniform};
    const gsl_rng rng = {&type, random};
    return rng;
}

#endif
