#include "data/text.h"

#include "data/bytes/unpack.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <utf8proc.h>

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
        uint64_t eight = UINT64_MAX;
        if (valid && at + sizeof eight <= buffer->length) {
            memcpy(&eight, buffer->bytes + at, sizeof eight);
        }
        if ((eight & 0x8080808080808080U) == 0) {
            at += sizeof eight;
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

/* By the mark, or by the zero half of each ASCII character. NULL unless UTF-16 or UTF-32. */
static const char *wide_encoding(const cs_buffer *buffer) {
    if (CS_STARTS_WITH(buffer, "\xff\xfe\0\0") || CS_STARTS_WITH(buffer, "\0\0\xfe\xff")) {
        return "UTF-32";
    }
    if (CS_STARTS_WITH(buffer, "\xff\xfe") || CS_STARTS_WITH(buffer, "\xfe\xff")) {
        return "UTF-16";
    }
    const size_t length = buffer->length < CS_CHUNK ? buffer->length : CS_CHUNK;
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
    for (bool flushed = false; status == COSHIFT_OK && !flushed;) {
        status = cs_buffer_reserve(context, text);
        if (status != COSHIFT_OK) {
            break;
        }
        /* Some converters hold a letter back in case an accent follows, until they are flushed. */
        flushed = left == 0;
        char *to = text->bytes + text->length;
        size_t room = CS_CHUNK;
        const bool stuck =
            iconv(converter, flushed ? NULL : &from, &left, &to, &room) == SIZE_MAX &&
            errno != E2BIG;
        cs_buffer_extend(text, CS_CHUNK - room);
        if (stuck) {
            status = cs_fail(context, COSHIFT_BAD_DATA,
                             "line %lld is not %s text; save the file as UTF-8, or name its "
                             "encoding in input.encoding",
                             line_at(text, text->length), encoding);
        }
    }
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
        CS_TRY(cs_heed_interrupt(context, at));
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
static coshift_status tidy(coshift_context *context, cs_buffer *buffer) {
    char *to = buffer->bytes + strcspn(buffer->bytes, "\xef\r\x1a");
    for (const char *from = to; *from != '\0'; from++) {
        CS_TRY(cs_heed_interrupt(context, (size_t)(from - buffer->bytes)));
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
    return COSHIFT_OK;
}

coshift_status cs_decode_text(coshift_context *context, const char *name, const char *encoding,
                              cs_buffer *buffer) {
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
    return tidy(context, buffer);
}

coshift_status cs_read_config_text(coshift_context *context, cs_arena *arena, const char *path,
                                   const char **text, size_t *length) {
    const cs_size_limit limit = {(size_t)16 << 20, ""};
    cs_buffer buffer = {0};
    coshift_status status = cs_load_bytes(context, path, limit, &buffer);
    if (status == COSHIFT_OK) {
        status = cs_unpack(context, path, NULL, limit, &buffer);
    }
    if (status == COSHIFT_OK) {
        status = cs_decode_text(context, path, NULL, &buffer);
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

bool cs_compose_text(const char *text, size_t length, char **composed) {
    *composed = NULL;
    /* Nothing below U+0300 composes, which spares Western text the slow way. */
    size_t plain = 0;
    while (plain < length && (unsigned char)text[plain] < 0xcc) {
        plain++;
    }
    /* Sorting a run of accents takes quadratic time, and no name is this long. */
    enum { LONGEST = 4096 };
    if (plain == length || length > LONGEST) {
        return true;
    }
    utf8proc_uint8_t *mapped = NULL;
    const utf8proc_ssize_t size =
        utf8proc_map((const utf8proc_uint8_t *)text, (utf8proc_ssize_t)length, &mapped,
                     UTF8PROC_STABLE | UTF8PROC_COMPOSE);
    if (size >= 0 && ((size_t)size != length || memcmp(mapped, text, length) != 0)) {
        *composed = (char *)mapped;
    } else {
        free(mapped);
    }
    return size != UTF8PROC_ERROR_NOMEM;
}
