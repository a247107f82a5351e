/* A problem small enough that every order and every partition can be listed. Its sums and draws
 * come from those lists, and owe nothing to the engine's recursions. */
#ifndef CLI_PLUGIN_CHECKS_TOY_MODEL_H
#define CLI_PLUGIN_CHECKS_TOY_MODEL_H

#include "check.h"

#include <coshift/proposal.h>

/* A set of series is a bit mask, and so is an order: bit t - 1 stands for a change at time t. */
enum {
    CLI_TOY_SERIES = 5,
    CLI_TOY_TIMES = 8,
    CLI_TOY_SETS = 1 << CLI_TOY_SERIES,
    CLI_TOY_ORDERS = 1 << (CLI_TOY_TIMES - 1),
    CLI_TOY_PARTITIONS = 52
};

typedef struct cli_toy_design {
    const char *description;
    int n_series;
    int n_times;
    bool factorises;
    bool forbids; /* blocks of one point, and a table for every series */
} cli_toy_design;

typedef struct cli_toy_partition {
    int n_tables;
    unsigned sets[CLI_TOY_SERIES];
} cli_toy_partition;

typedef struct cli_toy_model {
    cli_toy_design design;
    unsigned n_orders;
    double by_count[CLI_TOY_SERIES + 1];
    double by_size[CLI_TOY_SERIES + 1];
    double log_prior[CLI_TOY_ORDERS];
    double log_block_prior[CLI_TOY_ORDERS]; /* without the order prior's by_count */
    double log_blocks[CLI_TOY_SETS][CLI_TOY_ORDERS];
    double log_likelihood[CLI_TOY_SETS][CLI_TOY_ORDERS];
    double log_evidence[CLI_TOY_SETS];               /* of the blocks */
    double blocks_law[CLI_TOY_SETS][CLI_TOY_ORDERS]; /* cumulative, as are the next two */
    double exact_law[CLI_TOY_SETS][CLI_TOY_ORDERS];
    double partition_law[CLI_TOY_PARTITIONS];
    int n_partitions;
    cli_toy_partition partitions[CLI_TOY_PARTITIONS];
} cli_toy_model;

void cli_toy_model_make(const cli_toy_design *design, cli_toy_model *model);
unsigned cli_toy_draw(coshift_random *random, const double *law, unsigned count);

/* Each series' table, as the set of its members, and that table's order. */
typedef struct cli_toy_state {
    unsigned set[CLI_TOY_SERIES];
    unsigned order[CLI_TOY_SERIES];
} cli_toy_state;

double cli_toy_log_posterior(const cli_toy_model *model, const cli_toy_state *state);

typedef struct cli_toy_table {
    int n_members;
    int members[CLI_TOY_SERIES];
    enum { CLI_NO_ORDER, CLI_ORDER_FORGOTTEN, CLI_ORDER_KNOWN } knowledge;
    bool unread; /* as if an earlier move had forgotten the order */
    unsigned order;
    int changes[CLI_TOY_TIMES];
} cli_toy_table;

/* A coshift_chain on the model, which ends the check when a proposal misuses it. */
typedef struct cli_toy_chain {
    coshift_chain chain; /* first, so that a function can find the rest */
    cli_subject *subject;
    const cli_toy_model *model;
    coshift_random random;
    cli_toy_table tables[CLI_TOY_SERIES + 1];
    int n_occupied;
    int occupied[CLI_TOY_SERIES + 1];
    int table_of[CLI_TOY_SERIES];
    bool used_orders; /* asked for more than a collapsed move may */
} cli_toy_chain;

void cli_toy_chain_make(cli_subject *subject, const cli_toy_model *model, uint64_t stream,
                        cli_toy_chain *toy);
/* Puts the chain at an independent draw from the exact posterior. */
void cli_toy_chain_restart(cli_toy_chain *toy);
cli_toy_state cli_toy_chain_state(cli_toy_chain *toy);

#endif
