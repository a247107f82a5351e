/* The interface of coshift/proposal.h on a listed model, with every argument checked. */
#include "toy_model.h"

#include <string.h>

static cli_toy_chain *toy_of(coshift_chain *chain) {
    return (cli_toy_chain *)chain;
}

static void check_series(cli_toy_chain *toy, int series) {
    if (series < 0 || series >= toy->chain.n_series) {
        cli_fault(toy->subject, "named series %d of %d", series, toy->chain.n_series);
    }
}

static cli_toy_table *table_at(cli_toy_chain *toy, int table) {
    if (table < 0 || table > toy->chain.n_series) {
        cli_fault(toy->subject, "named table %d, outside 0..%d", table, toy->chain.n_series);
    }
    return &toy->tables[table];
}

static unsigned set_mask(cli_toy_chain *toy, coshift_set series) {
    unsigned mask = 0;
    for (int i = 0; i < series.count; i++) {
        check_series(toy, series.items[i]);
        if (mask >> series.items[i] & 1U) {
            cli_fault(toy->subject, "passed a set that holds series %d twice", series.items[i]);
        }
        mask |= 1U << series.items[i];
    }
    return mask;
}

static unsigned order_mask(cli_toy_chain *toy, coshift_order order) {
    unsigned mask = 0;
    for (int i = 0; i < order.n_changes; i++) {
        const int change = order.changes[i];
        if (change <= coshift_block_start(order, i) || change >= toy->chain.n_times) {
            cli_fault(toy->subject, "passed an order whose changes do not ascend within 1..%d",
                      toy->chain.n_times - 1);
        }
        mask |= 1U << (change - 1);
    }
    return mask;
}

static coshift_order order_from(unsigned mask, int *buffer) {
    int count = 0;
    for (; mask; mask &= mask - 1) {
        buffer[count++] = __builtin_ctz(mask) + 1;
    }
    return (coshift_order){count, buffer};
}

static coshift_set tables(coshift_chain *chain) {
    return (coshift_set){toy_of(chain)->n_occupied, toy_of(chain)->occupied};
}

static coshift_set members(coshift_chain *chain, int table) {
    const cli_toy_table *found = table_at(toy_of(chain), table);
    return (coshift_set){found->n_members, found->members};
}

static int table_of(coshift_chain *chain, int series) {
    check_series(toy_of(chain), series);
    return toy_of(chain)->table_of[series];
}

static int empty_table(coshift_chain *chain) {
    int table = 0;
    while (toy_of(chain)->tables[table].n_members > 0) {
        table++;
    }
    return table;
}

static void remove_item(int *items, int *count, int item) {
    for (int i = 0; i < *count; i++) {
        if (items[i] == item) {
            items[i] = items[--*count];
            return;
        }
    }
}

static void add_member(cli_toy_chain *toy, int series, int table) {
    cli_toy_table *target = table_at(toy, table);
    if (target->n_members == 0) {
        toy->occupied[toy->n_occupied++] = table;
    }
    target->members[target->n_members++] = series;
    toy->table_of[series] = table;
}

/* The engine draws a forgotten order only when it is read, for the members of that moment. */
static void lose_if_unread(cli_toy_table *table) {
    table->knowledge = table->unread ? CLI_ORDER_FORGOTTEN : table->knowledge;
    table->unread = false;
}

static void seat(coshift_chain *chain, int series, int table) {
    cli_toy_chain *toy = toy_of(chain);
    const int left = table_of(chain, series);
    if (left == table) {
        return;
    }
    cli_toy_table *source = &toy->tables[left];
    lose_if_unread(source);
    lose_if_unread(table_at(toy, table));
    remove_item(source->members, &source->n_members, series);
    if (source->n_members == 0) {
        remove_item(toy->occupied, &toy->n_occupied, left);
        source->knowledge = CLI_NO_ORDER;
    }
    add_member(toy, series, table);
}

