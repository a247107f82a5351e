/* The paper's Algorithm 2: each series' normalising constant Z({i}), by importance sampling. */
#ifndef CONSTANTS_H
#define CONSTANTS_H

#include <coshift/proposal.h>

/* Fills log_constants[series] with the log of an unbiased estimate. rate is the binomial's p, or
 * NaN for the order prior's mean rate of change. */
coshift_status estimate_constants(const coshift_host *host, coshift_chain *chain, int n_draws,
                                  double rate, double *log_constants);

#endif
