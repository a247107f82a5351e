#include "data/input.h"

#include "config/options.h"
#include "data/bytes/unpack.h"
#include "data/phrase.h"
#include "data/sheet/stages.h"
#include "data/time/step.h"

#include <coshift/reader.h>

#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

const coshift_option cs_input_options[] = {
    {"path", COSHIFT_TEXT | COSHIFT_REQUIRED, NULL, NULL, "the data file; - is standard input"},
    {"encoding", COSHIFT_TEXT, "auto", NULL, "the text's encoding, such as shift_jis"},
    {"date_order", COSHIFT_CHOICE, "auto", "auto|day_first|month_first|year_first",
     "how to read dates such as 01/02/03"},
    {"time_format", COSHIFT_CHOICE, "auto", "auto|numbers|labels|spreadsheet|unix|unix_ms",
     "reads times as plain numbers, as labels in the file's order, or as counts from an epoch"},
    {"step", COSHIFT_TEXT, "auto", NULL,
     "the period from one time to the next, such as month or 5 minutes; observed takes the file's "
     "times as they are"},
    {"aggregate", COSHIFT_CHOICE, "none", "none|sum|mean|min|max|first|last",
     "joins the values that a series has for one time"},
    {"max_megabytes", COSHIFT_INTEGER, "1024", "[1, 4000]",
     "the largest file to read, once unpacked"},
    {"zip_member", COSHIFT_TEXT, NULL, NULL, "the file to read from a zip, by its name or number"},
    {0}};

typedef struct reading {
    coshift_input input; /* first, so that a service can find the rest */
    coshift_status status;
    cs_observations seen;
    cs_sheet sheet;
    bool any_composed;
} reading;

/* NULL once a service has failed. */
static reading *resume(coshift_input *input) {
    reading *job = (reading *)input;
    job->seen.place_name = input->place_name != NULL ? input->place_name : "line";
    return job->status == COSHIFT_OK ? job : NULL;
}

/* Points *text at its composed form, and gives the memory to free afterwards. */
static char *compose(reading *job, const char **text, size_t *length) {
    char *composed = NULL;
    if (!cs_compose_text(*text, *length, &composed)) {
        job->status = cs_no_memory(job->seen.context);
    } else if (composed != NULL) {
        *text = composed;
        *length = strlen(composed);
        if (!job->any_composed) {
            cs_tell(&job->seen, COSHIFT_NOTE,
                    "joined accents to their letters (Unicode NFC), as in '%s', so that both "
                    "spellings are one name",
                    cs_excerpt(&job->seen.arena, composed));
        }
        job->any_composed = true;
    }
    return composed;
}

static int make_series(coshift_input *input, const char *name, bool always_new) {
    reading *job = (reading *)input;
    name = name != NULL ? name : "";
    char *composed = compose(job, &name, &(size_t){strlen(name)});
    int series = -1;
    if (resume(input) != NULL) {
        job->status = cs_observe_series(&job->seen, name, always_new, &series);
    }
    free(composed);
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

static coshift_status add_cell(coshift_input *input, const char *text, size_t length, bool stored) {
    reading *job = (reading *)input;
    char *composed = compose(job, &text, &length);
    if (resume(input) != NULL) {
        job->status = cs_sheet_add_cell(&job->seen, &job->sheet, text, length, stored);
    }
    free(composed);
    return job->status;
}

static coshift_status serve_add_cell(coshift_input *input, const char *text, size_t length) {
    return add_cell(input, text, length, false);
}

static coshift_status serve_add_number(coshift_input *input, const char *text, size_t length) {
    return add_cell(input, text, length, true);
}

static bool serve_keep_if_table(coshift_input *input) {
    cs_sheet *sheet = &((reading *)input)->sheet;
    const bool table = cs_sheet_holds_table(sheet);
    if (!table) {
        cs_sheet_free(sheet);
    }
    return table;
}

static coshift_status serve_check_interrupt(coshift_input *input) {
    reading *job = resume(input);
    if (job != NULL) {
        job->status = cs_check_interrupt(job->seen.context);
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

static cs_size_limit size_limit(const cs_value *options) {
    return (cs_size_limit){(size_t)cs_option_number(options, "max_megabytes", 0) << 20,
                           " (input.max_megabytes)"};
}

/* A reader that does not declare the option `table` hands over one table. */
static int wanted_table(const cs_sheet *sheet) {
    const double number = cs_option_number(sheet->options, "table", 0);
    if (sheet->starts_with_header) {
        return CS_WHOLE_SHEET;
    }
    return cs_sheet_option_is(sheet, "table", "auto") ? 0
           : number >= 1 && number <= CS_MAX_LINES    ? (int)number
                                                      : CS_WHOLE_SHEET;
}

static coshift_status run_reader(cs_plugin *reader, cs_buffer *bytes, reading *job) {
    const cs_value *options = job->seen.options;
    CS_TRY(cs_read_time_step(reader->context, options, &job->seen.step));
    if (cs_ability(reader->descriptor, COSHIFT_BINARY_READER) == NULL) {
        const char *encoding = cs_option_text(options, "encoding", 0);
        CS_TRY(cs_unpack(reader->context, job->seen.source,
                         cs_option_text(options, "zip_member", 0), size_limit(options), bytes));
        CS_TRY(cs_decode_text(reader->context, job->seen.source,
                              strcmp(encoding, "auto") == 0 ? NULL : encoding, bytes));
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
    job->seen.day_zero = job->input.day_zero;
    job->sheet.usual_decimal = job->input.usual_decimal;
    job->sheet.starts_with_header = job->input.starts_with_header;
    job->sheet.table = wanted_table(&job->sheet);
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
                             .place_name = "line",
                             .add_number = serve_add_number,
                             .keep_if_table = serve_keep_if_table,
                             .check_interrupt = serve_check_interrupt,
                             .max_bytes = size_limit(options).bytes},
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
    /* An interrupt may have cut a loop short, and so have led to some other failure. */
    status = cs_check_interrupt(reader->context) != COSHIFT_OK ? COSHIFT_INTERRUPTED : status;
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
