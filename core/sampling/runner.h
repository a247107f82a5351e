/* One Markov chain with its tempered copies: how it starts, sweeps and keeps draws. */
#ifndef CS_RUNNER_H
#define CS_RUNNER_H

#include "sampling/chain.h"
#include "sampling/draws.h"

enum { CS_TEMPERATURE_LIMIT = 32 };

typedef struct cs_move {
    cs_plugin *plugin;
    const coshift_proposal *proposal;
    void *state;
    size_t scratch_size;
} cs_move;

/* What all the chains of a run follow. Sweeps count from 1. */
typedef struct cs_schedule {
    coshift_task task;
    int n_moves;
    cs_move *moves;
    double cells; /* in a forward pass */
    int warming;  /* the sweeps during which warmth is below 1 */
    int discard;  /* no draw is kept up to this sweep */
    int thin;
    int target;  /* the sweep at which the chains are next compared */
    int pause;   /* the sweep, up to that, at which they next wait for each other */
    int search;  /* the sweep before which they split off minorities; 0 for none */
    bool guided; /* one of them has an informed start */
    int n_temperatures;
} cs_schedule;

/* After the proposals' tallies come those of the chain's own steps: the updates of each series (of
 * its latent, or of its table under loose sharing), and the swaps of temperatures. */
enum { CS_SERIES_TALLY, CS_SWAP_TALLY, CS_EXTRA_TALLIES };

typedef struct cs_runner {
    cs_chain chain;
    int index;
    int sweeps;
    int n_seatings;
    cs_seating *seatings[CS_TEMPERATURE_LIMIT]; /* the first is untempered */
    coshift_acceptance *tallies;
    coshift_acceptance ignored; /* the tally of the tempered copies */
    void *scratch;
    coshift_order *orders;
    int n_draws;
    int draws_capacity;
    cs_draw **draws;
    int n_missed; /* minorities, at the last search */
    /* What a checkpoint takes: its state between two sweeps, and the draws that it had then. */
    char *snapshot;
    size_t snapshot_size;
    int snapshot_draws;
} cs_runner;

/* A zeroed runner can be freed. */
coshift_status cs_runner_make(const cs_model *model, const cs_memo *memo,
                              const cs_schedule *schedule, int index, cs_runner *runner);
/* Seats the series for the first sweep, differently for each index. */
coshift_status cs_runner_start(const cs_schedule *schedule, cs_runner *runner);
coshift_status cs_runner_sweep(const cs_schedule *schedule, cs_runner *runner);
/* Takes over draw, which may be NULL for a failed allocation. */
coshift_status cs_runner_add_draw(cs_runner *runner, cs_draw *draw, int sweep);
/* Drops the draws that the schedule no longer keeps. */
void cs_runner_sift(const cs_schedule *schedule, cs_runner *runner);
void cs_runner_free(cs_runner *runner);

#endif
