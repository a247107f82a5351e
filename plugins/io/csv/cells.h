/* Cells of the result tables. All but put_integer start with a comma. */
#ifndef CSV_CELLS_H
#define CSV_CELLS_H

#include <coshift/kit/csv_text.h>
#include <coshift/result.h>

#include <math.h>

/* Most cells are integers or probabilities, and printf would be most of a short run's time. */
static inline void put_integer(FILE *file, char before, long value) {
    char digits[24];
    size_t start = sizeof digits;
    do {
        digits[--start] = (char)('0' + value % 10);
        value /= 10;
    } while (value > 0);
    if (before != '\0') {
        digits[--start] = before;
    }
    fwrite_unlocked(digits + start, 1, sizeof digits - start, file);
}

/* Six decimals, less the trailing zeros. */
static inline void put_fixed(FILE *file, double value) {
    if (!(fabs(value) < 1e12)) {
        fprintf(file, isnan(value) ? "," : ",%.15g", value);
        return;
    }
    const long millionths = (long)(fabs(value) * 1e6 + 0.5);
    putc_unlocked(',', file);
    put_integer(file, value < 0 && millionths > 0 ? '-' : '\0', millionths / 1000000);
    long rest = millionths % 1000000;
    if (rest > 0) {
        putc_unlocked('.', file);
    }
    for (long unit = 100000; rest > 0; rest %= unit, unit /= 10) {
        putc_unlocked((int)('0' + rest / unit), file);
    }
}

static inline void put_text(FILE *file, const char *text) {
    fputc(',', file);
    coshift_csv_text(file, text);
}

static inline void put_interval(FILE *file, coshift_interval interval) {
    /* Enough digits to tell the ends apart when a level dwarfs its spread. */
    const double ratio = fabs(interval.mean) / (interval.upper - interval.lower);
    const int digits = ratio > 1 && isfinite(ratio) ? (int)fmin(17, 6 + log10(ratio)) : 6;
    const double values[] = {interval.mean, interval.lower, interval.upper};
    for (int i = 0; i < 3; i++) {
        fprintf(file, isfinite(values[i]) ? ",%.*g" : ",", digits, values[i]);
    }
}

#endif
