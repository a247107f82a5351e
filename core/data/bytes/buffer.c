#include "data/bytes/buffer.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

coshift_status cs_buffer_reserve(coshift_context *context, cs_buffer *buffer) {
    if (buffer->capacity <= buffer->length + CS_CHUNK) {
        /* Doubling would ask for twice the limit just before the limit is met. */
        const size_t capacity = buffer->length + buffer->length / 4 + 2 * CS_CHUNK;
        char *bytes = realloc(buffer->bytes, capacity);
        if (bytes == NULL) {
            cs_no_memory(context);
            return COSHIFT_NO_MEMORY;
        }
        buffer->bytes = bytes;
        buffer->capacity = capacity;
    }
    return cs_check_interrupt(context);
}

void cs_buffer_extend(cs_buffer *buffer, size_t count) {
    buffer->length += count;
    buffer->bytes[buffer->length] = '\0';
}

coshift_status cs_refuse_size(coshift_context *context, const char *what, cs_size_limit limit) {
    return cs_fail(context, COSHIFT_BAD_DATA, "%s more than the limit of %zu MB%s", what,
                   limit.bytes >> 20, limit.advice);
}

static size_t count_byte(const char *bytes, size_t length, char wanted) {
    unsigned count = 0;
    if (memchr(bytes, wanted, length) != NULL) {
        for (size_t i = 0; i < length; i++) {
            count += bytes[i] == wanted;
        }
    }
    return count;
}

coshift_status cs_buffer_take(coshift_context *context, const char *what, cs_size_limit limit,
                              size_t count, cs_buffer *buffer) {
    buffer->n_line_feeds += count_byte(buffer->bytes + buffer->length, count, '\n');
    buffer->n_returns += count_byte(buffer->bytes + buffer->length, count, '\r');
    cs_buffer_extend(buffer, count);
    if (buffer->n_line_feeds > CS_MAX_LINES || buffer->n_returns > CS_MAX_LINES) {
        return cs_fail(context, COSHIFT_BAD_DATA, "%s more than the limit of %d lines", what,
                       CS_MAX_LINES);
    }
    return buffer->length > limit.bytes ? cs_refuse_size(context, what, limit) : COSHIFT_OK;
}

void cs_buffer_free(cs_buffer *buffer) {
    free(buffer->bytes);
    *buffer = (cs_buffer){0};
}

static coshift_status read_all(coshift_context *context, FILE *file, cs_size_limit limit,
                               cs_buffer *buffer) {
    do {
        CS_TRY(cs_buffer_reserve(context, buffer));
        const size_t count = fread(buffer->bytes + buffer->length, 1, CS_CHUNK, file);
        if (ferror(file)) {
            CS_TRY(cs_check_interrupt(context));
            return cs_fail(context, COSHIFT_BAD_DATA, "cannot read it: %s", strerror(errno));
        }
        CS_TRY(cs_buffer_take(context, "it holds", limit, count, buffer));
    } while (!feof(file));
    return COSHIFT_OK;
}

coshift_status cs_load_bytes(coshift_context *context, const char *path, cs_size_limit limit,
                             cs_buffer *buffer) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (file == NULL) {
        cs_fail(context, COSHIFT_BAD_DATA, "cannot read it: %s", strerror(errno));
        return COSHIFT_BAD_DATA;
    }
    const coshift_status status = read_all(context, file, limit, buffer);
    if (file != stdin) {
        fclose(file);
    }
    return status;
}
