/* Fuzz targets. Each takes any bytes, and aborts if the product breaks a promise. */
#ifndef FUZZ_TARGETS_H
#define FUZZ_TARGETS_H

#include "base/files.h"
#include "core/data/workbook.h"
#include "data/bytes/gauge.h"
#include "data/input.h"
#include "data/time/moment.h"
#include "prepare/prepare.h"
#include "run/analysis.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zip.h>
#include <zlib.h>

/* Gives whether the input was accepted. folder is for scratch files. */
typedef bool fuzz_target(const char *folder, const uint8_t *data, size_t size);

typedef struct fuzz_run {
    coshift_context *context;
    cs_arena arena;
    cs_config config;
    cs_plan plan;
    cs_table table;
} fuzz_run;

static inline coshift_status fuzz_parse(fuzz_run *run, const char *yaml) {
    *run = (fuzz_run){.context = coshift_context_new()};
    coshift_context_set_threads(run->context, 1);
    return cs_config_parse(run->context, yaml, "fuzz.yaml", &run->config);
}

static inline void fuzz_plan(fuzz_run *run, const char *yaml) {
    coshift_status status = fuzz_parse(run, yaml);
    status = status == COSHIFT_OK ? cs_plan_make(run->context, &run->config, &run->plan) : status;
    assert(status == COSHIFT_OK);
}

static inline void fuzz_free(fuzz_run *run) {
    cs_table_free(&run->table);
    cs_plan_free(&run->plan);
    cs_config_free(&run->config);
    cs_arena_free(&run->arena);
    coshift_context_free(run->context);
}

static inline cs_buffer fuzz_buffer(const void *data, size_t size) {
    const cs_buffer buffer = {.bytes = calloc(size + 1, 1), .length = size, .capacity = size + 1};
    assert(buffer.bytes != NULL);
    memcpy(buffer.bytes, data, size);
    return buffer;
}

/* Bad input must end in a refusal with a reason, and anything else in a sound table. */
static inline bool fuzz_check_outcome(const fuzz_run *run, coshift_status status) {
    const cs_table *table = &run->table;
    if (status != COSHIFT_OK) {
        assert(cs_exit_code(status) == 2 && run->context->error[0] != '\0');
        return false;
    }
    assert(table->n_series > 0 && table->n_history >= 0 && table->n_times > table->n_history);
    for (int t = 0; t < table->n_times; t++) {
        assert(table->time_labels[t] != NULL && isfinite(table->time_positions[t]));
        assert(t == 0 || table->time_positions[t] >= table->time_positions[t - 1]);
        for (int row = 0; row < table->n_series * table->n_dims; row++) {
            assert(!isinf(table->values[row][t]));
        }
    }
    return true;
}

/* The settings are picked by the size, so that any file serves as a seed. */
static inline bool fuzz_read(const char *plugin, const void *data, size_t size, size_t choice) {
    static const char *const settings[] = {
        "",
        "layout: rows, missing: [x, -9]",
        "layout: long, aggregate: mean, decimal: comma",
        "series: 1, time: 2, value: [3, 4], date_order: month_first",
        "layout: columns, header: 2, step: year, aggregate: last",
        "time: [1, 2], where: {3: a}, step: observed",
        "time: 1, time_format: labels",
        "time_format: unix, aggregate: sum",
        "time_format: spreadsheet, step: quarter, aggregate: first",
        "table: 2, step: 5 minutes",
        "where: {unit: a}, step: 2.5"};
    choice %= 2 * (size_t)CS_COUNT(settings);
    choice = choice < CS_COUNT(settings) ? choice : 0;
    /* Making a plan takes far longer than reading, so each is kept. */
    static fuzz_run kept[3][CS_COUNT(settings)];
    fuzz_run *run = &kept[(*plugin == 'j') + 2 * (*plugin == 'x')][choice];
    if (run->context == NULL) {
        char yaml[256];
        snprintf(yaml, sizeof yaml, "input: {plugin: %s, path: x, max_megabytes: 1, %s}", plugin,
                 settings[choice]);
        fuzz_plan(run, yaml);
    }
    cs_buffer bytes = fuzz_buffer(data, size);
    coshift_status status =
        cs_read_bytes(run->plan.reader, run->plan.input, "x", &bytes, &run->table);
    status = status == COSHIFT_OK ? cs_prepare_apply(run->context, NULL, 1, &run->table) : status;
    const bool accepted = fuzz_check_outcome(run, status);
    cs_table_free(&run->table);
    cs_context_clear(run->context);
    return accepted;
}

