/* Rank-normalised split R-hat and effective sample sizes (Vehtari, Gelman, Simpson, Carpenter and
 * Buerkner, 2021). */
#ifndef CS_DIAGNOSTICS_H
#define CS_DIAGNOSTICS_H

#include "base/context.h"

/* values[chain * n_draws + iteration]. Leaves diagnostic->quantity alone. */
coshift_status cs_diagnose(coshift_context *context, const double *values, int n_chains,
                           int n_draws, coshift_diagnostic *diagnostic);

#endif
