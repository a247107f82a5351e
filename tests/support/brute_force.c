#include "support/brute_force.h"

#include <math.h>

typedef struct sums {
    double likelihood[BRUTE_SERIES][BRUTE_ORDERS];
    double prior[BRUTE_ORDERS];
    double evidence;
    double together[BRUTE_SERIES][BRUTE_SERIES];
    double changed[BRUTE_SERIES][BRUTE_TIMES];
} sums;

coshift_order brute_order(int bits, int *buffer) {
    coshift_order order = {0, buffer};
    for (int time = 1; time < BRUTE_TIMES; time++) {
        if (bits >> (time - 1) & 1) {
            buffer[order.n_changes++] = time;
        }
    }
    return order;
}

double brute_likelihood(test_run *run, int series, coshift_order order) {
    const coshift_descriptor *descriptor = run->plan.kernel->descriptor;
    const coshift_kernel *kernel = descriptor->table;
    const coshift_whole_order *whole = cs_ability(descriptor, COSHIFT_WHOLE_ORDER);
    void *state = test_kernel_state(run, series);
    double total = 0;
    if (whole != NULL) {
        const int64_t size = (int64_t)whole->scratch_size(state, order.n_changes) + 64;
        total = whole->score(state, order, &(coshift_latent){0}, CS_NEW(&run->arena, char, size));
    }
    for (int block = 0; whole == NULL && block <= order.n_changes; block++) {
        total += kernel->block(state, coshift_block_start(order, block),
                               coshift_block_end(order, block, BRUTE_TIMES));
    }
    if (kernel->destroy != NULL) {
        kernel->destroy(state);
    }
    return exp(total);
}

static void add_partition(sums *all, const int *labels, int n_tables, double probability) {
    for (int tuple = 0; tuple < 1 << 3 * n_tables; tuple++) {
        double weight = probability;
        int bits[BRUTE_SERIES];
        for (int table = 0; table < n_tables; table++) {
            weight *= all->prior[tuple >> 3 * table & 7];
        }
        for (int i = 0; i < BRUTE_SERIES; i++) {
            bits[i] = tuple >> 3 * labels[i] & 7;
            weight *= all->likelihood[i][bits[i]];
        }
        all->evidence += weight;
        for (int i = 0; i < BRUTE_SERIES; i++) {
            for (int j = 0; j < BRUTE_SERIES; j++) {
                all->together[i][j] += bits[i] == bits[j] ? weight : 0;
            }
            for (int time = 1; time < BRUTE_TIMES; time++) {
                all->changed[i][time] += bits[i] >> (time - 1) & 1 ? weight : 0;
            }
        }
    }
}

static void seat_the_rest(sums *all, brute_model model, int *labels, int seated, int n_tables) {
    if (seated == BRUTE_SERIES) {
        add_partition(all, labels, n_tables, model.partition_probability(labels, n_tables));
        return;
    }
    for (labels[seated] = 0; labels[seated] <= n_tables; labels[seated]++) {
        seat_the_rest(all, model, labels, seated + 1, n_tables + (labels[seated] == n_tables));
    }
}

void assert_brute_force(test_run *run, brute_model model) {
    sums all = {0};
    for (int bits = 0; bits < BRUTE_ORDERS; bits++) {
        int buffer[BRUTE_TIMES];
        const coshift_order order = brute_order(bits, buffer);
        all.prior[bits] = model.order_probability(order);
        for (int i = 0; i < BRUTE_SERIES; i++) {
            all.likelihood[i][bits] = brute_likelihood(run, i, order);
        }
    }
    int labels[BRUTE_SERIES];
    seat_the_rest(&all, model, labels, 0, 0);

    const coshift_result *result = test_analyse(run, COSHIFT_CLUSTER);
    for (int i = 0; i < BRUTE_SERIES; i++) {
        for (int j = 0; j < BRUTE_SERIES; j++) {
            assert_near(result->similarity[i * BRUTE_SERIES + j], all.together[i][j] / all.evidence,
                        0.02);
        }
        for (int time = 0; time < BRUTE_TIMES; time++) {
            assert_near(result->change_probability[i * BRUTE_TIMES + time],
                        all.changed[i][time] / all.evidence, 0.02);
        }
    }
    if (run->plan.settings.method == CS_METHOD_EXACT) {
        assert_near(result->log_evidence, log(all.evidence), 1e-6);
    }
}
