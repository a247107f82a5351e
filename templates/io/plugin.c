/* A coshift reader and a writer. A config names each by itself; delete the one that you do not
 * need. */
#include <coshift/reader.h>
#include <coshift/writer.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Reads lines of "SERIES TIME VALUE", in any order. The host has opened and decoded the file, and
 * afterwards it parses the times and puts them on a grid. */
static coshift_status read_lines(const coshift_host *host, coshift_input *input) {
    const char *next = input->text;
    for (int place = 1; *next; place++) {
        char line[256];
        const size_t length = strcspn(next, "\n");
        if (length >= sizeof line) {
            return host->fail(host, COSHIFT_BAD_DATA, "line %d: too long", place);
        }
        memcpy(line, next, length);
        line[length] = '\0';
        next += length + (next[length] == '\n');

        char name[sizeof line], time[sizeof line], number[sizeof line], more[2];
        const int n_words = sscanf(line, "%255s %255s %255s %1s", name, time, number, more);
        if (n_words <= 0) {
            continue;
        }
        char *end = NULL;
        const double value = n_words == 3 ? strtod(number, &end) : 0; /* "nan" is missing */
        if (!end || *end || isinf(value)) {
            return host->fail(host, COSHIFT_BAD_DATA, "line %d: expected SERIES TIME VALUE", place);
        }
        const coshift_status status =
            input->add(input, input->series(input, name), NULL, time, value, place);
        if (status != COSHIFT_OK) {
            return status;
        }
    }
    return COSHIFT_OK;
}

/* Names and times are the user's text, so each format must escape them. */
static void put_word(FILE *file, const char *text) {
    fputc(' ', file);
    for (; *text; text++) {
        fputc((unsigned char)*text <= ' ' ? '_' : *text, file);
    }
}

static const coshift_option writer_options[] = {
    {"file", COSHIFT_TEXT, "@NAME@.txt", NULL, "the name of the file in the results folder"},
    {NULL, 0, NULL, NULL, NULL},
};

/* Writes each cluster's members and changes. coshift/result.h lists what else a result holds. */
static coshift_status write_clusters(const coshift_host *host, const coshift_result *result,
                                     coshift_folder *folder) {
    FILE *file = folder->open(folder, coshift_text(host, "file")); /* the host closes it */
    if (!file) {
        return COSHIFT_CANNOT_WRITE;
    }
    for (int k = 0; k < result->n_clusters; k++) {
        const coshift_cluster *cluster = &result->clusters[k];
        fputs("members:", file);
        for (int i = 0; i < cluster->n_members; i++) {
            put_word(file, result->panel->series[cluster->members[i]]->name);
        }
        fputs("\nchanges:", file);
        for (int i = 0; i < cluster->n_changes; i++) {
            put_word(file, result->panel->time_labels[cluster->changes[i].time]);
        }
        fputs("\n", file);
    }
    return COSHIFT_OK;
}

static const coshift_reader reader = {read_lines};
static const coshift_descriptor reader_descriptor = {
    .role = COSHIFT_READER,
    .name = "@NAME@",
    .version = "0.1.0",
    .summary = "lines of series, time and value",
    .table = &reader,
};

static const coshift_writer writer = {write_clusters};
static const coshift_descriptor writer_descriptor = {
    .role = COSHIFT_WRITER,
    .name = "@NAME@",
    .version = "0.1.0",
    .summary = "each cluster's members and changes, as text",
    .options = writer_options,
    .table = &writer,
};

COSHIFT_PLUGIN(&reader_descriptor, &writer_descriptor);
