#include "sampling/runner.h"

#include "sampling/loose.h"
#include "sampling/search.h"
#include "sampling/start.h"

#include <stdlib.h>

/* The log odds above which a minority is split off. The chain that has the informed start takes the
 * unlikely ones too. If they belong there and the others cannot find them, the chains then
 * disagree, as they should. */
static const double sure_odds = 3;
static const double long_odds = -6;

coshift_status cs_runner_make(const cs_model *model, const cs_memo *memo,
                              const cs_schedule *schedule, int index, cs_runner *runner) {
    *runner = (cs_runner){.index = index, .ignored.proposal = "(while starting or tempered)"};
    cs_chain *chain = &runner->chain;
    CS_TRY(cs_chain_make(model, memo, model->settings->chains, (uint64_t)index, chain));
    chain->tally = &runner->ignored;
    chain->effort.cells = schedule->cells;
    size_t scratch_size = 64;
    for (int m = 0; m < schedule->n_moves; m++) {
        const size_t size = schedule->moves[m].scratch_size;
        scratch_size = size > scratch_size ? size : scratch_size;
    }
    runner->scratch = cs_allocate(&chain->arena, 1, scratch_size);
    runner->orders = CS_NEW(&chain->arena, coshift_order, model->n_series + 1);
    runner->tallies =
        CS_NEW(&chain->arena, coshift_acceptance, schedule->n_moves + CS_EXTRA_TALLIES);
    CS_TRY(cs_check_arena(model->context, &chain->arena));
    for (int m = 0; m < schedule->n_moves; m++) {
        runner->tallies[m].proposal = schedule->moves[m].plugin->descriptor->name;
    }
    runner->tallies[schedule->n_moves + CS_SERIES_TALLY].proposal =
        model->loose != NULL ? "loose_reseat" : "latent";
    runner->tallies[schedule->n_moves + CS_SWAP_TALLY].proposal = "temperature_swap";
    return COSHIFT_OK;
}

static bool is_informed(const cs_schedule *schedule, const cs_runner *runner) {
    return schedule->guided && runner->index % 4 == 2;
}

/* Chains start in turn from many tables, one table, and two numbers between. */
static int starting_tables(const cs_schedule *schedule, const cs_runner *runner) {
    enum { MANY = 100 };
    const int n = runner->chain.model->n_series;
    if (schedule->task != COSHIFT_CLUSTER) {
        return schedule->task == COSHIFT_DETECT_JOINT ? 1 : n;
    }
    static const double exponents[] = {1, 0, 2.0 / 3, 1.0 / 3};
    return (int)lround(pow(cs_min(n, MANY), exponents[runner->index % CS_COUNT(exponents)]));
}

coshift_status cs_runner_start(const cs_schedule *schedule, cs_runner *runner) {
    cs_chain *chain = &runner->chain;
    coshift_chain *view = &chain->view;
    const int n = view->n_series;
    cs_seating *seating = cs_seating_new(n);
    int *table_of = CS_NEW(&chain->arena, int, n);
    runner->seatings[runner->n_seatings++] = seating;
    if (seating == NULL || table_of == NULL) {
        return cs_no_memory(chain->model->context);
    }
    cs_chain_attach(chain, seating, 1);
    CS_TRY((is_informed(schedule, runner) ? cs_start_informed : cs_start_at_random)(
        chain, starting_tables(schedule, runner), table_of));
    for (int i = 0; i < n; i++) {
        view->seat(view, i, table_of[i]);
    }
    CS_TRY(chain->status);
    cs_seating_tidy(seating);
    if (chain->loose != NULL) {
        return cs_loose_start(chain);
    }
    cs_scorer_start(&chain->scorer, &chain->random);
    /* A stand-in's order is a fair start, but is not drawn from the target: fix it at once. */
    for (int k = 0; !view->factorises && k < seating->n_occupied; k++) {
        view->order(view, seating->occupied[k]);
    }
    return chain->status;
}

