#include "summary/convergence.h"

#include "summary/diagnostics.h"
#include "summary/similarity.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double rhat_limit = 1.05;
static const double disagreement_limit = 0.1;
enum { LEAST_ESS = 200 };

static const char *const quantities[CS_QUANTITIES] = {"lp__", "n_clusters", "entropy", "n_changes"};

typedef struct assessor {
    coshift_context *context;
    const cs_posterior *posterior;
    int n_series;
    coshift_task task;
    double *similarity;
    cs_convergence *convergence;
} assessor;

static double quantity_of(const coshift_draw *draw, int quantity, int n_series) {
    const double plain[] = {draw->log_posterior, draw->n_clusters, draw->entropy};
    if (quantity < CS_COUNT(plain)) {
        return plain[quantity];
    }
    double changes = 0;
    for (int i = 0; i < n_series; i++) {
        changes += draw->orders[draw->labels[i]].n_changes;
    }
    return changes / n_series;
}

/* The similarities come first, being the longest job. */
static coshift_status assess_one(void *job, int index, int worker) {
    (void)worker;
    const assessor *self = job;
    const cs_posterior *posterior = self->posterior;
    if (index == 0) {
        return self->task == COSHIFT_CLUSTER || self->similarity != NULL
                   ? cs_similarity(self->context, posterior, self->n_series, self->similarity,
                                   &self->convergence->disagreement)
                   : COSHIFT_OK;
    }
    const int count = posterior->n_chains * posterior->n_draws;
    double *values = malloc((size_t)count * sizeof *values);
    if (values == NULL) {
        return cs_no_memory(self->context);
    }
    for (int d = 0; d < count; d++) {
        values[d] = quantity_of(&posterior->draws[d]->view, index - 1, self->n_series);
    }
    coshift_diagnostic *diagnostic = &self->convergence->diagnostics[index - 1];
    diagnostic->quantity = quantities[index - 1];
    const coshift_status status =
        cs_diagnose(self->context, values, posterior->n_chains, posterior->n_draws, diagnostic);
    free(values);
    return status;
}

coshift_status cs_assess_convergence(coshift_context *context, const cs_posterior *posterior,
                                     int n_series, coshift_task task, double *similarity,
                                     cs_convergence *convergence) {
    *convergence = (cs_convergence){.disagreement = NAN,
                                    .worst_rhat = NAN,
                                    .least_ess = (double)posterior->n_chains * posterior->n_draws};
    assessor self = {context, posterior, n_series, task, similarity, convergence};
    CS_TRY(cs_parallel_for(context, NULL, CS_QUANTITIES + 1, assess_one, &self));
    bool moved = false;
    for (int q = 0; q < CS_QUANTITIES; q++) {
        const coshift_diagnostic *diagnostic = &convergence->diagnostics[q];
        convergence->worst_rhat = fmax(convergence->worst_rhat, diagnostic->rhat);
        convergence->least_ess = fmin(convergence->least_ess, diagnostic->ess_bulk);
        moved = moved || !isnan(diagnostic->rhat);
    }
    /* Chains that stand still together have found a sure answer; one alone may just be stuck. */
    convergence->converged =
        posterior->exact ||
        ((moved || posterior->n_chains > 1) && !(convergence->worst_rhat > rhat_limit) &&
         convergence->least_ess >= LEAST_ESS && !(convergence->disagreement > disagreement_limit));
    return COSHIFT_OK;
}

void cs_explain_convergence(coshift_context *context, const cs_posterior *posterior,
                            const cs_convergence *convergence) {
    if (!posterior->exact && posterior->n_chains == 1) {
        cs_say(context, COSHIFT_WARNING,
               "one chain cannot show whether it missed other groupings; use sampler.chains: 4");
    }
    if (convergence->converged) {
        return;
    }
    char rhat[64] = "";
    if (!isnan(convergence->worst_rhat)) {
        snprintf(rhat, sizeof rhat, "R-hat is %.3g (wanted: %g or less), ", convergence->worst_rhat,
                 rhat_limit);
    }
    char gap[96] = "";
    if (!isnan(convergence->disagreement)) {
        snprintf(gap, sizeof gap,
                 ", and chains differ by %.2f on a similarity (wanted: %g or less)",
                 convergence->disagreement, disagreement_limit);
    }
    cs_say(
        context, COSHIFT_WARNING,
        "not converged after %d sweeps, so the clusters and their probabilities may be wrong: "
        "%sESS is %.0f (wanted: %d or more)%s. Try more "
        "sampler.max_sweeps (or sampler.draws, if set), more sampler.temperatures, fewer series, "
        "or a coarser model, such as a lower scale_to or temper",
        posterior->n_sweeps, rhat, convergence->least_ess, LEAST_ESS, gap);
}