static inline bool fuzz_csv(const char *folder, const uint8_t *data, size_t size) {
    (void)folder;
    return fuzz_read("csv", data, size, size);
}

static inline bool fuzz_json(const char *folder, const uint8_t *data, size_t size) {
    (void)folder;
    return fuzz_read("json", data, size, size);
}

/* members holds names and texts in turn; a NULL text is the next part of the data between form
 * feeds. Data that ends with ! and three more bytes spoils a byte of the zip itself. */
static inline bool fuzz_read_zip(const char *plugin, const char *const *members,
                                 const uint8_t *data, size_t size) {
    cs_buffer text = fuzz_buffer(data, size);
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_source_keep(memory);
    zip_t *zip = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    assert(zip != NULL);
    for (char *rest = text.bytes; *members != NULL && rest != NULL; members += 2) {
        const char *part = members[1] != NULL ? members[1] : strsep(&rest, "\f");
        const zip_int64_t index =
            zip_file_add(zip, members[0], zip_source_buffer(zip, part, strlen(part), 0), 0);
        zip_set_file_compression(zip, (zip_uint64_t)index, ZIP_CM_STORE, 0);
    }
    zip_close(zip);
    zip_stat_t packed;
    zip_source_stat(memory, &packed);
    char *bytes = malloc(packed.size);
    assert(bytes != NULL);
    zip_source_open(memory);
    zip_source_read(memory, bytes, packed.size);
    zip_source_close(memory);
    zip_source_free(memory);
    if (size > 3 && data[size - 4] == '!') {
        bytes[(256U * data[size - 3] + data[size - 2]) % packed.size] = (char)data[size - 1];
    }
    const bool accepted = fuzz_read(plugin, bytes, packed.size, size);
    free(bytes);
    cs_buffer_free(&text);
    return accepted;
}

static inline bool fuzz_zip(const char *folder, const uint8_t *data, size_t size) {
    (void)folder;
    return fuzz_read_zip(
        "csv", (const char *[]){"a.csv", NULL, "README", NULL, "b.csv", NULL, NULL}, data, size);
}

/* Any bytes after a gzip header must be safe to gauge, and the gauge must agree with zlib. */
static inline bool fuzz_gzip(const char *folder, const uint8_t *data, size_t size) {
    (void)folder;
    enum { HEADER = 10 };
    const uLong room = 2 * size + 100;
    char *packed = malloc(room);
    z_stream stream = {.next_in = (Bytef *)data,
                       .avail_in = (uInt)size,
                       .next_out = (Bytef *)packed,
                       .avail_out = (uInt)room};
    deflateInit2(&stream, (int)(size % 10), Z_DEFLATED, 16 + MAX_WBITS, 1,
                 (int)(size % (Z_FIXED + 1)));
    const int outcome = deflate(&stream, Z_FINISH);
    assert(outcome == Z_STREAM_END && !cs_gzip_exceeds(packed, stream.total_out, size));
    assert(size == 0 || cs_gzip_exceeds(packed, stream.total_out, size - 1));
    const bool accepted = fuzz_read("csv", packed, stream.total_out, size);
    memcpy(packed + HEADER, data, size);
    cs_gzip_exceeds(packed, HEADER + size, SIZE_MAX);
    deflateEnd(&stream);
    free(packed);
    return accepted;
}

