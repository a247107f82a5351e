/* Counts can fall because beta fell or because the susceptibles ran out, so one order's posterior
 * may have modes at several populations. That happens where the counts say little, and for an order
 * that cannot follow them; only then is more than one start tried. */
#include "fit.h"

static const double far_behind = 300; /* nats, from a good order */
static const double negligible = 12;  /* nats, from the heaviest mode */
static const double attack_rates[MOST_MODES - 1] = {0.02, 0.3, 0.6, 0.9};

/* Of two modes that overlap, keeps the heavier. */
static void add_mode(sir_modes *modes, sir_mode mode) {
    int place = 0;
    while (place < modes->count && fabs(modes->items[place].log_n - mode.log_n) >
                                       modes->items[place].log_n_sd + mode.log_n_sd) {
        place++;
    }
    if (place < modes->count && mode.log_marginal <= modes->items[place].log_marginal) {
        return;
    }
    modes->count += place == modes->count;
    for (; place > 0 && modes->items[place - 1].log_marginal < mode.log_marginal; place--) {
        modes->items[place] = modes->items[place - 1];
    }
    modes->items[place] = mode;
}

static void try_start(const sir_model *model, coshift_order order, double start, void *scratch,
                      sir_modes *modes) {
    const sir_fit fit = fit_order(model, order, start, scratch);
    if (isfinite(fit.log_marginal)) {
        add_mode(modes, (sir_mode){start, fit.curve.blocks[0].terms[LOG_N],
                                   1 / sqrt(fit.log_n.precision), fit.log_marginal});
    }
}

sir_modes find_modes(const sir_model *model, coshift_order order, void *scratch) {
    sir_modes modes = {0};
    try_start(model, order, model->sketch.population, scratch, &modes);
    if (modes.count == 0 || model->try_many_starts ||
        modes.items[0].log_marginal < model->pilot_score - far_behind) {
        for (int i = 0; i < MOST_MODES - 1; i++) {
            try_start(model, order, model->total / attack_rates[i], scratch, &modes);
        }
    }
    while (modes.count > 1 &&
           modes.items[modes.count - 1].log_marginal < modes.items[0].log_marginal - negligible) {
        modes.count--;
    }
    return modes;
}

double laplace_score(const sir_model *model, coshift_order order, void *scratch) {
    const sir_modes modes = find_modes(model, order, scratch);
    double total = -INFINITY;
    for (int i = 0; i < modes.count; i++) {
        total = coshift_log_add(total, modes.items[i].log_marginal);
    }
    return total;
}
