#include "base/sort.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static int ascending(const void *left, const void *right) {
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

enum { DIGIT_BITS = 11, N_DIGITS = 1 << DIGIT_BITS };

/* A digit of the number's bits, arranged so that they order as the numbers do. */
static size_t digit_of(double value, int shift) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    bits = bits >> 63 != 0 ? ~bits : bits | (uint64_t)1 << 63;
    return bits >> shift & (N_DIGITS - 1);
}

/* qsort takes seconds for millions of times, and cannot be interrupted. */
static void sort_by_digits(double *values, int count, double *spare) {
    for (int shift = 0; shift < 64; shift += DIGIT_BITS) {
        int starts[N_DIGITS + 1] = {0};
        for (int i = 0; i < count; i++) {
            starts[digit_of(values[i], shift) + 1]++;
        }
        if (starts[digit_of(values[0], shift) + 1] == count) {
            continue;
        }
        for (int digit = 1; digit < N_DIGITS; digit++) {
            starts[digit] += starts[digit - 1];
        }
        for (int i = 0; i < count; i++) {
            spare[starts[digit_of(values[i], shift)]++] = values[i];
        }
        memcpy(values, spare, (size_t)count * sizeof *values);
    }
}

/* Most files are in order already. */
void cs_sort(double *values, int count) {
    int n_sorted = 1;
    while (n_sorted < count && values[n_sorted - 1] <= values[n_sorted]) {
        n_sorted++;
    }
    double *spare =
        n_sorted < count && count > N_DIGITS ? malloc((size_t)count * sizeof *spare) : NULL;
    if (spare != NULL) {
        sort_by_digits(values, count, spare);
    } else if (n_sorted < count) {
        qsort(values, (size_t)count, sizeof *values, ascending);
    }
    free(spare);
}

int cs_sort_distinct(double *values, int count) {
    cs_sort(values, count);
    int n_distinct = 0;
    for (int i = 0; i < count; i++) {
        if (n_distinct == 0 || values[i] > values[n_distinct - 1]) {
            values[n_distinct++] = values[i];
        }
    }
    return n_distinct;
}
