#include "data/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum { CHUNK = 1 << 16 };

void cs_buffer_free(cs_buffer *buffer) {
    free(buffer->bytes);
    *buffer = (cs_buffer){0};
}

/* Makes room for one more chunk and the closing NUL. */
static bool make_room(cs_buffer *buffer) {
    if (buffer->capacity > buffer->length + CHUNK) {
        return true;
    }
    const size_t capacity = 2 * buffer->length + CHUNK + 1;
    char *bytes = realloc(buffer->bytes, capacity);
    if (bytes == NULL) {
        return false;
    }
    buffer->bytes = bytes;
    buffer->capacity = capacity;
    return true;
}

static void extend(cs_buffer *buffer, size_t count) {
    buffer->length += count;
    buffer->bytes[buffer->length] = '\0';
}

static coshift_status refuse_size(coshift_context *context, const char *what, size_t limit) {
    return cs_fail(context, COSHIFT_BAD_DATA, "%s more than the limit of %zu MB%s", what,
                   limit >> 20, limit == CS_MAX_CONFIG_BYTES ? "" : " (input.max_megabytes)");
}

coshift_status cs_load_bytes(coshift_context *context, const char *path, size_t limit,
                             cs_buffer *buffer) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (file == NULL) {
        cs_fail(context, COSHIFT_BAD_DATA, "cannot read it: %s", strerror(errno));
        return COSHIFT_BAD_DATA;
    }
    coshift_status status = COSHIFT_OK;
    do {
        if (!make_room(buffer)) {
            status = cs_no_memory(context);
            break;
        }
        extend(buffer, fread(buffer->bytes + buffer->length, 1, CHUNK, file));
        status = cs_check_interrupt(context);
        if (status == COSHIFT_OK && ferror(file)) {
            status = cs_fail(context, COSHIFT_BAD_DATA, "cannot read it: %s", strerror(errno));
        } else if (buffer->length > limit) {
            status = refuse_size(context, "it holds", limit);
        }
    } while (status == COSHIFT_OK && !feof(file));
    if (file != stdin) {
        fclose(file);
    }
    return status;
}

#define STARTS_WITH(buffer, magic)                                                                 \
    ((buffer)->length >= sizeof(magic) - 1 &&                                                      \
     memcmp((buffer)->bytes, magic, sizeof(magic) - 1) == 0)

static coshift_status unpack_gzip(coshift_context *context, size_t limit, cs_buffer *buffer) {
    z_stream stream = {.next_in = (Bytef *)buffer->bytes, .avail_in = (uInt)buffer->length};
    if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) {
        return cs_no_memory(context);
    }
    cs_buffer plain = {0};
    coshift_status status = COSHIFT_OK;
    int outcome = Z_OK;
    while (status == COSHIFT_OK && outcome != Z_STREAM_END) {
        if (!make_room(&plain)) {
            status = cs_no_memory(context);
            break;
        }
        stream.next_out = (Bytef *)plain.bytes + plain.length;
        stream.avail_out = CHUNK;
        outcome = inflate(&stream, Z_NO_FLUSH);
        extend(&plain, CHUNK - stream.avail_out);
        /* Files joined by cat are one gzip file; zeros after the end are padding. */
        if (outcome == Z_STREAM_END && stream.avail_in > 0 && *stream.next_in != 0) {
            outcome = inflateReset(&stream);
        }
        if (outcome != Z_OK && outcome != Z_STREAM_END) {
            status = cs_fail(context, COSHIFT_BAD_DATA, "the gzip data is %s",
                             outcome == Z_BUF_ERROR ? "cut short" : "damaged");
        } else if (plain.length > limit) {
            status = refuse_size(context, "it unpacks to", limit);
        }
    }
    inflateEnd(&stream);
    cs_buffer_free(buffer);
    *buffer = plain;
    return status;
}

static bool mentions(const cs_buffer *buffer, const char *text) {
    return memmem(buffer->bytes, buffer->length, text, strlen(text)) != NULL;
}