static unsigned draw_from_blocks(cli_toy_chain *toy, coshift_set series) {
    return cli_toy_draw(toy->chain.random, toy->model->blocks_law[set_mask(toy, series)],
                        toy->model->n_orders);
}

static cli_toy_table *table_with_order(cli_toy_chain *toy, int table) {
    cli_toy_table *found = table_at(toy, table);
    if (found->knowledge == CLI_NO_ORDER) {
        cli_fault(toy->subject, "a table has no order: one that was empty needs set_order or "
                                "forget_order");
    }
    if (found->knowledge == CLI_ORDER_FORGOTTEN) {
        found->order = draw_from_blocks(toy, members(&toy->chain, table));
        found->knowledge = CLI_ORDER_KNOWN;
    }
    return found;
}

static coshift_order order_of(coshift_chain *chain, int table) {
    toy_of(chain)->used_orders = true;
    cli_toy_table *found = table_with_order(toy_of(chain), table);
    found->unread = false;
    return order_from(found->order, found->changes);
}

static void set_order(coshift_chain *chain, int table, coshift_order order) {
    cli_toy_chain *toy = toy_of(chain);
    cli_toy_table *found = table_at(toy, table);
    toy->used_orders = true;
    found->order = order_mask(toy, order);
    found->unread = false;
    found->knowledge = CLI_ORDER_KNOWN;
    order_from(found->order, found->changes); /* what order returned before has expired */
}

static void forget_order(coshift_chain *chain, int table) {
    cli_toy_table *found = table_at(toy_of(chain), table);
    found->knowledge = found->n_members > 0 ? CLI_ORDER_FORGOTTEN : CLI_NO_ORDER;
}

static double log_order_prior(coshift_chain *chain, coshift_order order) {
    cli_toy_chain *toy = toy_of(chain);
    toy->used_orders = true;
    return toy->model->log_prior[order_mask(toy, order)];
}

static double log_likelihood(coshift_chain *chain, coshift_set series, coshift_order order) {
    cli_toy_chain *toy = toy_of(chain);
    toy->used_orders = true;
    return toy->model->log_likelihood[set_mask(toy, series)][order_mask(toy, order)];
}

static void log_likelihood_each(coshift_chain *chain, coshift_set series, coshift_order order,
                                double *out) {
    for (int i = 0; i < series.count; i++) {
        out[i] = log_likelihood(chain, (coshift_set){1, series.items + i}, order);
    }
}

static double log_blocks(coshift_chain *chain, coshift_set series, coshift_order order) {
    cli_toy_chain *toy = toy_of(chain);
    toy->used_orders = true;
    return toy->model->log_blocks[set_mask(toy, series)][order_mask(toy, order)];
}

static double log_evidence(coshift_chain *chain, coshift_set series, int toggled) {
    cli_toy_chain *toy = toy_of(chain);
    unsigned mask = set_mask(toy, series);
    if (toggled != COSHIFT_NOBODY) {
        check_series(toy, toggled);
        mask ^= 1U << toggled;
    }
    return toy->model->log_evidence[mask];
}

static double log_table_evidence(coshift_chain *chain, int table, int toggled) {
    return log_evidence(chain, members(chain, table), toggled);
}

static coshift_order draw_order(coshift_chain *chain, coshift_set series, int *buffer) {
    return order_from(draw_from_blocks(toy_of(chain), series), buffer);
}

static coshift_order redraw_window(coshift_chain *chain, coshift_set series, coshift_order order,
                                   int from, int to, int *buffer, double *log_ratio) {
    cli_toy_chain *toy = toy_of(chain);
    const double *log_prior = toy->model->log_block_prior;
    const double *log_marginal = toy->model->log_blocks[set_mask(toy, series)];
    const unsigned before = order_mask(toy, order);
    if (from < 0 || from > to || to > chain->n_times) {
        cli_fault(toy->subject, "redrew the window %d..%d of %d times", from, to, chain->n_times);
    }
    unsigned window = 0;
    for (int t = from > 1 ? from : 1; t < to; t++) {
        window |= 1U << (t - 1);
    }
    unsigned candidates[CLI_TOY_ORDERS];
    double log_weights[CLI_TOY_ORDERS];
    int count = 0;
    unsigned inside = 0;
    do {
        const unsigned candidate = (before & ~window) | inside;
        candidates[count] = candidate;
        log_weights[count++] = log_prior[candidate] + log_marginal[candidate];
        inside = (inside - window) & window; /* the next subset of the window */
    } while (inside != 0);
    const unsigned after = candidates[coshift_choose(chain->random, log_weights, count)];
    *log_ratio = log_prior[before] + log_marginal[before] - log_prior[after] - log_marginal[after];
    return order_from(after, buffer);
}