static inline bool fuzz_xlsx(const char *folder, const uint8_t *data, size_t size) {
    (void)folder;
    static const char *const members[] = {"_rels/.rels",
                                          TEST_ROOT_RELATIONSHIPS,
                                          "xl/_rels/workbook.xml.rels",
                                          TEST_BOOK_RELATIONSHIPS,
                                          "xl/workbook.xml",
                                          NULL,
                                          "xl/a.xml",
                                          NULL,
                                          "xl/strings.xml",
                                          NULL,
                                          "xl/styles.xml",
                                          NULL,
                                          "xl/b.xml",
                                          NULL,
                                          NULL};
    return fuzz_read_zip("xlsx", members, data, size);
}

/* Each line is a time label: alone in every notation, then with the others as a column. */
static inline bool fuzz_dates(const char *folder, const uint8_t *data, size_t size) {
    (void)folder;
    cs_buffer labels = fuzz_buffer(data, size);
    char *file = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&file, &length);
    assert(stream != NULL);
    fputs("sep=\t\ntime\tx\n", stream);
    for (char *rest = labels.bytes; rest != NULL;) {
        const char *label = strsep(&rest, "\n");
        for (int notation = 0; notation <= CS_UNIX_MILLISECONDS; notation++) {
            cs_moment moment;
            if (cs_parse_moment(label, (cs_notation)notation, &moment) &&
                moment.unit >= CS_UNIT_DAY) {
                assert(cs_day_of(cs_date_of(moment.day)) == moment.day);
                assert(cs_moment_end(&moment) > moment.day);
            }
        }
        fprintf(stream, "%s\t%s\n", label, *label != '\0' ? "1" : "");
    }
    fclose(stream);
    const bool accepted = fuzz_read("csv", file, length, size);
    free(file);
    cs_buffer_free(&labels);
    return accepted;
}

static inline void fuzz_fill_table(fuzz_run *run, int n_series, int n_times) {
    const coshift_status status = cs_table_make(run->context, n_series, 1, n_times, &run->table);
    assert(status == COSHIFT_OK);
    for (int series = 0; series < n_series; series++) {
        for (int t = 0; t < n_times; t++) {
            run->table.values[series][t] = (7 * t + series) % 3 + (t > 2 + series % 2 ? 6 : 1);
        }
    }
}

/* A made-up config must not load a shared object from outside the build. */
static inline bool fuzz_names_a_path(const char *yaml) {
    for (const char *at = strchr(yaml, '/'); at != NULL; at = strchr(at + 1, '/')) {
        if (at[1] < '0' || at[1] > '9') {
            return true;
        }
    }
    return strstr(yaml, "plugin_path") != NULL;
}

/* A config that is accepted must resolve to one that resolves to itself, and its steps must run. */
static inline bool fuzz_config(const char *folder, const uint8_t *data, size_t size) {
    (void)folder;
    coshift_context *context = coshift_context_new();
    cs_buffer text = fuzz_buffer(data, size);
    const bool decoded = cs_decode_text(context, "x", NULL, &text) == COSHIFT_OK;
    coshift_context_free(context);
    fuzz_run run;
    bool accepted = fuzz_parse(&run, decoded ? text.bytes : "[") == COSHIFT_OK &&
                    !fuzz_names_a_path(cs_yaml_text(&run.arena, run.config.root, true)) &&
                    cs_plan_make(run.context, &run.config, &run.plan) == COSHIFT_OK;
    if (accepted) {
        const char *resolved = cs_yaml_text(&run.arena, run.plan.resolved, false);
        fuzz_run again;
        fuzz_plan(&again, resolved);
        assert(strcmp(cs_yaml_text(&again.arena, again.plan.resolved, false), resolved) == 0);
        fuzz_free(&again);
        fuzz_fill_table(&run, 3, 8);
        run.table.values[1][4] = NAN;
        accepted = fuzz_check_outcome(
            &run, cs_prepare_apply(run.context, run.plan.prepare, 1, &run.table));
    }
    fuzz_free(&run);
    cs_buffer_free(&text);
    return accepted;
}

typedef struct fuzz_patience {
    coshift_context *context;
    int turns;
} fuzz_patience;

