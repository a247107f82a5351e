#include "data/bytes/unpack.h"

#include "data/bytes/gauge.h"
#include "data/phrase.h"

#include <math.h>
#include <stdlib.h>
#include <zip.h>
#include <zlib.h>

static const char unpacks[] = "it unpacks to";

static coshift_status refuse(coshift_context *context, const char *reason) {
    return cs_fail(context, COSHIFT_BAD_DATA, "%s", reason);
}

/* Inflates a chunk. Files joined by cat are one gzip file, and zeros after a member are padding. */
static coshift_status inflate_chunk(coshift_context *context, z_stream *stream, char *chunk,
                                    bool *done) {
    stream->next_out = (Bytef *)chunk;
    stream->avail_out = CS_CHUNK;
    int outcome = inflate(stream, Z_NO_FLUSH);
    if (outcome == Z_STREAM_END) {
        for (; stream->avail_in > 0 && *stream->next_in == 0; stream->avail_in--) {
            stream->next_in++;
        }
        *done = stream->avail_in == 0;
        outcome = inflateReset(stream);
    }
    return outcome == Z_OK          ? COSHIFT_OK
           : outcome == Z_MEM_ERROR ? cs_no_memory(context)
           : outcome == Z_BUF_ERROR ? refuse(context, "the gzip data is cut short")
                                    : refuse(context, "the gzip data is damaged");
}

/* Asked once, when the start of the file has shown how much it shrank. */
static bool is_bound_to_exceed(const cs_buffer *packed, double ratio, size_t limit) {
    enum { HIGH_RATIO = 100, MOST_GAUGED = 12 << 20 };
    const double expected = ratio * (double)packed->length;
    /* The last four bytes give the last member's size. In a file cut short they are anything. */
    const unsigned char *end = (const unsigned char *)packed->bytes + packed->length;
    const double stated = end[-4] + 0x1p8 * end[-3] + 0x1p16 * end[-2] + 0x1p24 * end[-1];
    if (stated > (double)limit && fabs(stated - expected) < 0.1 * expected) {
        return true;
    }
    return ratio > HIGH_RATIO &&
           cs_gzip_exceeds(packed->bytes,
                           packed->length < MOST_GAUGED ? packed->length : MOST_GAUGED, limit);
}

static coshift_status inflate_all(coshift_context *context, const cs_buffer *packed,
                                  z_stream *stream, cs_size_limit limit, cs_buffer *plain) {
    enum { SAMPLE = 16 << 20 };
    for (bool done = false; !done;) {
        const size_t before = plain->length;
        CS_TRY(cs_buffer_reserve(context, plain));
        CS_TRY(inflate_chunk(context, stream, plain->bytes + plain->length, &done));
        CS_TRY(cs_buffer_take(context, unpacks, limit, CS_CHUNK - stream->avail_out, plain));
        if (before < SAMPLE && plain->length >= SAMPLE &&
            is_bound_to_exceed(packed,
                               (double)plain->length / (double)(packed->length - stream->avail_in),
                               limit.bytes)) {
            return cs_refuse_size(context, unpacks, limit);
        }
    }
    return COSHIFT_OK;
}

static coshift_status unpack_gzip(coshift_context *context, const cs_buffer *packed,
                                  cs_size_limit limit, cs_buffer *plain) {
    z_stream stream = {.next_in = (Bytef *)packed->bytes, .avail_in = (uInt)packed->length};
    if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) {
        return cs_no_memory(context);
    }
    const coshift_status status = inflate_all(context, packed, &stream, limit, plain);
    inflateEnd(&stream);
    return status;
}

typedef struct archive {
    coshift_context *context;
    cs_arena arena;
    zip_t *zip;
} archive;

static coshift_status refuse_zip(coshift_context *context, zip_error_t *error) {
    return zip_error_code_zip(error) == ZIP_ER_MEMORY
               ? cs_no_memory(context)
               : cs_fail(context, COSHIFT_BAD_DATA, "cannot unpack the zip: %s",
                         zip_error_strerror(error));
}

static const char *base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

static bool may_be_table(const char *path) {
    static const char *const starts[] = {".", "readme", "read_me", "licen", "copying"};
    static const char *const endings[] = {".pdf",  ".md",  ".html", ".htm",
                                          ".docx", ".png", ".jpg",  ".svg"};
    const char *name = base_name(path);
    const char *ending = strrchr(name, '.');
    bool table = *name != '\0';
    for (int i = 0; i < CS_COUNT(starts); i++) {
        table = table && strncasecmp(name, starts[i], strlen(starts[i])) != 0;
    }
    for (int i = 0; ending != NULL && i < CS_COUNT(endings); i++) {
        table = table && strcasecmp(ending, endings[i]) != 0;
    }
    return table;
}

static coshift_status choose_member(archive *self, const char *name, const char *member,
                                    zip_uint64_t *chosen) {
    const zip_int64_t n_entries = zip_get_num_entries(self->zip, 0);
    const char **tables = CS_NEW(&self->arena, const char *, n_entries);
    CS_TRY(cs_check_arena(self->context, &self->arena));
    const long number = member != NULL && member[strspn(member, "0123456789")] == '\0'
                            ? strtol(member, NULL, 10)
                            : 0;
    int n_tables = 0;
    for (zip_uint64_t i = 0; i < (zip_uint64_t)n_entries; i++) {
        const char *path = zip_get_name(self->zip, i, 0);
        if (path == NULL) {
            continue;
        }
        const bool table = may_be_table(path);
        if (table) {
            tables[n_tables++] = path;
            *chosen = i;
        }
        if (member != NULL && (strcmp(path, member) == 0 || (table && number == n_tables))) {
            *chosen = i;
            return COSHIFT_OK;
        }
    }
    if (n_tables == 0) {
        return refuse(self->context, "the zip holds no table");
    }
    if (member != NULL || n_tables > 1) {
        return cs_fail(self->context, COSHIFT_BAD_DATA,
                       "the zip holds %s; name one in input.zip_member, by its name or its number",
                       cs_enumerate(&self->arena, tables, n_tables));
    }
    cs_say(self->context, COSHIFT_NOTE, "%s: read its only table, '%s'", name,
           cs_excerpt(&self->arena, tables[0]));
    return COSHIFT_OK;
}

