/* Posteriors of four short series, summed over every tuple of orders by other means. */
#ifndef TEST_SMALL_POSTERIORS_H
#define TEST_SMALL_POSTERIORS_H

/* Runs one case (0..4) of reference/small_posteriors.json with `sampler` as the config's sampler
 * map. Asserts similarities and change probabilities within 0.02, and any evidence within 1e-6.
 * kernel replaces the name "ou" unless it is NULL. */
void assert_small_posterior(int index, const char *kernel, const char *sampler);

#endif
