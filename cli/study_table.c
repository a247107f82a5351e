#include "study_table.h"

#include "terminal.h"
#include "terminal_text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* Text, with the header in row 0 and a row for each cell. */
typedef struct grid {
    cs_arena arena;
    int n_rows;
    int n_columns;
    const char **entries; /* [column * n_rows + row] */
} grid;

/* Returns the entries below the header. */
static const char **add_column(grid *self, const char *header) {
    const char **column = self->entries + (ptrdiff_t)self->n_columns++ * self->n_rows;
    column[0] = header;
    return column + 1;
}

static const char *format_score(cs_arena *arena, double mean, double error, bool is_share) {
    if (isnan(mean)) {
        return "-";
    }
    const int decimals = is_share || mean < 1 ? 3 : mean < 10 ? 2 : mean < 100 ? 1 : 0;
    return isnan(error) ? cs_format(arena, "%.*f", decimals, mean)
                        : cs_format(arena, "%.*f (%.*f)", decimals, mean, decimals, error);
}

static void add_score(grid *self, const coshift_study *study, cs_score score) {
    const char **column = add_column(self, cs_score_names[score]);
    bool applies = false;
    for (int cell = 0; cell < study->n_cells; cell++) {
        const int at = cell * CS_N_SCORES + (int)score;
        column[cell] = format_score(&self->arena, study->means[at], study->standard_errors[at],
                                    score <= CS_SCORE_CHANGE_F1);
        applies = applies || !isnan(study->means[at]);
    }
    self->n_columns -= !applies;
}

static void add_outcomes(grid *self, const cs_tables *tables) {
    const char **column = add_column(self, "converged");
    for (int cell = 0; cell < tables->study.n_cells; cell++) {
        const cs_cell_tally *tally = &tables->tallies[cell];
        const char *failed =
            tally->failed > 0 ? cs_format(&self->arena, ", %d failed", tally->failed) : "";
        column[cell] = cs_format(&self->arena, "%d/%d%s%s", tally->converged, tally->finished,
                                 tally->approximate ? ", approximate" : "", failed ? failed : "");
    }
}

static const char *last_part(const char *key) {
    const char *dot = strrchr(key, '.');
    return dot != NULL ? dot + 1 : key;
}

/* A long key is cut to its last part, if that is a word which tells it from the others. */
static const char *key_header(const coshift_study *study, int key) {
    enum { LONG_KEY = 20 };
    const char *part = last_part(study->keys[key]);
    bool serves = strlen(study->keys[key]) > LONG_KEY && isalpha((unsigned char)*part);
    for (int other = 0; other < study->n_keys; other++) {
        serves = serves && (other == key || strcmp(last_part(study->keys[other]), part) != 0);
    }
    return serves ? part : study->keys[key];
}

static void fill(grid *self, const cs_tables *tables) {
    static const cs_score shown[] = {CS_SCORE_BINDER,        CS_SCORE_VI,
                                     CS_SCORE_ADJUSTED_RAND, CS_SCORE_CHANGE_F1,
                                     CS_SCORE_N_CLUSTERS,    CS_SCORE_ESS_PER_SECOND,
                                     CS_SCORE_SECONDS};
    const coshift_study *study = &tables->study;
    const char **numbers = add_column(self, "cell");
    for (int cell = 0; cell < study->n_cells; cell++) {
        numbers[cell] = cs_format(&self->arena, "%d", cell + 1);
    }
    for (int key = 0; key < study->n_keys; key++) {
        const char **column = add_column(self, key_header(study, key));
        for (int cell = 0; cell < study->n_cells; cell++) {
            column[cell] = study->settings[cell * study->n_keys + key];
        }
    }
    for (int i = 0; i < CS_COUNT(shown); i++) {
        add_score(self, study, shown[i]);
    }
    add_outcomes(self, tables);
}

static void print_grid(FILE *stream, const grid *self, int *widths) {
    for (int i = 0; i < self->n_columns * self->n_rows; i++) {
        const int width = cli_text_width(self->entries[i]);
        if (width > widths[i / self->n_rows]) {
            widths[i / self->n_rows] = width;
        }
    }
    for (int row = 0; row < self->n_rows; row++) {
        for (int column = 0, padding = 0; column < self->n_columns; column++) {
            const char *entry = self->entries[column * self->n_rows + row];
            fprintf(stream, "%*s", padding, "");
            cli_print_text(stream, entry);
            padding = widths[column] - cli_text_width(entry) + 2;
        }
        fputc('\n', stream);
    }
}

coshift_status cli_print_study(coshift_context *context, FILE *stream, const cs_tables *tables) {
    const coshift_study *study = &tables->study;
    const int most_columns = study->n_keys + CS_N_SCORES + 2;
    grid self = {.n_rows = study->n_cells + 1};
    self.entries = CS_NEW(&self.arena, const char *, (int64_t)most_columns *self.n_rows);
    int *widths = CS_NEW(&self.arena, int, most_columns);
    if (!self.arena.failed) {
        fill(&self, tables);
    }
    const coshift_status status = cs_check_arena(context, &self.arena);
    if (status == COSHIFT_OK) {
        fprintf(stream, "Mean (standard error) over %d replicate%s\n\n", study->n_replicates,
                study->n_replicates == 1 ? "" : "s");
        print_grid(stream, &self, widths);
    }
    cs_arena_free(&self.arena);
    return status;
}
