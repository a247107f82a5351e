/* order_moves, move_series and split_merge against posteriors summed over every tuple of orders. */
#include "support/harness.h"
#include "support/small_posteriors.h"

#include <math.h>

#define UNGUIDED TEST_FIXTURES "/unguided_ou.so"
#define MISGUIDED TEST_FIXTURES "/misguided_ou.so"

static const char *sampler(const char *proposals, int draws) {
    return test_format("{proposals: [%s], warmup: 100, thin: 1, draws: %d}", proposals, draws);
}

/* One attempt of each kind in a sweep, since these posteriors are small. */
#define MOVE_SERIES "{plugin: move_series, redraws: 1}"
#define SPLIT_MERGE "{plugin: split_merge, attempts: 2}"
#define ALL_MOVES "order_moves, " MOVE_SERIES ", " SPLIT_MERGE

static void the_moves_are_exact_under_every_prior(void **state) {
    (void)state;
    for (int index = 0; index < 5; index++) {
        assert_small_posterior(index, MISGUIDED, sampler(ALL_MOVES, 6000));
    }
}

static void the_default_mix_is_exact_without_a_stand_in(void **state) {
    (void)state;
    assert_small_posterior(0, UNGUIDED, "{warmup: 100, thin: 1, draws: 5000}");
}

static void each_move_of_series_is_exact_alone(void **state) {
    (void)state;
    static const char *const moves[] = {"{plugin: move_series, redraws: 0}",
                                        "{plugin: move_series, redraws: 1, annealing: 2}",
                                        "{plugin: split_merge, annealing: 2}"};
    for (int i = 0; i < 3; i++) {
        assert_small_posterior(0, MISGUIDED,
                               sampler(test_format("order_moves, %s", moves[i]), 8000));
    }
}

enum { N_SERIES = 3, N_TIMES = 6, N_ORDERS = 1 << (N_TIMES - 1) };
static const double counts[N_SERIES][N_TIMES] = {
    {6, 8, 7, 19, 24, 30}, {9, 7, NAN, 15, 22, 21}, {12, 17, 20, 22, 9, 8}};
static const double change_rate = 0.25;

static void start_epidemic(test_run *run, const char *integration, const char *settings) {
    test_plan(run, test_format("kernel: {plugin: sir_dsa, temper: 1, %s}\n"
                               "order_prior: {plugin: geometric, rate: %g}\nsampler: %s\n",
                               integration, change_rate, settings));
    test_table(run, &counts[0][0], N_SERIES, 1, N_TIMES);
}

/* Bit t - 1 of an order's number is a change at time t. */
static double order_prior(int number) {
    const int n_changes = __builtin_popcount((unsigned)number);
    return pow(change_rate, n_changes) * pow(1 - change_rate, N_TIMES - 1 - n_changes);
}

/* Relative to the order without a change. */
static void find_likelihoods(const char *integration, double likelihoods[N_SERIES][N_ORDERS]) {
    static _Alignas(64) char scratch[16384];
    test_run run = {0};
    start_epidemic(&run, integration, "{}");
    const coshift_whole_order *whole = cs_ability(run.plan.kernel->descriptor, COSHIFT_WHOLE_ORDER);
    for (int series = 0; series < N_SERIES; series++) {
        const void *model = test_kernel_state(&run, series);
        assert_true(whole->scratch_size(model, N_TIMES) <= sizeof scratch);
        double base = 0;
        for (int number = 0; number < N_ORDERS; number++) {
            int changes[N_TIMES];
            coshift_order order = {0, changes};
            for (int t = 1; t < N_TIMES; t++) {
                changes[order.n_changes] = t;
                order.n_changes += number >> (t - 1) & 1;
            }
            const double score = whole->score(model, order, &(coshift_latent){0}, scratch);
            base = number == 0 ? score : base;
            likelihoods[series][number] = exp(score - base);
        }
    }
    test_run_free(&run);
}

typedef struct posterior {
    double similarity[N_SERIES][N_SERIES];
    double change[N_SERIES][N_TIMES];
    double total;
} posterior;