static void tally(coshift_chain *chain, bool accepted) {
    (void)chain;
    (void)accepted;
}

void cli_toy_chain_make(cli_subject *subject, const cli_toy_model *model, uint64_t stream,
                        cli_toy_chain *toy) {
    *toy = (cli_toy_chain){
        .subject = subject,
        .model = model,
        .random = coshift_random_stream(subject->seed, stream),
    };
    toy->chain = (coshift_chain){
        .struct_size = sizeof(coshift_chain),
        .n_series = model->design.n_series,
        .n_times = model->design.n_times,
        .factorises = model->design.factorises,
        .warmth = 1,
        .random = &toy->random,
        .by_count = model->by_count,
        .by_size = model->by_size,
        .tables = tables,
        .members = members,
        .table_of = table_of,
        .empty_table = empty_table,
        .seat = seat,
        .order = order_of,
        .set_order = set_order,
        .forget_order = forget_order,
        .log_order_prior = log_order_prior,
        .log_likelihood = log_likelihood,
        .log_likelihood_each = log_likelihood_each,
        .log_blocks = log_blocks,
        .log_evidence = log_evidence,
        .log_table_evidence = log_table_evidence,
        .draw_order = draw_order,
        .redraw_window = redraw_window,
        .tally = tally,
    };
    cli_toy_chain_restart(toy);
}

void cli_toy_chain_restart(cli_toy_chain *toy) {
    const cli_toy_model *model = toy->model;
    const int n_series = toy->chain.n_series;
    const cli_toy_partition *partition = &model->partitions[cli_toy_draw(
        &toy->random, model->partition_law, (unsigned)model->n_partitions)];
    memset(toy->tables, 0, sizeof toy->tables);
    toy->n_occupied = 0;

    /* Neither the tables' numbers nor the order of any list may matter. */
    int numbers[CLI_TOY_SERIES + 1];
    for (int i = 0; i < CS_COUNT(numbers); i++) {
        numbers[i] = i;
    }
    coshift_shuffle(&toy->random, numbers, n_series + 1);
    for (int k = 0; k < partition->n_tables; k++) {
        const unsigned set = partition->sets[k];
        cli_toy_table *table = &toy->tables[numbers[k]];
        for (unsigned rest = set; rest; rest &= rest - 1) {
            add_member(toy, __builtin_ctz(rest), numbers[k]);
        }
        coshift_shuffle(&toy->random, table->members, table->n_members);
        table->order = cli_toy_draw(&toy->random, model->exact_law[set], model->n_orders);
        table->knowledge = CLI_ORDER_KNOWN;
        table->unread = model->design.factorises && coshift_below(&toy->random, 2) == 0;
    }
    coshift_shuffle(&toy->random, toy->occupied, toy->n_occupied);
}

cli_toy_state cli_toy_chain_state(cli_toy_chain *toy) {
    cli_toy_state state = {{0}, {0}};
    for (int k = 0; k < toy->n_occupied; k++) {
        const cli_toy_table *table = table_with_order(toy, toy->occupied[k]);
        const unsigned set = set_mask(toy, (coshift_set){table->n_members, table->members});
        for (int i = 0; i < table->n_members; i++) {
            state.set[table->members[i]] = set;
            state.order[table->members[i]] = table->order;
        }
    }
    return state;
}