static inline void fuzz_count_turn(void *user, const char *stage, double fraction) {
    (void)fraction;
    fuzz_patience *patience = user;
    if (strncmp(stage, "sampling", 8) == 0 && --patience->turns == 0) {
        coshift_context_interrupt(patience->context);
    }
}

/* A short run that is interrupted after some turns, since a checkpoint may claim any length. */
static inline coshift_status fuzz_sample(const char *path, bool whole_orders, bool resume) {
    char yaml[512];
    snprintf(yaml, sizeof yaml,
             "kernel: %s\nsampler: {method: mcmc, chains: 2, warmup: 2, draws: 8, thin: 1, "
             "temperatures: %d}\nengine: {checkpoint_seconds: %d}\n",
             whole_orders ? "{plugin: sir_dsa, recovery_rate: 0.2}" : "{plugin: ou, gamma: 0.1}",
             whole_orders ? 1 : 2, resume ? 1000 : 0);
    fuzz_run run;
    fuzz_plan(&run, yaml);
    fuzz_fill_table(&run, 3, 6);
    fuzz_patience patience = {run.context, resume ? 5 : 14};
    coshift_context_listen(run.context, NULL, fuzz_count_turn, &patience);
    coshift_result *result = NULL;
    const coshift_status status = cs_analyse(&run.plan, &run.table, COSHIFT_CLUSTER,
                                             &(cs_checkpointing){path, resume}, &result);
    coshift_result_free(result);
    fuzz_free(&run);
    return status;
}

/* Each four bytes are a position, an edit and a byte. Gives the new length. */
static inline size_t fuzz_edit(char *bytes, size_t length, const uint8_t *edits, size_t size) {
    for (; size >= 4 && length > 1; size -= 4, edits += 4) {
        const size_t at = (edits[0] + 256U * edits[1]) % length;
        if (edits[2] % 8 == 5) {
            memmove(bytes + at + 1, bytes + at, length++ - at);
        } else if (edits[2] % 8 == 6) {
            memmove(bytes + at, bytes + at + 1, --length - at);
            continue;
        }
        bytes[at] = (char)edits[3];
        length = edits[2] == 255 ? at + 1 : length;
    }
    return length;
}

/* The bytes edit a real checkpoint. Its checksum is mended, so that they reach the decoder. */
static inline bool fuzz_checkpoint(const char *folder, const uint8_t *data, size_t size) {
    const bool whole_orders = size % 4 == 3;
    coshift_context *context = coshift_context_new();
    cs_arena arena = {0};
    const char *original = cs_format(&arena, "%s/original-%d", folder, whole_orders);
    const char *edited = cs_format(&arena, "%s/edited", folder);
    if (!cs_exists(original)) {
        fuzz_sample(original, whole_orders, false);
    }
    char *bytes = NULL;
    size_t length = 0;
    const coshift_status status = cs_read_file(context, &arena, original, 1 << 20, &bytes, &length);
    assert(status == COSHIFT_OK && length > 4);
    char *copy = CS_NEW(&arena, char, (int64_t)(length + size));
    memcpy(copy, bytes, length);
    length = fuzz_edit(copy, length - 4, data, size);
    const uLong crc = crc32_z(0, (const Bytef *)copy, length);
    for (int i = 0; i < 4; i++) {
        copy[length++] = (char)(crc >> 8 * i & 0xff);
    }
    FILE *file = fopen(edited, "wb");
    assert(file != NULL);
    fwrite(copy, 1, length, file);
    fclose(file);
    const bool accepted = fuzz_sample(edited, whole_orders, true) == COSHIFT_OK;
    cs_arena_free(&arena);
    coshift_context_free(context);
    return accepted;
}

static const struct {
    const char *name;
    fuzz_target *run;
} fuzz_targets[] = {{"csv", fuzz_csv},       {"json", fuzz_json},
                    {"gzip", fuzz_gzip},     {"zip", fuzz_zip},
                    {"xlsx", fuzz_xlsx},     {"dates", fuzz_dates},
                    {"config", fuzz_config}, {"checkpoint", fuzz_checkpoint}};

#endif
