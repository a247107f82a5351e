#include "support/harness.h"

#include "study/scores.h"

#include <coshift/random.h>

#include <stdlib.h>

enum { MOST = 9 };

/* From the definitions, pair by pair and item by item. */
static cs_agreement by_definition(const int *one, const int *other, int n) {
    double pairs[2][2] = {{0}};
    double vi = 0;
    for (int i = 0; i < n; i++) {
        double with[2][2] = {{0}};
        for (int j = 0; j < n; j++) {
            with[one[i] == one[j]][other[i] == other[j]]++;
            pairs[one[i] == one[j]][other[i] == other[j]] += j < i;
        }
        vi += log2((with[1][0] + with[1][1]) * (with[0][1] + with[1][1]) / pow(with[1][1], 2)) / n;
    }
    const double both = pairs[1][1];
    const double neither = pairs[0][0];
    const double discordant = pairs[0][1] + pairs[1][0];
    const double spread = (neither + pairs[0][1]) * (pairs[0][1] + both) +
                          (neither + pairs[1][0]) * (pairs[1][0] + both);
    return (cs_agreement){
        2 * discordant / (n * n), vi,
        discordant == 0 ? 1 : 2 * (both * neither - pairs[0][1] * pairs[1][0]) / spread};
}

static void partition_scores_match_their_definitions(void **state) {
    (void)state;
    cs_arena arena = {0};
    coshift_random random = coshift_random_stream(1, 0);
    for (int trial = 0; trial < 500; trial++) {
        const int n = 1 + trial % MOST;
        int one[MOST];
        int other[MOST];
        for (int i = 0; i < n; i++) {
            one[i] = coshift_below(&random, 1 + trial % 4);
            other[i] = 70 * coshift_below(&random, 1 + trial % 5);
        }
        const cs_agreement found = cs_compare_partitions(&arena, one, other, n);
        const cs_agreement expected = by_definition(one, other, n);
        assert_near(found.binder, expected.binder, 1e-12);
        assert_near(found.vi, expected.vi, 1e-12);
        assert_near(found.adjusted_rand, expected.adjusted_rand, 1e-12);
    }
    cs_arena_free(&arena);
}

static void one_cluster_for_the_paper_s_groups_loses_0_66(void **state) {
    (void)state;
    cs_arena arena = {0};
    const int groups[10] = {0, 0, 0, 0, 1, 1, 1, 2, 2, 2};
    const int together[10] = {0};
    assert_near(cs_compare_partitions(&arena, together, groups, 10).binder, 0.66, 1e-12);
    cs_arena_free(&arena);
}

static int best_matching(coshift_order one, coshift_order other, int tolerance, unsigned used) {
    if (one.n_changes == 0) {
        return 0;
    }
    const coshift_order rest = {one.n_changes - 1, one.changes + 1};
    int best = best_matching(rest, other, tolerance, used);
    for (int j = 0; j < other.n_changes; j++) {
        if (!(used >> j & 1) && abs(one.changes[0] - other.changes[j]) <= tolerance) {
            const int count = 1 + best_matching(rest, other, tolerance, used | 1U << j);
            best = count > best ? count : best;
        }
    }
    return best;
}

static void changes_are_matched_one_to_one_and_fully(void **state) {
    (void)state;
    coshift_random random = coshift_random_stream(2, 0);
    for (int trial = 0; trial < 500; trial++) {
        int changes[2][5];
        coshift_order orders[2];
        for (int side = 0; side < 2; side++) {
            orders[side] = (coshift_order){coshift_below(&random, 6), changes[side]};
            for (int i = 0, time = 0; i < orders[side].n_changes; i++) {
                changes[side][i] = time += 1 + coshift_below(&random, 5);
            }
        }
        assert_int_equal(cs_count_matches(orders[0], orders[1], trial % 4),
                         best_matching(orders[0], orders[1], trial % 4, 0));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(partition_scores_match_their_definitions),
        cmocka_unit_test(one_cluster_for_the_paper_s_groups_loses_0_66),
        cmocka_unit_test(changes_are_matched_one_to_one_and_fully)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
