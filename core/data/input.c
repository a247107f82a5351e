#include "data/input.h"

#include "config/options.h"
#include "data/sheet/sheet.h"

#include <coshift/reader.h>

#include <locale.h>
#include <string.h>
#include <zlib.h>

const coshift_option cs_input_options[] = {
    {"path", COSHIFT_TEXT | COSHIFT_REQUIRED, NULL, NULL, "the data file; - is standard input"},
    {"encoding", COSHIFT_TEXT, "auto", NULL, "the text's encoding, such as shift_jis"},
    {"date_order", COSHIFT_CHOICE, "auto", "auto|day_first|month_first|year_first",
     "how to read dates such as 01/02/03"},
    {"time_format", COSHIFT_CHOICE, "auto", "auto|numbers|labels|spreadsheet|unix|unix_ms",
     "reads times as plain numbers, as labels in the file's order, or as counts from an epoch"},
    {"step", COSHIFT_CHOICE, "auto",
     "auto|observed|minute|hour|day|business_day|week|month|quarter|half_year|year",
     "the period from one time to the next; observed takes the file's times as they are"},
    {"aggregate", COSHIFT_CHOICE, "none", "none|sum|mean|min|max|first|last",
     "joins the values that a series has for one time"},
    {"max_megabytes", COSHIFT_INTEGER, "1024", "[1, 4000]",
     "the largest file to read, once unpacked"},
    {0}};

typedef struct reading {
    coshift_input input; /* first, so that a service can find the rest */
    coshift_status status;
    cs_observations seen;
    cs_sheet sheet;
} reading;

/* NULL once a service has failed. */
static reading *resume(coshift_input *input) {
    reading *job = (reading *)input;
    job->seen.place_name = input->place_name != NULL ? input->place_name : "line";
    return job->status == COSHIFT_OK ? job : NULL;
}

static int make_series(coshift_input *input, const char *name, bool always_new) {
    reading *job = resume(input);
    int series = -1;
    if (job != NULL) {
        job->status = cs_observe_series(&job->seen, name != NULL ? name : "", always_new, &series);
    }
    return resume(input) != NULL ? series : -1;
}

static int serve_series(coshift_input *input, const char *name) {
    return make_series(input, name, false);
}

static int serve_new_series(coshift_input *input, const char *name) {
    return make_series(input, name, true);
}

static coshift_status serve_add(coshift_input *input, int series, const char *dim, const char *time,
                                double value, int place) {
    reading *job = resume(input);
    if (job != NULL) {
        job->status = cs_observe(&job->seen, series, dim, time, value, place);
    }
    return ((reading *)input)->status;
}

static coshift_status serve_add_cell(coshift_input *input, const char *text, size_t length) {
    reading *job = resume(input);
    if (job != NULL) {
        job->status = cs_sheet_add_cell(&job->seen, &job->sheet, text, length);
    }
    return ((reading *)input)->status;
}

static coshift_status serve_end_row(coshift_input *input, int place) {
    reading *job = resume(input);
    if (job != NULL) {
        job->status = cs_sheet_end_row(&job->seen, &job->sheet, place);
    }
    return ((reading *)input)->status;
}

static void serve_describe(coshift_input *input, const char *topic, const char *text) {
    cs_describe(&((reading *)input)->seen, topic, "%s", text);
}

static size_t size_limit(const cs_value *options) {
    return (size_t)cs_option_number(options, "max_megabytes", 0) << 20;
}

static coshift_status run_reader(cs_plugin *reader, cs_buffer *bytes, reading *job) {
    const cs_value *options = job->seen.options;
    if (cs_ability(reader->descriptor, COSHIFT_BINARY_READER) == NULL) {
        const char *encoding = cs_option_text(options, "encoding", 0);
        CS_TRY(cs_decode_text(reader->context, job->seen.source,
                              strcmp(encoding, "auto") == 0 ? NULL : encoding, size_limit(options),
                              bytes));
    }
    if (bytes->length == 0) {
        return cs_refuse(&job->seen, 0, "it is empty");
    }
    job->input.text = bytes->bytes;
    job->input.length = bytes->length;
    const coshift_reader *table = reader->descriptor->table;
    const coshift_status status = table->read(&reader->host, &job->input);
    if (resume(&job->input) == NULL) {
        return job->status;
    }
    CS_TRY(cs_plugin_outcome(reader, status));
    cs_buffer_free(bytes);
    job->sheet.usual_decimal = job->input.usual_decimal;
    job->sheet.starts_with_header = job->input.starts_with_header;
    return job->sheet.n_rows > 0 ? cs_sheet_interpret(&job->seen, &job->sheet) : COSHIFT_OK;
}

coshift_status cs_read_bytes(cs_plugin *reader, const cs_value *options, const char *name,
                             cs_buffer *bytes, cs_table *table) {
    *table = (cs_table){0};
    const unsigned long checksum = crc32_z(0, (const Bytef *)bytes->bytes, bytes->length);
    reading job = {.input = {.struct_size = sizeof job.input,
                             .name = name,
                             .series = serve_series,
                             .new_series = serve_new_series,
                             .add = serve_add,
                             .add_cell = serve_add_cell,
                             .end_row = serve_end_row,
                             .describe = serve_describe,
                             .place_name = "line"},
                   .seen = {.context = reader->context,
                            .options = options,
                            .source = name,
                            .place_name = "line"},
                   .sheet = {.options = reader->options}};

    /* A program that uses the library may have set a locale with decimal commas. */
    const locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    const locale_t before = plain != NULL ? uselocale(plain) : NULL;
    coshift_status status =
        plain != NULL ? run_reader(reader, bytes, &job) : cs_no_memory(reader->context);
    cs_buffer_free(bytes);
    cs_sheet_free(&job.sheet);
    if (status == COSHIFT_OK) {
        status = cs_observations_tabulate(&job.seen, table);
    }
    if (status == COSHIFT_OK) {
        table->checksum = cs_format(&table->arena, "crc32:%08lx", checksum);
        status = cs_check_arena(reader->context, &table->arena);
    }
    cs_observations_free(&job.seen);
    if (plain != NULL) {
        uselocale(before);
        freelocale(plain);
    }
    return status;
}

coshift_status cs_read_input(cs_plugin *reader, const cs_value *options, cs_table *table) {
    *table = (cs_table){0};
    const char *path = cs_option_text(options, "path", 0);
    const char *shown = strcmp(path, "-") == 0 ? "standard input" : path;
    const char *slash = strrchr(shown, '/');
    cs_buffer bytes = {0};
    coshift_status status = cs_load_bytes(reader->context, path, size_limit(options), &bytes);
    if (status == COSHIFT_OK) {
        status = cs_read_bytes(reader, options, slash != NULL ? slash + 1 : shown, &bytes, table);
    }
    cs_buffer_free(&bytes);
    return status == COSHIFT_OK ? status : cs_fail_within(reader->context, status, "%s", shown);
}