static coshift_status heat_up(const cs_schedule *schedule, cs_runner *runner) {
    const int n = runner->chain.view.n_series;
    while (runner->n_seatings < schedule->n_temperatures) {
        cs_seating *copy = cs_seating_new(n);
        runner->seatings[runner->n_seatings++] = copy;
        for (int i = 0; i < n; i++) {
            if (copy == NULL || !cs_seating_seat(copy, i, runner->seatings[0]->table_of[i])) {
                return cs_no_memory(runner->chain.model->context);
            }
        }
        cs_seating_tidy(copy);
    }
    return COSHIFT_OK;
}

/* The log posterior of the tables wanders by about the root of the number of series, so these steps
 * let about half the swaps through. */
static double power_at(const cs_runner *runner, int rung) {
    return pow(1 - 1 / sqrt(4 + runner->chain.view.n_series), rung);
}

static coshift_status apply_moves(const cs_schedule *schedule, cs_runner *runner, int rung) {
    cs_chain *chain = &runner->chain;
    cs_chain_attach(chain, runner->seatings[rung], power_at(runner, rung));
    for (int m = 0; m < schedule->n_moves && chain->status == COSHIFT_OK; m++) {
        const cs_move *move = &schedule->moves[m];
        if (rung == 0 || (move->proposal->traits & COSHIFT_COLLAPSED)) {
            chain->tally = rung == 0 ? &runner->tallies[m] : &runner->ignored;
            move->proposal->sweep(move->state, &chain->view, runner->scratch);
        }
    }
    cs_seating_tidy(chain->seating);
    return chain->status;
}

/* Even and odd pairs take turns, which carries a seating along the ladder in one direction
 * (Syed, Bouchard-Cote, Deligiannidis and Doucet, 2022). */
static void swap_temperatures(const cs_schedule *schedule, cs_runner *runner) {
    cs_chain *chain = &runner->chain;
    chain->tally = &runner->tallies[schedule->n_moves + CS_SWAP_TALLY];
    for (int rung = runner->sweeps % 2; rung + 1 < runner->n_seatings; rung += 2) {
        cs_seating *colder = runner->seatings[rung];
        cs_seating *hotter = runner->seatings[rung + 1];
        const double gain =
            cs_chain_log_collapsed(chain, hotter) - cs_chain_log_collapsed(chain, colder);
        if (coshift_accept(&chain->view,
                           (power_at(runner, rung) - power_at(runner, rung + 1)) * gain)) {
            runner->seatings[rung] = hotter;
            runner->seatings[rung + 1] = colder;
            for (int k = 0; k < hotter->n_occupied; k++) {
                hotter->tables[hotter->occupied[k]].has_order = false;
            }
        }
    }
}

static double log_posterior(const cs_schedule *schedule, cs_chain *chain) {
    coshift_chain *view = &chain->view;
    const bool clustering = schedule->task == COSHIFT_CLUSTER;
    const coshift_set tables = view->tables(view);
    double total = clustering ? view->by_count[tables.count] : 0;
    for (int k = 0; k < tables.count; k++) {
        const coshift_set members = view->members(view, tables.items[k]);
        const coshift_order order = view->order(view, tables.items[k]);
        total += (clustering ? view->by_size[members.count] : 0) +
                 view->log_order_prior(view, order) +
                 (chain->loose != NULL ? 0 : view->log_likelihood(view, members, order));
    }
    return total + (chain->loose != NULL ? chain->loose->log_likelihood : 0);
}

coshift_status cs_runner_add_draw(cs_runner *runner, cs_draw *draw, int sweep) {
    if (draw != NULL && runner->n_draws == runner->draws_capacity) {
        const int capacity = 2 * runner->draws_capacity + 256;
        cs_draw **draws = realloc(runner->draws, (size_t)capacity * sizeof(cs_draw *));
        runner->draws = draws != NULL ? draws : runner->draws;
        runner->draws_capacity = draws != NULL ? capacity : runner->draws_capacity;
    }
    if (draw == NULL || runner->n_draws == runner->draws_capacity) {
        cs_draw_free(draw);
        return cs_no_memory(runner->chain.model->context);
    }
    draw->sweep = sweep;
    runner->draws[runner->n_draws++] = draw;
    return COSHIFT_OK;
}