static coshift_status copy_member(coshift_context *context, zip_file_t *file, cs_size_limit limit,
                                  cs_buffer *plain) {
    for (zip_int64_t count = 1; count > 0;) {
        CS_TRY(cs_buffer_reserve(context, plain));
        count = zip_fread(file, plain->bytes + plain->length, CS_CHUNK);
        CS_TRY(count < 0 ? refuse_zip(context, zip_file_get_error(file))
                         : cs_buffer_take(context, unpacks, limit, (size_t)count, plain));
    }
    return COSHIFT_OK;
}

static coshift_status read_member(archive *self, const char *name, const char *member,
                                  cs_size_limit limit, cs_buffer *plain) {
    if (zip_name_locate(self->zip, "xl/workbook.xml", ZIP_FL_NOCASE) >= 0) {
        return refuse(self->context, "this is an Excel workbook; give it as a file of its own, "
                                     "with a name that ends in .xlsx");
    }
    if (zip_name_locate(self->zip, "content.xml", 0) >= 0 ||
        zip_name_locate(self->zip, "xl/workbook.bin", 0) >= 0 ||
        zip_name_locate(self->zip, "Index/Document.iwa", 0) >= 0) {
        return refuse(self->context, "this is a workbook in a format that is not read. Open it, "
                                     "and save it as .xlsx or as CSV");
    }
    zip_uint64_t index = 0;
    CS_TRY(choose_member(self, name, member, &index));
    zip_stat_t stated;
    if (zip_stat_index(self->zip, index, 0, &stated) == 0 && stated.size > limit.bytes) {
        return cs_refuse_size(self->context, unpacks, limit);
    }
    zip_file_t *file = zip_fopen_index(self->zip, index, 0);
    if (file == NULL) {
        return refuse_zip(self->context, zip_get_error(self->zip));
    }
    const coshift_status status = copy_member(self->context, file, limit, plain);
    zip_fclose(file);
    return status;
}

static coshift_status unpack_zip(coshift_context *context, const char *name, const char *member,
                                 const cs_buffer *packed, cs_size_limit limit, cs_buffer *plain) {
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = zip_source_buffer_create(packed->bytes, packed->length, 0, &error);
    archive self = {.context = context,
                    .zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL};
    const coshift_status status = self.zip != NULL ? read_member(&self, name, member, limit, plain)
                                                   : refuse_zip(context, &error);
    if (self.zip != NULL) {
        zip_discard(self.zip);
    } else {
        zip_source_free(source);
    }
    zip_error_fini(&error);
    cs_arena_free(&self.arena);
    return status;
}

static bool is_gzip(const cs_buffer *buffer) {
    return CS_STARTS_WITH(buffer, "\x1f\x8b");
}

static bool is_zip(const cs_buffer *buffer) {
    return CS_STARTS_WITH(buffer, "PK\x03\x04");
}

static coshift_status refuse_other_formats(coshift_context *context, const cs_buffer *buffer) {
    if (CS_STARTS_WITH(buffer, "\xd0\xcf\x11\xe0") ||
        (CS_STARTS_WITH(buffer, "<?xml") && strstr(buffer->bytes, "office:spreadsheet") != NULL)) {
        return refuse(context, "this is a workbook in an old format, such as .xls. Open it, and "
                               "save it as .xlsx or as CSV");
    }
    if (is_zip(buffer) || is_gzip(buffer)) {
        return refuse(context, "it holds a workbook or another archive; unpack it first");
    }
    if (CS_STARTS_WITH(buffer, "BZh91AY") || CS_STARTS_WITH(buffer, "\xfd\x37zXZ") ||
        CS_STARTS_WITH(buffer, "\x28\xb5\x2f\xfd") || CS_STARTS_WITH(buffer, "7z\xbc\xaf")) {
        return refuse(context, "this is a compressed archive; unpack it first (only gzip and zip "
                               "are read as they are)");
    }
    if (CS_STARTS_WITH(buffer, "<!DOCTYPE html") || CS_STARTS_WITH(buffer, "<!doctype html") ||
        CS_STARTS_WITH(buffer, "<html")) {
        return refuse(context,
                      "this is a web page. If it was downloaded, look for a link to the raw file");
    }
    return COSHIFT_OK;
}

coshift_status cs_unpack(coshift_context *context, const char *name, const char *member,
                         cs_size_limit limit, cs_buffer *buffer) {
    if (member != NULL && !is_zip(buffer)) {
        return refuse(context, "input.zip_member is set, but this is no zip");
    }
    if (is_gzip(buffer) || is_zip(buffer)) {
        cs_buffer packed = *buffer;
        *buffer = (cs_buffer){0};
        const coshift_status status =
            is_zip(&packed) ? unpack_zip(context, name, member, &packed, limit, buffer)
                            : unpack_gzip(context, &packed, limit, buffer);
        cs_buffer_free(&packed);
        CS_TRY(status);
    }
    return refuse_other_formats(context, buffer);
}
