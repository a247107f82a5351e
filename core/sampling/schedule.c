#include "sampling/schedule.h"

#include <coshift/kit/panel_sizes.h>

enum {
    FIRST_DRAWS = 300,
    MOST_DRAWS = 2000,
    FEWEST_DRAWS = 20,
    LEAST_WARMUP = 100,
    FIRST_PAUSE = 2
};

/* In the units of effort.h: about a minute of one core, for up to this many values, and in
 * proportion beyond. */
static const double budget = 6e10;
static const double values_in_budget = 1e5;
static const double draws_share_of_budget = 0.2; /* of memory */

bool cs_can_temper(const cs_model *model, const cs_schedule *schedule) {
    for (int m = 0; model->whole_order == NULL && model->loose == NULL && m < schedule->n_moves;
         m++) {
        if (schedule->moves[m].proposal->traits & COSHIFT_COLLAPSED) {
            return true;
        }
    }
    return false;
}

/* Under loose sharing a minority's changes are private ones, which need no search. */
bool cs_can_search(const cs_model *model, const cs_schedule *schedule) {
    return schedule->task == COSHIFT_CLUSTER && model->whole_order == NULL && model->loose == NULL;
}

static int first_draws(const cs_model *model) {
    const int draws = model->settings->draws;
    return draws != CS_AUTO ? draws
                            : cs_default_draws(model->n_series, model->n_times, FIRST_DRAWS);
}

/* The effort of a kernel that scores whole orders cannot be counted, so its budget is of sweeps. */
static int most_sweeps(const cs_model *model) {
    if (model->settings->max_sweeps != CS_AUTO) {
        return model->settings->max_sweeps;
    }
    const double points = (double)model->n_series * model->n_times;
    return model->whole_order != NULL ? (int)fmin(100000, fmax(2000, 5e7 / points)) : 100000;
}

double cs_budget_used(const cs_model *model, double effort) {
    const cs_settings *settings = model->settings;
    const double values = (double)model->n_series * model->n_times;
    const bool budgeted =
        settings->draws == CS_AUTO && settings->max_sweeps == CS_AUTO && model->whole_order == NULL;
    return budgeted ? effort / (budget * fmax(1, values / values_in_budget)) : 0;
}

void cs_schedule_start(const cs_model *model, cs_schedule *schedule) {
    const cs_settings *settings = model->settings;
    const bool open_ended = settings->draws == CS_AUTO;
    schedule->thin = settings->thin != CS_AUTO ? settings->thin : 1;
    int kept_sweeps = first_draws(model) * schedule->thin;
    schedule->discard =
        settings->warmup != CS_AUTO ? settings->warmup : cs_max(LEAST_WARMUP, kept_sweeps / 3);
    if (open_ended && schedule->discard + kept_sweeps > most_sweeps(model)) {
        schedule->discard = settings->warmup != CS_AUTO ? settings->warmup : most_sweeps(model) / 4;
        kept_sweeps = cs_max(schedule->thin, most_sweeps(model) - schedule->discard);
    }
    schedule->warming = schedule->discard;
    schedule->target = schedule->discard + kept_sweeps;
    schedule->pause = cs_budget_used(model, 1) > 0 ? FIRST_PAUSE : schedule->target;
    schedule->pause = cs_min(schedule->pause, schedule->target);
    /* A fixed number of draws is how proposals are compared, so it gets the bare chains. */
    schedule->guided = open_ended && schedule->task == COSHIFT_CLUSTER;
    schedule->search =
        schedule->guided && cs_can_search(model, schedule) ? schedule->discard / 2 : 0;
    schedule->n_temperatures = settings->temperatures != CS_AUTO ? settings->temperatures : 1;
}

/* Warm-up may take a third of the budget. Each pause comes halfway to where the next limit is due.
 */
void cs_schedule_pace(const cs_model *model, double effort, cs_schedule *schedule) {
    const int now = schedule->pause;
    const double used = cs_budget_used(model, effort);
    const bool warming = now < schedule->warming && model->settings->warmup == CS_AUTO;
    if (warming && 3 * used >= 1) {
        schedule->warming = schedule->discard = now;
        schedule->search = schedule->search > now ? 0 : schedule->search;
    }
    const int least = schedule->discard + FEWEST_DRAWS * schedule->thin;
    if (used >= 1) {
        schedule->target = cs_min(schedule->target, cs_max(now, least));
    }
    const double limit = warming && 3 * used < 1 ? 1.0 / 3 : 1;
    const double ahead =
        used > 0 && used < 1 ? now * fmin(1, fmax(0.05, (limit / used - 1) / 2)) : INFINITY;
    schedule->pause = (int)fmin(schedule->target, now + ceil(ahead));
}

/* Chains that are held in different modes gain more from heat than from patience. The hot copies
 * make collapsed moves alone, which are too dear in a large panel and too rare among large tables.
 */
static bool wants_more_temperatures(const cs_model *model, const cs_convergence *convergence,
                                    double used, const cs_schedule *schedule) {
    enum { MOST_TEMPERATURES = 7 };
    const double excess =
        convergence->precision.mode_gap * sqrt(schedule->target - schedule->discard) / 2;
    return model->settings->temperatures == CS_AUTO && cs_can_temper(model, schedule) &&
           (model->n_series <= COSHIFT_SMALL_PANEL ||
            (model->n_series <= COSHIFT_MEDIUM_PANEL &&
             5 * convergence->n_clusters > model->n_series)) &&
           schedule->n_temperatures < MOST_TEMPERATURES &&
           most_sweeps(model) > 2 * schedule->target && used < 0.2 &&
           excess > 6 * schedule->n_temperatures;
}

bool cs_schedule_extend(const cs_model *model, const cs_convergence *convergence, double effort,
                        cs_schedule *schedule) {
    const cs_settings *settings = model->settings;
    const int now = schedule->target;
    const double used = cs_budget_used(model, effort);
    if (now >= most_sweeps(model) || used >= 1) {
        return false;
    }
    double growth = fmin(2, fmax(1.25, convergence->shortfall));
    const bool can_restart =
        settings->warmup == CS_AUTO && most_sweeps(model) >= 2 * now && used < 0.5;
    if (convergence->disproved) {
        if (!can_restart) {
            return false;
        }
        schedule->search = now + 1;
        schedule->discard = now + now / 4;
        growth = 2;
    } else if (wants_more_temperatures(model, convergence, used, schedule)) {
        schedule->n_temperatures += 3;
        schedule->discard = can_restart ? now : schedule->discard;
        growth = 2;
    }
    schedule->target = (int)fmin(most_sweeps(model), ceil(growth * now));
    if (settings->warmup == CS_AUTO) {
        schedule->discard = cs_max(schedule->discard, cs_min(now, schedule->target / 4));
    }
    const double bytes = settings->chains * model->n_series * (model->loose != NULL ? 40.0 : 4.0);
    const double affordable = draws_share_of_budget * settings->memory_bytes / bytes;
    const int most_draws = cs_max((int)fmin(MOST_DRAWS, affordable), first_draws(model));
    while (settings->thin == CS_AUTO &&
           (schedule->target - schedule->discard) / schedule->thin > most_draws) {
        schedule->thin *= 2;
    }
    cs_schedule_pace(model, effort, schedule);
    return true;
}
