/* The stochastic SIR epidemic, one infection or recovery at a time (Doob and Gillespie). */
#include "sir_dsa.h"

static const coshift_option options[] = {
    {"beta", COSHIFT_NUMBER | COSHIFT_OR_LIST | COSHIFT_REQUIRED, NULL, "[0, inf)",
     "the infection rate in each regime"},
    {"recovery_rate", COSHIFT_NUMBER, "1/8", "(0, inf)", "recoveries per case and time step"},
    {"population", COSHIFT_INTEGER, "100000", "[1, 1e9]", "the people susceptible at the start"},
    {"initial_infected", COSHIFT_INTEGER, "20", "[1, 1e9]", "the people infected at the start"},
    {"lead_in", COSHIFT_INTEGER, "0", "[0, 1e6]",
     "unrecorded time steps before the first, in the first regime"},
    {"reported_share", COSHIFT_NUMBER, "1", "(0, 1]", "the chance that an infection is counted"},
    {0},
};

typedef struct epidemic {
    double population;
    double recovery_rate;
    double reported_share;
    int susceptible;
    int infected;
} epidemic;

/* Returns the infections counted in one time step. A wait that outlasts the step is dropped, which
 * is exact because waits have no memory; so each new beta applies from its first moment. */
static double run_step(epidemic *people, double beta, coshift_random *random) {
    double counted = 0;
    double time = 0;
    while (people->infected > 0) {
        const double infection_rate = beta * people->susceptible / people->population;
        const double event_rate = infection_rate + people->recovery_rate;
        time -= log(coshift_uniform(random)) / (event_rate * people->infected);
        if (time >= 1) {
            break;
        }
        const double event = coshift_uniform(random) * event_rate;
        const bool infection = event < infection_rate;
        people->susceptible -= infection;
        people->infected += infection ? 1 : -1;
        counted += event < infection_rate * people->reported_share;
    }
    return counted;
}

static coshift_status simulate(const coshift_host *host, coshift_order order, int n_times,
                               coshift_random *random, double *values) {
    epidemic people = {.population = coshift_number(host, "population"),
                       .recovery_rate = coshift_number(host, "recovery_rate"),
                       .reported_share = coshift_number(host, "reported_share"),
                       .susceptible = (int)coshift_number(host, "population"),
                       .infected = (int)coshift_number(host, "initial_infected")};
    for (int t = -(int)coshift_number(host, "lead_in"); t < 0; t++) {
        run_step(&people, coshift_block_value(host, "beta", 0), random);
    }
    for (int block = 0; block <= order.n_changes; block++) {
        const double beta = coshift_block_value(host, "beta", block);
        const int end = coshift_block_end(order, block, n_times);
        for (int t = coshift_block_start(order, block); t < end; t++) {
            values[t] = run_step(&people, beta, random);
        }
    }
    return COSHIFT_OK;
}

const coshift_simulation sir_simulation = {options, NULL, simulate};
