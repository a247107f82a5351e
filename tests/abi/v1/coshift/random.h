/* Random numbers: Blackman and Vigna's xoshiro256**, whose state is small enough to checkpoint. */
#ifndef COSHIFT_RANDOM_H
#define COSHIFT_RANDOM_H

#include <math.h>
#include <stdint.h>

typedef struct coshift_random {
    uint64_t state[4];
} coshift_random;

/* One step of SplitMix64: a bijection that scatters nearby inputs. */
static inline uint64_t coshift_scramble(uint64_t x) {
    x += 0x9e3779b97f4a7c15ULL;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
    return x ^ (x >> 31);
}

/* Each pair of seed and stream gives a sequence of its own. */
static inline coshift_random coshift_random_stream(uint64_t seed, uint64_t stream) {
    coshift_random random;
    uint64_t word = coshift_scramble(seed);
    for (int i = 0; i < 4; i++) {
        word = coshift_scramble(word ^ stream) + seed;
        random.state[i] = word;
    }
    return random;
}

static inline uint64_t coshift_random_bits(coshift_random *random) {
    uint64_t *s = random->state;
    const uint64_t scaled = s[1] * 5;
    const uint64_t shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 45) | (s[3] >> 19);
    return ((scaled << 7) | (scaled >> 57)) * 9;
}

/* Strictly between 0 and 1. */
static inline double coshift_uniform(coshift_random *random) {
    return ((double)(coshift_random_bits(random) >> 12) + 0.5) / 4503599627370496.0;
}

/* One of 0..count-1. */
static inline int coshift_below(coshift_random *random, int count) {
    return (int)(coshift_uniform(random) * count);
}

static inline double coshift_normal(coshift_random *random) {
    const double radius = sqrt(-2 * log(coshift_uniform(random)));
    return radius * cos(6.283185307179586 * coshift_uniform(random));
}

static inline void coshift_shuffle(coshift_random *random, int *items, int count) {
    for (int i = count - 1; i > 0; i--) {
        const int j = coshift_below(random, i + 1);
        const int item = items[i];
        items[i] = items[j];
        items[j] = item;
    }
}

/* Draws an index with probability proportional to exp(log_weights). Overwrites log_weights with
 * the probabilities. */
static inline int coshift_choose(coshift_random *random, double *log_weights, int count) {
    int chosen = 0;
    for (int i = 1; i < count; i++) {
        chosen = log_weights[i] > log_weights[chosen] ? i : chosen;
    }
    const double largest = log_weights[chosen];
    double total = 0;
    for (int i = 0; i < count; i++) {
        const double behind = log_weights[i] - largest;
        log_weights[i] = behind < -700 ? 0 : exp(behind);
        total += log_weights[i];
    }
    double left = coshift_uniform(random);
    for (int i = 0; i < count; i++) {
        log_weights[i] /= total;
        chosen = left >= 0 && left < log_weights[i] ? i : chosen;
        left -= log_weights[i];
    }
    return chosen;
}

/* log(exp(a) + exp(b)) */
static inline double coshift_log_add(double a, double b) {
    const double larger = a > b ? a : b;
    return isinf(larger) ? larger : larger + log1p(exp(-fabs(a - b)));
}

#endif
