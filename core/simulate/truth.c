#include "simulate/truth.h"

#include "config/value.h"
#include "data/text.h"

#include <coshift/kit/csv_text.h>

#include <stdlib.h>
#include <string.h>
#include <strings.h>

void cs_truth_write(FILE *stream, const cs_truth *truth, const cs_table *table) {
    fputs("series,cluster,changes\n", stream);
    for (int i = 0; i < truth->n_series; i++) {
        coshift_csv_text(stream, truth->names[i]);
        fprintf(stream, ",%d,", truth->cluster_of[i] + 1);
        for (int j = 0; j < truth->orders[i].n_changes; j++) {
            fprintf(stream, "%s%s", j > 0 ? ";" : "",
                    table->time_labels[truth->orders[i].changes[j]]);
        }
        fputc('\n', stream);
    }
}

static char *trim(char *text) {
    text += strspn(text, " \t");
    for (size_t end = strlen(text); end > 0 && strchr(" \t", text[end - 1]) != NULL; end--) {
        text[end - 1] = '\0';
    }
    return text;
}

/* Unquotes one field in place, and steps past it. *ending gets the character that ended it. */
static char *take_field(char **cursor, int *line, char *ending) {
    char *const field = *cursor;
    char *from = field;
    char *to = field;
    bool quoted = *from == '"';
    for (from += quoted; *from != '\0' && (quoted || strchr(",\r\n", *from) == NULL); from++) {
        if (quoted && *from == '"' && from[1] != '"') {
            quoted = false;
            continue;
        }
        from += quoted && *from == '"';
        *line += *from == '\n';
        *to++ = *from;
    }
    from += from[0] == '\r' && from[1] == '\n';
    *ending = *from;
    *cursor = from + (*from != '\0');
    *to = '\0';
    return trim(field);
}

/* A list of rows, each a list of fields that knows its line. Blank rows are dropped. */
static cs_value *split_rows(cs_arena *arena, char *text, const char *path) {
    cs_value place = {.file = path, .line = 1};
    cs_value *rows = cs_value_new(arena, CS_LIST, NULL, &place);
    while (*text != '\0' && !arena->failed) {
        cs_value *row = cs_value_new(arena, CS_LIST, NULL, &place);
        bool blank = true;
        for (char ending = ','; ending == ',';) {
            const char *field = take_field(&text, &place.line, &ending);
            cs_value_append(arena, row, cs_value_new(arena, CS_SCALAR, field, &place));
            blank = blank && field[0] == '\0';
        }
        if (!blank) {
            cs_value_append(arena, rows, row);
        }
        place.line++;
    }
    return rows;
}

static int find_column(const cs_value *header, const char *name) {
    for (int i = 0; i < header->count; i++) {
        if (strcasecmp(header->items[i]->text, name) == 0) {
            return i;
        }
    }
    return -1;
}

static const char *field_of(const cs_value *row, int column) {
    return column < row->count ? row->items[column]->text : "";
}

/* The writers put an apostrophe before a name that a spreadsheet would take for a formula. */
static const char *unguard(const char *name) {
    return name[0] == '\'' && coshift_looks_like_formula(name + 1) ? name + 1 : name;
}

static coshift_status read_changes(coshift_context *context, const cs_value *row, int column,
                                   const cs_table *table, cs_arena *arena, coshift_order *order) {
    char *labels = cs_copy_text(arena, field_of(row, column));
    int *changes = CS_NEW(arena, int, (int64_t)strlen(field_of(row, column)) / 2 + 1);
    CS_TRY(cs_check_arena(context, arena));
    *order = (coshift_order){0, changes};
    char *rest = NULL;
    int time = 1;
    for (char *item = strtok_r(labels, ";", &rest); item != NULL;
         item = strtok_r(NULL, ";", &rest)) {
        const char *label = trim(item);
        while (time < table->n_times && strcmp(table->time_labels[time], label) != 0) {
            time++;
        }
        if (time >= table->n_times) {
            return cs_value_fail(
                context, row,
                "the change '%s' is not a time of the data after '%s'; list the "
                "changes in order, joined by ';', in the form of '%s'",
                label, table->time_labels[order->n_changes > 0 ? changes[order->n_changes - 1] : 0],
                table->time_labels[table->n_times - 1]);
        }
        changes[order->n_changes++] = time++;
    }
    return COSHIFT_OK;
}

static int index_of(const char *const *texts, int count, const char *text) {
    int index = 0;
    while (index < count && strcmp(texts[index], text) != 0) {
        index++;
    }
    return index;
}

static coshift_status read_rows(coshift_context *context, const cs_value *rows,
                                const cs_table *table, cs_truth *truth) {
    const int series_column = rows->count > 1 ? find_column(rows->items[0], "series") : -1;
    const int cluster_column = rows->count > 1 ? find_column(rows->items[0], "cluster") : -1;
    if (series_column < 0 || cluster_column < 0) {
        return cs_value_fail(context, rows,
                             "a truth file has the header series,cluster or "
                             "series,cluster,changes, and a row for each series");
    }
    const int changes_column = find_column(rows->items[0], "changes");
    const char **clusters = CS_NEW(&truth->arena, const char *, rows->count);
    truth->names = CS_NEW(&truth->arena, const char *, rows->count);
    truth->cluster_of = CS_NEW(&truth->arena, int, rows->count);
    truth->orders = changes_column < 0 ? NULL : CS_NEW(&truth->arena, coshift_order, rows->count);
    CS_TRY(cs_check_arena(context, &truth->arena));
    for (int i = 0; i + 1 < rows->count; i++) {
        const cs_value *row = rows->items[i + 1];
        const char *cluster = field_of(row, cluster_column);
        truth->names[i] = unguard(field_of(row, series_column));
        if (row->count > rows->items[0]->count) {
            return cs_value_fail(context, row, "more fields than the header; join changes by ';'");
        }
        if (cluster[0] == '\0' || index_of(truth->names, i, truth->names[i]) < i) {
            return cs_value_fail(context, row, "series '%s' %s", truth->names[i],
                                 cluster[0] == '\0' ? "has no cluster" : "is listed twice");
        }
        truth->cluster_of[i] = index_of(clusters, truth->n_clusters, cluster);
        if (truth->cluster_of[i] == truth->n_clusters) {
            clusters[truth->n_clusters++] = cluster;
        }
        if (truth->orders != NULL) {
            CS_TRY(read_changes(context, row, changes_column, table, &truth->arena,
                                &truth->orders[i]));
        }
        truth->n_series++;
    }
    return COSHIFT_OK;
}

coshift_status cs_truth_read(coshift_context *context, const char *path, const cs_table *table,
                             cs_truth *truth) {
    const char *text = NULL;
    size_t length = 0;
    CS_TRY(cs_read_config_text(context, &truth->arena, path, &text, &length));
    char *copy = cs_copy_text(&truth->arena, text);
    CS_TRY(cs_check_arena(context, &truth->arena));
    const cs_value *rows = split_rows(&truth->arena, copy, path);
    CS_TRY(cs_check_arena(context, &truth->arena));
    return read_rows(context, rows, table, truth);
}

void cs_truth_free(cs_truth *truth) {
    cs_arena_free(&truth->arena);
    *truth = (cs_truth){0};
}
