/* Checks of a proposal, on problems whose posterior is listed in full. */
#include "toy_model.h"

#include "config/options.h"

#include <stdio.h>
#include <string.h>

static const cli_toy_design designs[] = {
    {"4 series of 5 points", 4, 5, true, false},
    {"5 series of 8 points, some states forbidden", 5, 8, true, true},
    {"4 series of 5 points that do not factorise", 4, 5, false, false},
    {"1 series of 7 points that does not factorise", 1, 7, false, false},
    {"2 series of 2 points", 2, 2, true, false},
};

typedef struct trial {
    cli_toy_model model;
    const coshift_proposal *proposal;
    void *state;
    size_t scratch_size;
} trial;

/* NULL where the host would not use the proposal. */
static trial *trial_of(cli_subject *subject, const cli_toy_design *design) {
    const coshift_proposal *proposal = subject->plugin->descriptor->table;
    if (!design->factorises && (proposal->traits & (COSHIFT_NEEDS_BLOCKS | COSHIFT_COLLAPSED))) {
        return NULL;
    }
    trial *made = CLI_NEW(subject, trial, 1);
    made->proposal = proposal;
    cli_toy_model_make(design, &made->model);
    cli_toy_chain throwaway;
    cli_toy_chain_make(subject, &made->model, 0, &throwaway);
    cli_require_of_plugin(subject, "create",
                          proposal->create(&subject->plugin->host, &throwaway.chain, &made->state,
                                           &made->scratch_size));
    return made;
}

/* What the sweeps of a proposal were seen to do. */
typedef struct conduct {
    bool moved;
    bool moved_series;
    bool used_orders;
} conduct;

static void watch_sweeps(cli_subject *subject, const trial *on, conduct *seen) {
    cli_toy_chain toy;
    cli_toy_chain_make(subject, &on->model, 1, &toy);
    void *scratch = cli_guarded(subject, &subject->arena, on->scratch_size, 0x41);
    for (int sweep = 0; sweep < 400; sweep++) {
        if (sweep % 20 == 0) {
            cli_toy_chain_restart(&toy);
        }
        toy.chain.warmth = fmin(1, sweep % 20 / 4.0);
        const cli_toy_state before = cli_toy_chain_state(&toy);
        on->proposal->sweep(on->state, &toy.chain, scratch);
        cli_check_guard(subject, scratch, on->scratch_size, "its scratch");
        const cli_toy_state after = cli_toy_chain_state(&toy);
        if (toy.chain.warmth == 1 && isfinite(cli_toy_log_posterior(&on->model, &before)) &&
            !isfinite(cli_toy_log_posterior(&on->model, &after))) {
            cli_fault(subject, "moved to a state that the priors forbid");
        }
        seen->moved |= memcmp(&before, &after, sizeof before) != 0;
        seen->moved_series |= memcmp(before.set, after.set, sizeof before.set) != 0;
    }
    seen->used_orders |= toy.used_orders;
}

void cli_check_proposal_rules(cli_subject *subject) {
    const coshift_proposal *proposal = subject->plugin->descriptor->table;
    conduct seen = {0};
    for (int i = 0; i < CS_COUNT(designs); i++) {
        const trial *on = trial_of(subject, &designs[i]);
        if (on) {
            watch_sweeps(subject, on, &seen);
        }
        if (on && proposal->destroy) {
            proposal->destroy(on->state);
        }
    }
    if (!seen.moved) {
        cli_fault(subject, "no sweep ever changed the chain");
    }
    if (seen.moved_series && !(proposal->traits & COSHIFT_MOVES_SERIES)) {
        cli_fault(subject, "moves series between tables, but lacks the trait COSHIFT_MOVES_SERIES");
    }
    if (seen.used_orders && (proposal->traits & COSHIFT_COLLAPSED)) {
        cli_fault(subject, "has the trait COSHIFT_COLLAPSED, but reads, scores or sets orders");
    }
}

static uint64_t some_sweeps(cli_subject *subject, const void *job, int variant, int filler) {
    const trial *on = job;
    cs_arena arena = {0};
    cli_toy_chain toy;
    cli_toy_chain_make(subject, &on->model, 2 + (uint64_t)variant, &toy);
    void *scratch = cli_guarded(subject, &arena, on->scratch_size, filler);
    uint64_t digest = 0;
    for (int sweep = 0; sweep < 50; sweep++) {
        memset(scratch, filler, on->scratch_size);
        on->proposal->sweep(on->state, &toy.chain, scratch);
        const cli_toy_state state = cli_toy_chain_state(&toy);
        digest = cli_digest(digest, &state, sizeof state);
    }
    cs_arena_free(&arena);
    return digest;
}

void cli_check_proposal_repeats(cli_subject *subject) {
    for (int i = 0; i < CS_COUNT(designs); i++) {
        const trial *on = trial_of(subject, &designs[i]);
        if (on) {
            cli_check_repeats(subject, some_sweeps, on);
        }
    }
}

void cli_check_proposal_threads(cli_subject *subject) {
    cli_check_sharing(subject, some_sweeps, trial_of(subject, &designs[0]));
}

/* A sweep from an exact draw must end at an exact draw, whether or not the proposal could reach
 * every state alone. So the change in any feature of the state has mean zero. Comparing each end
 * with its own start leaves out the noise of the draws, and of the sweeps that change nothing. */
enum {
    LOG_POSTERIOR,
    N_TABLES,
    N_CHANGES,
    N_PAIRS,
    TABLES_ARE,                                    /* + their number */
    CHANGES_ARE = TABLES_ARE + CLI_TOY_SERIES + 1, /* + their number; counts series */
    CHANGE_AT = CHANGES_ARE + CLI_TOY_TIMES,       /* + the time; counts series */
    TABLE_IS = CHANGE_AT + CLI_TOY_TIMES,          /* + the set */
    ORDER_IS = TABLE_IS + CLI_TOY_SETS,            /* + the order; counts series */
    N_FEATURES = ORDER_IS + CLI_TOY_ORDERS
};