static coshift_status keep_draw(const cs_schedule *schedule, cs_runner *runner) {
    cs_chain *chain = &runner->chain;
    const cs_seating *seating = chain->seating;
    for (int k = 0; k < seating->n_occupied; k++) {
        runner->orders[seating->occupied[k]] =
            chain->view.order(&chain->view, seating->occupied[k]);
    }
    const double value = log_posterior(schedule, chain);
    CS_TRY(chain->status);
    cs_draw *draw = cs_draw_make(seating->n_series, seating->table_of,
                                 seating->occupied[seating->n_occupied - 1] + 1, runner->orders,
                                 schedule->task == COSHIFT_CLUSTER, value);
    if (chain->loose != NULL) {
        for (int i = 0; i < seating->n_series; i++) {
            runner->orders[i] = cs_own_order(chain->loose, i);
        }
        draw = cs_draw_loosen(draw, seating->n_series, runner->orders, chain->loose->at.uptake,
                              chain->loose->at.private_rate);
    }
    return cs_runner_add_draw(runner, draw, runner->sweeps);
}

static bool keeps(const cs_schedule *schedule, int sweep) {
    return sweep > schedule->discard && sweep % schedule->thin == 0;
}

coshift_status cs_runner_sweep(const cs_schedule *schedule, cs_runner *runner) {
    cs_chain *chain = &runner->chain;
    coshift_chain *view = &chain->view;
    if (runner->n_seatings == 0) {
        CS_TRY(cs_runner_start(schedule, runner));
    }
    CS_TRY(heat_up(schedule, runner));
    view->warmth =
        runner->sweeps < schedule->warming ? (double)runner->sweeps / schedule->warming : 1;
    runner->sweeps++;
    chain->effort.done += 200 * (uint64_t)view->n_series * (uint64_t)runner->n_seatings;
    if (runner->sweeps == schedule->search) {
        cs_chain_attach(chain, runner->seatings[0], 1);
        CS_TRY(cs_search_minorities(chain, is_informed(schedule, runner) ? long_odds : sure_odds,
                                    true, &runner->n_missed));
    }
    for (int rung = 0; rung < runner->n_seatings; rung++) {
        CS_TRY(apply_moves(schedule, runner, rung));
    }
    swap_temperatures(schedule, runner);
    cs_chain_attach(chain, runner->seatings[0], 1);
    if (chain->loose != NULL) {
        chain->tally = &runner->tallies[schedule->n_moves + CS_SERIES_TALLY];
        CS_TRY(cs_loose_sweep(chain, schedule->task == COSHIFT_CLUSTER));
    }
    for (int i = 0; !view->factorises && i < view->n_series; i++) {
        CS_TRY(cs_scorer_update(&chain->scorer, i, view->order(view, view->table_of(view, i)),
                                &chain->random,
                                &runner->tallies[schedule->n_moves + CS_SERIES_TALLY]));
    }
    /* Acceptance is reported for the sweeps that leave the target unchanged. */
    for (int m = 0; view->warmth < 1 && m < schedule->n_moves + CS_EXTRA_TALLIES; m++) {
        runner->tallies[m].attempts = 0;
        runner->tallies[m].accepted = 0;
    }
    CS_TRY(chain->status);
    return keeps(schedule, runner->sweeps) ? keep_draw(schedule, runner) : COSHIFT_OK;
}

void cs_runner_sift(const cs_schedule *schedule, cs_runner *runner) {
    int kept = 0;
    for (int d = 0; d < runner->n_draws; d++) {
        if (keeps(schedule, runner->draws[d]->sweep)) {
            runner->draws[kept++] = runner->draws[d];
        } else {
            cs_draw_free(runner->draws[d]);
        }
    }
    runner->n_draws = kept;
}

void cs_runner_free(cs_runner *runner) {
    for (int d = 0; d < runner->n_draws; d++) {
        cs_draw_free(runner->draws[d]);
    }
    free(runner->draws);
    free(runner->snapshot);
    for (int rung = 0; rung < runner->n_seatings; rung++) {
        cs_seating_free(runner->seatings[rung]);
    }
    cs_chain_free(&runner->chain);
}
