/* The importance law: k - 1 ~ Binomial(T - 1, p) changes; each of the k blocks gets one time, and
 * the other T - k are shared out by an even multinomial. So no block is empty, every order can be
 * drawn, and its probability is
 *
 *     C(T - 1, k - 1) p^(k - 1) (1 - p)^(T - k) * (T - k)! / prod_j (m_j - 1)! * k^-(T - k). */
#include "constants.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>

enum { PILOT_DRAWS = 200 };

typedef struct importance_law {
    int n_times;
    double rate;
    double *log_factorial; /* [0..n_times-1] */
} importance_law;

static coshift_order draw_order(const importance_law *law, const gsl_rng *rng, int *changes,
                                double *log_probability) {
    const int n_changes = (int)gsl_ran_binomial(rng, law->rate, (unsigned)law->n_times - 1);
    const int n_blocks = n_changes + 1;
    int spare = law->n_times - n_blocks;
    *log_probability = law->log_factorial[law->n_times - 1] - law->log_factorial[n_changes] +
                       n_changes * log(law->rate) + spare * (log1p(-law->rate) - log(n_blocks));
    for (int block = 0, end = 0; block < n_changes; block++) {
        const int extra = (int)gsl_ran_binomial(rng, 1.0 / (n_blocks - block), (unsigned)spare);
        *log_probability -= law->log_factorial[extra];
        spare -= extra;
        end += 1 + extra;
        changes[block] = end;
    }
    *log_probability -= law->log_factorial[spare];
    return (coshift_order){n_changes, changes};
}

static double prior_rate(coshift_chain *chain, int *buffer) {
    double changes = 0;
    for (int i = 0; i < PILOT_DRAWS; i++) {
        changes += chain->draw_order(chain, (coshift_set){0, NULL}, buffer).n_changes;
    }
    return (changes + 1) / ((double)PILOT_DRAWS * (chain->n_times - 1) + 2);
}

coshift_status estimate_constants(const coshift_host *host, coshift_chain *chain, int n_draws,
                                  double rate, double *log_constants) {
    int *buffer = host->allocate(host, chain->n_times, sizeof(int));
    double *log_factorial = host->allocate(host, chain->n_times, sizeof(double));
    if (buffer == NULL || log_factorial == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    for (int i = 1; i < chain->n_times; i++) {
        log_factorial[i] = log_factorial[i - 1] + log(i);
    }
    const importance_law law = {chain->n_times, isnan(rate) ? prior_rate(chain, buffer) : rate,
                                log_factorial};
    const gsl_rng rng = coshift_gsl_rng(chain->random);
    for (int series = 0; series < chain->n_series; series++) {
        log_constants[series] = -INFINITY;
    }
    for (int draw = 0; draw < n_draws; draw++) {
        double log_probability = 0;
        const coshift_order order = draw_order(&law, &rng, buffer, &log_probability);
        const double log_weight =
            chain->log_order_prior(chain, order) - log_probability - log(n_draws);
        for (int series = 0; series < chain->n_series && !isinf(log_weight); series++) {
            const double log_blocks = chain->log_blocks(chain, (coshift_set){1, &series}, order);
            log_constants[series] = coshift_log_add(log_constants[series], log_weight + log_blocks);
        }
    }
    if (isinf(log_constants[0])) {
        return host->fail(host, COSHIFT_BAD_CONFIG,
                          "the order prior forbids all %d importance draws; raise "
                          "importance_draws, or lower importance_rate",
                          n_draws);
    }
    return COSHIFT_OK;
}