/* About 300 features in all: a right proposal fails less than once in 50,000 seeds. */
static const double most_standard_errors = 5.5;

static void add_features(const cli_toy_model *model, const cli_toy_state *state, double sign,
                         double *features) {
    int n_tables = 0;
    for (int i = 0; i < model->design.n_series; i++) {
        const unsigned set = state->set[i];
        const unsigned order = state->order[i];
        if (__builtin_ctz(set) == i) {
            n_tables++;
            features[TABLE_IS + set] += sign;
        }
        features[N_PAIRS] += sign * (__builtin_popcount(set) - 1) / 2;
        features[N_CHANGES] += sign * __builtin_popcount(order);
        features[CHANGES_ARE + __builtin_popcount(order)] += sign;
        features[ORDER_IS + order] += sign;
        for (unsigned rest = order; rest; rest &= rest - 1) {
            features[CHANGE_AT + __builtin_ctz(rest) + 1] += sign;
        }
    }
    features[N_TABLES] += sign * n_tables;
    features[TABLES_ARE + n_tables] += sign;
    /* Rounded, so that moves between states of equal weight count as no change. */
    features[LOG_POSTERIOR] += sign * round(cli_toy_log_posterior(model, state) * 1024) / 1024;
}

static const char *list_bits(cs_arena *arena, unsigned bits, int first) {
    const char *list = "";
    for (; bits && list; bits &= bits - 1) {
        list = cs_format(arena, "%s%s%d", list, *list ? ", " : "", __builtin_ctz(bits) + first);
    }
    return list ? list : "";
}

static const char *feature_name(cs_arena *arena, int feature) {
    static const char *const totals[] = {"the log posterior", "the number of tables",
                                         "the number of changes", "the number of pairs at a table"};
    if (feature >= ORDER_IS) {
        return cs_format(arena, "the frequency of the order {%s}",
                         list_bits(arena, (unsigned)(feature - ORDER_IS), 1));
    }
    if (feature >= TABLE_IS) {
        return cs_format(arena, "the frequency of the table {%s}",
                         list_bits(arena, (unsigned)(feature - TABLE_IS), 0));
    }
    if (feature >= CHANGE_AT) {
        return cs_format(arena, "the frequency of a change at %d", feature - CHANGE_AT);
    }
    if (feature >= CHANGES_ARE) {
        return cs_format(arena, "the frequency of %d changes", feature - CHANGES_ARE);
    }
    if (feature >= TABLES_ARE) {
        return cs_format(arena, "the frequency of %d tables", feature - TABLES_ARE);
    }
    return totals[feature];
}

/* Returns the largest drift of a feature, in standard errors. */
static double measure_drift(cli_subject *subject, const trial *on, int n_sweeps, int *feature) {
    const int n_features = ORDER_IS + (int)on->model.n_orders;
    double sums[N_FEATURES] = {0};
    double squares[N_FEATURES] = {0};
    cli_toy_chain toy;
    cli_toy_chain_make(subject, &on->model, 1, &toy);
    void *scratch = cli_guarded(subject, &subject->arena, on->scratch_size, 0);
    for (int sweep = 0; sweep < n_sweeps; sweep++) {
        cli_toy_chain_restart(&toy);
        const cli_toy_state before = cli_toy_chain_state(&toy);
        on->proposal->sweep(on->state, &toy.chain, scratch);
        const cli_toy_state after = cli_toy_chain_state(&toy);
        if (!isfinite(cli_toy_log_posterior(&on->model, &after))) {
            cli_fault(subject, "moved to a state that the priors forbid");
        }
        double changes[N_FEATURES] = {0};
        add_features(&on->model, &before, -1, changes);
        add_features(&on->model, &after, 1, changes);
        for (int i = 0; i < n_features; i++) {
            sums[i] += changes[i];
            squares[i] += changes[i] * changes[i];
        }
    }
    double largest = 0;
    for (int i = 0; i < n_features; i++) {
        const double drift = squares[i] > 0 ? sums[i] / sqrt(squares[i]) : 0;
        if (fabs(drift) > fabs(largest)) {
            largest = drift;
            *feature = i;
        }
    }
    return largest;
}

void cli_check_proposal_posterior(cli_subject *subject) {
    const int n_sweeps = (int)cs_option_number(subject->limits, "sweeps", 0);
    double largest = 0;
    int n_problems = 0;
    for (int i = 0; i < CS_COUNT(designs); i++) {
        const trial *on = trial_of(subject, &designs[i]);
        if (!on) {
            continue;
        }
        int feature = 0;
        const double drift = measure_drift(subject, on, n_sweeps, &feature);
        if (fabs(drift) > most_standard_errors) {
            cli_conclude(subject, subject->approximate ? CLI_SKIPPED : CLI_FAILED,
                         "%s: on %s, sweeps from exact draws %s %s by %.1f standard errors",
                         subject->approximate ? "approximate, as it tells the user"
                                              : "the posterior is not left unchanged",
                         designs[i].description, drift > 0 ? "raise" : "lower",
                         feature_name(&subject->arena, feature), fabs(drift));
        }
        largest = fmax(largest, fabs(drift));
        n_problems++;
    }
    cli_conclude(subject, CLI_PASSED,
                 "%d exact posteriors are left unchanged (drift %.1f standard errors, limit %.1f)",
                 n_problems, largest, most_standard_errors);
}
