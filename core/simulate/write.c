#include "simulate/simulate.h"

#include <coshift/kit/csv_text.h>

/* The values of the table's rows first..first+count-1 at one time, and the line's end. */
static void write_values(FILE *stream, const cs_table *table, int first, int count, int time) {
    for (int row = first; row < first + count; row++) {
        fputc(',', stream);
        if (!isnan(table->values[row][time])) {
            fprintf(stream, "%.17g", table->values[row][time]);
        }
    }
    fputc('\n', stream);
}

static void write_header(FILE *stream, const char *start, const char *const *names, int count) {
    fputs(start, stream);
    for (int i = 0; i < count; i++) {
        fputc(',', stream);
        coshift_csv_text(stream, names[i]);
    }
    fputc('\n', stream);
}

void cs_simulated_write(FILE *stream, const cs_table *table) {
    if (table->n_dims == 1) {
        write_header(stream, "time", table->names, table->n_series);
        for (int time = 0; time < table->n_times; time++) {
            fputs(table->time_labels[time], stream);
            write_values(stream, table, 0, table->n_series, time);
        }
        return;
    }
    write_header(stream, "series,time", table->dim_names, table->n_dims);
    for (int series = 0; series < table->n_series; series++) {
        for (int time = 0; time < table->n_times; time++) {
            coshift_csv_text(stream, table->names[series]);
            fprintf(stream, ",%s", table->time_labels[time]);
            write_values(stream, table, series * table->n_dims, table->n_dims, time);
        }
    }
}