static coshift_status refuse_other_formats(coshift_context *context, const cs_buffer *buffer) {
    const bool zip = STARTS_WITH(buffer, "PK\x03\x04");
    if (STARTS_WITH(buffer, "\xd0\xcf\x11\xe0") ||
        (zip && (mentions(buffer, "xl/") || mentions(buffer, "opendocument.spreadsheet") ||
                 mentions(buffer, ".iwa"))) ||
        (STARTS_WITH(buffer, "<?xml") && mentions(buffer, "office:spreadsheet"))) {
        return cs_fail(context, COSHIFT_BAD_DATA,
                       "this is a spreadsheet workbook. Open the sheet that holds the data, choose "
                       "File > Save As > CSV UTF-8, and give that file");
    }
    if (zip || STARTS_WITH(buffer, "BZh91AY") || STARTS_WITH(buffer, "\xfd\x37zXZ") ||
        STARTS_WITH(buffer, "\x28\xb5\x2f\xfd") || STARTS_WITH(buffer, "7z\xbc\xaf")) {
        return cs_fail(
            context, COSHIFT_BAD_DATA,
            "this is a compressed archive; unpack it first (only gzip is read as it is)");
    }
    if (STARTS_WITH(buffer, "<!DOCTYPE html") || STARTS_WITH(buffer, "<!doctype html") ||
        STARTS_WITH(buffer, "<html")) {
        return cs_fail(context, COSHIFT_BAD_DATA,
                       "this is a web page. If it was downloaded, look for a link to the raw file");
    }
    return COSHIFT_OK;
}

/* The length of the character that starts a NUL-ended text, or 0 if that is not UTF-8. */
static size_t character_length(const unsigned char *at) {
    if (at[0] < 0x80) {
        return 1;
    }
    const size_t length = at[0] >= 0xf0 ? 4 : at[0] >= 0xe0 ? 3 : 2;
    uint32_t code = at[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (at[i] & 0x3fU);
    }
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const bool valid = at[0] >= 0xc2 && at[0] <= 0xf4 && code >= least[length] &&
                       code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    return valid ? length : 0;
}

/* The number of bytes from `from` on that are all UTF-8, or else all not. */
static size_t run_length(const cs_buffer *buffer, size_t from, bool valid) {
    size_t at = from;
    while (at < buffer->length) {
        if (valid && (signed char)buffer->bytes[at] >= 0) {
            at++;
            continue;
        }
        const size_t step = character_length((const unsigned char *)buffer->bytes + at);
        if ((step > 0) != valid) {
            break;
        }
        at += valid ? step : 1;
    }
    return at - from;
}

static long long line_at(const cs_buffer *buffer, size_t offset) {
    long long line = 1;
    for (size_t i = 0; i < offset; i++) {
        line += buffer->bytes[i] == '\n' ? 1 : 0;
    }
    return line;
}

/* By the mark, or by the zero half of each ASCII character. NULL for an encoding of single bytes.
 */
static const char *wide_encoding(const cs_buffer *buffer) {
    if (STARTS_WITH(buffer, "\xff\xfe\0\0") || STARTS_WITH(buffer, "\0\0\xfe\xff")) {
        return "UTF-32";
    }
    if (STARTS_WITH(buffer, "\xff\xfe") || STARTS_WITH(buffer, "\xfe\xff")) {
        return "UTF-16";
    }
    const size_t length = buffer->length < CHUNK ? buffer->length : CHUNK;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < length; i++) {
        zeros[i % 2] += buffer->bytes[i] == '\0' ? 1 : 0;
    }
    if (zeros[0] + zeros[1] <= length / 4) {
        return NULL;
    }
    return zeros[1] > 8 * zeros[0] ? "UTF-16LE" : zeros[0] > 8 * zeros[1] ? "UTF-16BE" : NULL;
}

/* Appends the bytes to text, in UTF-8. */
static coshift_status append_converted(coshift_context *context, const char *encoding, char *from,
                                       size_t left, cs_buffer *text) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return cs_fail(context, COSHIFT_BAD_CONFIG,
                       "input.encoding '%s' is unknown; `iconv --list` shows the names", encoding);
    }
    coshift_status status = COSHIFT_OK;
    do {
        if (!make_room(text)) {
            status = cs_no_memory(context);
            break;
        }
        char *to = text->bytes + text->length;
        size_t room = CHUNK;
        const bool stuck = iconv(converter, &from, &left, &to, &room) == SIZE_MAX && errno != E2BIG;
        extend(text, CHUNK - room);
        if (stuck) {
            status = cs_fail(context, COSHIFT_BAD_DATA,
                             "line %lld is not %s text; save the file as UTF-8, or name its "
                             "encoding in input.encoding",
                             line_at(text, text->length), encoding);
        }
    } while (status == COSHIFT_OK && left > 0);
    iconv_close(converter);
    return status;
}

/* With keep_utf8, only the bytes that are not UTF-8 are converted. */
static coshift_status convert(coshift_context *context, const char *encoding, bool keep_utf8,
                              cs_buffer *buffer) {
    cs_buffer text = {0};
    coshift_status status = COSHIFT_OK;
    size_t at = 0;
    for (bool valid = keep_utf8;
         status == COSHIFT_OK && (at < buffer->length || text.bytes == NULL); valid = !valid) {
        const size_t length = keep_utf8 ? run_length(buffer, at, valid) : buffer->length;
        status = append_converted(context, valid ? "UTF-8" : encoding, buffer->bytes + at, length,
                                  &text);
        at += length;
    }
    cs_buffer_free(buffer);
    *buffer = text;
    return status;
}

