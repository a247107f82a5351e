#include "toy_model.h"

/* Turns log weights into cumulative probabilities, and returns the log of their sum. */
static double accumulate(double *weights, unsigned count) {
    double log_total = -INFINITY;
    for (unsigned i = 0; i < count; i++) {
        log_total = coshift_log_add(log_total, weights[i]);
    }
    double sum = 0;
    for (unsigned i = 0; i < count; i++) {
        sum += exp(weights[i] - log_total);
        weights[i] = sum;
    }
    return log_total;
}

unsigned cli_toy_draw(coshift_random *random, const double *law, unsigned count) {
    const double target = coshift_uniform(random) * law[count - 1];
    unsigned low = 0;
    for (unsigned high = count - 1; low < high;) {
        const unsigned middle = (low + high) / 2;
        if (law[middle] < target) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* A fixed irregular number in (-1, 1). With no two terms alike, no mistake cancels. */
static double wobble(unsigned kind, unsigned index) {
    coshift_random random = coshift_random_stream(kind, index);
    return 2 * coshift_uniform(&random) - 1;
}

static double log_block(int series, int start, int end) {
    return -0.6 * (end - start) +
           0.7 * wobble(10U + (unsigned)series, (unsigned)(start * 16 + end));
}

static void list_order(cli_toy_model *model, unsigned order) {
    const cli_toy_design *design = &model->design;
    double blocks[CLI_TOY_SERIES] = {0};
    for (int start = 0, end = 1; end <= design->n_times; end++) {
        if (end < design->n_times && !(order >> (end - 1) & 1U)) {
            continue;
        }
        const int length = end - start;
        model->log_block_prior[order] +=
            design->forbids && length == 1
                ? -INFINITY
                : -0.7 + 0.5 * wobble(1, (unsigned)start) + 0.4 * wobble(2, (unsigned)length);
        for (int i = 0; i < design->n_series; i++) {
            blocks[i] += log_block(i, start, end);
        }
        start = end;
    }
    model->log_prior[order] =
        model->log_block_prior[order] + 0.6 * wobble(3, (unsigned)__builtin_popcount(order));
    for (unsigned set = 1; set < 1U << design->n_series; set++) {
        const int i = __builtin_ctz(set);
        const unsigned rest = set & (set - 1);
        /* A likelihood that differs from its stand-in both steadily and from order to order. */
        const double gap =
            0.25 * __builtin_popcount(order) + 0.6 * wobble(20U + (unsigned)i, order);
        model->log_blocks[set][order] = model->log_blocks[rest][order] + blocks[i];
        model->log_likelihood[set][order] =
            model->log_likelihood[rest][order] + blocks[i] + (design->factorises ? 0 : gap);
    }
}

/* Seats each series at every table so far, and at a new one. */
static void list_partitions(cli_toy_model *model, cli_toy_partition partition, int series) {
    if (series == model->design.n_series) {
        model->partitions[model->n_partitions++] = partition;
        return;
    }
    for (int table = 0; table <= partition.n_tables; table++) {
        cli_toy_partition seated = partition;
        seated.sets[table] |= 1U << series;
        seated.n_tables += table == partition.n_tables;
        list_partitions(model, seated, series + 1);
    }
}

void cli_toy_model_make(const cli_toy_design *design, cli_toy_model *model) {
    *model = (cli_toy_model){.design = *design, .n_orders = 1U << (design->n_times - 1)};
    for (unsigned order = 0; order < model->n_orders; order++) {
        list_order(model, order);
    }
    double log_total = -INFINITY;
    for (unsigned order = 0; order < model->n_orders; order++) {
        log_total = coshift_log_add(log_total, model->log_prior[order]);
    }
    for (unsigned order = 0; order < model->n_orders; order++) {
        model->log_prior[order] -= log_total;
    }

    double log_exact_evidence[CLI_TOY_SETS] = {0};
    for (unsigned set = 0; set < 1U << design->n_series; set++) {
        for (unsigned order = 0; order < model->n_orders; order++) {
            const double log_prior = model->log_prior[order];
            model->blocks_law[set][order] = log_prior + model->log_blocks[set][order];
            model->exact_law[set][order] = log_prior + model->log_likelihood[set][order];
        }
        const double log_evidence = accumulate(model->blocks_law[set], model->n_orders);
        model->log_evidence[set] = set == 0 ? 0 : log_evidence;
        log_exact_evidence[set] = accumulate(model->exact_law[set], model->n_orders);
    }

    for (int k = 1; k <= design->n_series; k++) {
        const bool forbidden = design->forbids && k == design->n_series;
        model->by_count[k] = forbidden ? -INFINITY : 0.3 * k + 0.5 * wobble(4, (unsigned)k);
        model->by_size[k] = lgamma(k - 0.3) + 0.3 * wobble(5, (unsigned)k);
    }
    list_partitions(model, (cli_toy_partition){0}, 0);
    for (int p = 0; p < model->n_partitions; p++) {
        const cli_toy_partition *partition = &model->partitions[p];
        model->partition_law[p] = model->by_count[partition->n_tables];
        for (int table = 0; table < partition->n_tables; table++) {
            const unsigned set = partition->sets[table];
            model->partition_law[p] +=
                model->by_size[__builtin_popcount(set)] + log_exact_evidence[set];
        }
    }
    accumulate(model->partition_law, (unsigned)model->n_partitions);
}

double cli_toy_log_posterior(const cli_toy_model *model, const cli_toy_state *state) {
    double sum = 0;
    int n_tables = 0;
    for (int i = 0; i < model->design.n_series; i++) {
        const unsigned set = state->set[i];
        if (__builtin_ctz(set) == i) {
            n_tables++;
            sum += model->by_size[__builtin_popcount(set)] + model->log_prior[state->order[i]] +
                   model->log_likelihood[set][state->order[i]];
        }
    }
    return sum + model->by_count[n_tables];
}
