#include "study/scores.h"

#include <math.h>
#include <stdlib.h>

/* Sums over the classes of a partition. */
typedef struct class_sums {
    double pairs;       /* size * (size - 1) / 2 */
    double information; /* size * log2(size) */
} class_sums;

static int compare_codes(const void *left, const void *right) {
    const int64_t one = *(const int64_t *)left;
    const int64_t other = *(const int64_t *)right;
    return (one > other) - (one < other);
}

/* Two items share a class when both labellings agree on them. codes is scratch. */
static class_sums sum_classes(const int *one, const int *other, int count, int64_t *codes) {
    for (int i = 0; i < count; i++) {
        codes[i] = (int64_t)one[i] << 32 | other[i];
    }
    qsort(codes, (size_t)count, sizeof *codes, compare_codes);
    class_sums sums = {0, 0};
    for (int end = 1, start = 0; end <= count; end++) {
        if (end == count || codes[end] != codes[start]) {
            const double size = end - start;
            sums.pairs += size * (size - 1) / 2;
            sums.information += size * log2(size);
            start = end;
        }
    }
    return sums;
}

cs_agreement cs_compare_partitions(cs_arena *arena, const int *one, const int *other, int count) {
    int64_t *codes = CS_NEW(arena, int64_t, count);
    if (codes == NULL) {
        return (cs_agreement){NAN, NAN, NAN};
    }
    const class_sums first = sum_classes(one, one, count, codes);
    const class_sums second = sum_classes(other, other, count, codes);
    const class_sums both = sum_classes(one, other, count, codes);
    const double n = count;
    const double discordant = first.pairs + second.pairs - 2 * both.pairs;
    if (discordant == 0) {
        return (cs_agreement){0, 0, 1};
    }
    const double by_chance = first.pairs * second.pairs / (n * (n - 1) / 2);
    return (cs_agreement){.binder = 2 * discordant / (n * n),
                          .vi = (first.information + second.information - 2 * both.information) / n,
                          .adjusted_rand = (both.pairs - by_chance) /
                                           ((first.pairs + second.pairs) / 2 - by_chance)};
}

int cs_count_matches(coshift_order one, coshift_order other, int tolerance) {
    int matches = 0;
    for (int i = 0, j = 0; i < one.n_changes && j < other.n_changes;) {
        const int gap = one.changes[i] - other.changes[j];
        matches += abs(gap) <= tolerance;
        i += gap <= tolerance;
        j += gap >= -tolerance;
    }
    return matches;
}