/* For text that is not UTF-8 throughout. Other code pages can make UTF-8 by chance, but seldom. */
static coshift_status convert_from_windows(coshift_context *context, const char *name,
                                           cs_buffer *buffer) {
    const long long line = line_at(buffer, run_length(buffer, 0, true));
    size_t n_utf8 = 0;
    size_t n_other = 0;
    size_t in_a_row = 0;
    bool dense = false;
    for (size_t at = 0; at < buffer->length;) {
        const size_t step = character_length((const unsigned char *)buffer->bytes + at);
        n_utf8 += step > 1;
        n_other += step == 0;
        in_a_row = step == 1 ? 0 : in_a_row + 1;
        dense = dense || in_a_row >= 3;
        at += step > 0 ? step : 1;
    }
    const bool mixed = 2 * n_utf8 >= n_other;
    CS_TRY(convert(context, "WINDOWS-1252", mixed, buffer));
    if (mixed) {
        cs_say(context, COSHIFT_WARNING,
               "%s mixes encodings; the bytes that are not UTF-8, first in line %lld, are read as "
               "Windows-1252 (input.encoding)",
               name, line);
    } else {
        /* Western languages seldom have three accented letters in a row. */
        cs_say(context, dense ? COSHIFT_WARNING : COSHIFT_NOTE,
               "%s is not UTF-8 (line %lld), so it is read as Windows-1252; if names look wrong, "
               "set input.encoding",
               name, line);
    }
    return COSHIFT_OK;
}

/* Drops byte-order marks (joined files have several) and a closing Ctrl-Z, and mends line ends. */
static void tidy(cs_buffer *buffer) {
    char *to = buffer->bytes + strcspn(buffer->bytes, "\xef\r\x1a");
    for (const char *from = to; *from != '\0'; from++) {
        if (from[0] == '\xef' && from[1] == '\xbb' && from[2] == '\xbf') {
            from += 2;
        } else if (*from == '\r') {
            /* \r\r\n comes of writing \r\n in text mode on Windows. */
            from += from[1] == '\n' ? 1 : from[1] == '\r' && from[2] == '\n' ? 2 : 0;
            *to++ = '\n';
        } else if (*from != '\x1a' || from[1] != '\0') {
            *to++ = *from;
        }
    }
    *to = '\0';
    buffer->length = (size_t)(to - buffer->bytes);
}

coshift_status cs_decode_text(coshift_context *context, const char *name, const char *encoding,
                              size_t limit, cs_buffer *buffer) {
    if (STARTS_WITH(buffer, "\x1f\x8b")) {
        CS_TRY(unpack_gzip(context, limit, buffer));
    }
    CS_TRY(refuse_other_formats(context, buffer));
    encoding = encoding != NULL ? encoding : wide_encoding(buffer);
    if (encoding != NULL) {
        CS_TRY(convert(context, encoding, false, buffer));
    }
    if (buffer->bytes == NULL) {
        return cs_no_memory(context);
    }
    if (strlen(buffer->bytes) < buffer->length) {
        return cs_fail(context, COSHIFT_BAD_DATA,
                       "line %lld holds a zero byte, so this is not a text file; export it as CSV",
                       line_at(buffer, strlen(buffer->bytes)));
    }
    if (run_length(buffer, 0, true) < buffer->length) {
        CS_TRY(convert_from_windows(context, name, buffer));
    }
    tidy(buffer);
    return COSHIFT_OK;
}

coshift_status cs_read_config_text(coshift_context *context, cs_arena *arena, const char *path,
                                   const char **text, size_t *length) {
    cs_buffer buffer = {0};
    coshift_status status = cs_load_bytes(context, path, CS_MAX_CONFIG_BYTES, &buffer);
    if (status == COSHIFT_OK) {
        status = cs_decode_text(context, path, NULL, CS_MAX_CONFIG_BYTES, &buffer);
    }
    if (status == COSHIFT_OK) {
        *text = cs_copy_text(arena, buffer.bytes);
        *length = buffer.length;
        status = cs_check_arena(context, arena);
    } else {
        status = cs_fail_within(context, status == COSHIFT_BAD_DATA ? COSHIFT_BAD_CONFIG : status,
                                "%s", path);
    }
    cs_buffer_free(&buffer);
    return status;
}