/* The weight of a tuple of orders: a Polya urn of concentration 1, or what detection assumes. */
static double tuple_prior(const int *orders, coshift_task task) {
    double weight = 1;
    for (int i = 0; i < N_SERIES; i++) {
        int equal = 0;
        for (int j = 0; j < i; j++) {
            equal += orders[j] == orders[i];
        }
        const bool may_be_new = task != COSHIFT_DETECT_JOINT || i == 0;
        weight *= may_be_new * order_prior(orders[i]) + (task == COSHIFT_DETECT_EACH ? 0 : equal);
    }
    return weight;
}

static posterior enumerate(const char *integration, coshift_task task) {
    double likelihoods[N_SERIES][N_ORDERS];
    find_likelihoods(integration, likelihoods);
    posterior sums = {{{0}}, {{0}}, 0};
    for (int tuple = 0; tuple < N_ORDERS * N_ORDERS * N_ORDERS; tuple++) {
        const int orders[N_SERIES] = {tuple % N_ORDERS, tuple / N_ORDERS % N_ORDERS,
                                      tuple / N_ORDERS / N_ORDERS};
        double weight = tuple_prior(orders, task);
        for (int i = 0; i < N_SERIES; i++) {
            weight *= likelihoods[i][orders[i]];
        }
        sums.total += weight;
        for (int i = 0; i < N_SERIES; i++) {
            for (int j = 0; j < N_SERIES; j++) {
                sums.similarity[i][j] += weight * (orders[i] == orders[j]);
            }
            for (int t = 1; t < N_TIMES; t++) {
                sums.change[i][t] += weight * (orders[i] >> (t - 1) & 1);
            }
        }
    }
    return sums;
}

static void assert_chain_matches(const posterior *exact, const char *integration,
                                 const char *settings, coshift_task task) {
    test_run run = {0};
    start_epidemic(&run, integration, settings);
    const coshift_result *result = test_analyse(&run, task);
    for (int i = 0; i < N_SERIES; i++) {
        for (int j = 0; j < N_SERIES && task == COSHIFT_CLUSTER; j++) {
            assert_near(result->similarity[i * N_SERIES + j],
                        exact->similarity[i][j] / exact->total, 0.02);
        }
        for (int t = 0; t < N_TIMES; t++) {
            assert_near(result->change_probability[i * N_TIMES + t],
                        exact->change[i][t] / exact->total, 0.02);
        }
    }
    test_run_free(&run);
}

static void a_short_epidemic_matches_all_its_orders(void **state) {
    (void)state;
    const posterior exact = enumerate("integration: laplace", COSHIFT_CLUSTER);
    assert_chain_matches(&exact, "integration: laplace", sampler(ALL_MOVES, 4000), COSHIFT_CLUSTER);
}

static void each_kind_of_order_move_is_exact_alone(void **state) {
    (void)state;
    const posterior each = enumerate("integration: laplace", COSHIFT_DETECT_EACH);
    const posterior joint = enumerate("integration: laplace", COSHIFT_DETECT_JOINT);
    assert_chain_matches(&each, "integration: laplace",
                         sampler("{plugin: order_moves, redraws: 0, local_moves: 20}", 5000),
                         COSHIFT_DETECT_EACH);
    assert_chain_matches(&joint, "integration: laplace",
                         sampler("{plugin: order_moves, redraws: 5, local_moves: 0}", 5000),
                         COSHIFT_DETECT_JOINT);
}

/* A narrow prior on i0 leaves each order one mode, so that the noise of one draw is wide but has
 * light tails, and a short chain does not stick. */
#define IMPORTANCE "integration: importance, i0_prior: {log_sd: 0.5}, "

static void a_single_importance_draw_still_targets_the_exact_posterior(void **state) {
    (void)state;
    const posterior exact = enumerate(IMPORTANCE "draws: 3000", COSHIFT_CLUSTER);
    assert_chain_matches(&exact, IMPORTANCE "draws: 1", sampler(ALL_MOVES, 4000), COSHIFT_CLUSTER);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_moves_are_exact_under_every_prior),
        cmocka_unit_test(the_default_mix_is_exact_without_a_stand_in),
        cmocka_unit_test(each_move_of_series_is_exact_alone),
        cmocka_unit_test(a_short_epidemic_matches_all_its_orders),
        cmocka_unit_test(each_kind_of_order_move_is_exact_alone),
        cmocka_unit_test(a_single_importance_draw_still_targets_the_exact_posterior),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
