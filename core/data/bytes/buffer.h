/* A file's bytes in memory, within the limits on size and lines. */
#ifndef CS_BUFFER_H
#define CS_BUFFER_H

#include "base/context.h"

#include <string.h>

#define CS_MAX_LINES 100000000
#define CS_CHUNK ((size_t)1 << 16)

/* Memory from malloc, with a NUL after the last byte. A zeroed buffer can be freed. */
typedef struct cs_buffer {
    char *bytes;
    size_t length;
    size_t capacity;
    size_t n_line_feeds; /* these two are counted by cs_buffer_take */
    size_t n_returns;
} cs_buffer;

typedef struct cs_size_limit {
    size_t bytes;
    const char *advice; /* ends the refusal; may be "" */
} cs_size_limit;

#define CS_STARTS_WITH(buffer, magic)                                                              \
    ((buffer)->length >= sizeof(magic) - 1 &&                                                      \
     memcmp((buffer)->bytes, magic, sizeof(magic) - 1) == 0)

/* For each turn of a long loop: now and then, fails if the user has asked to stop. */
static inline coshift_status cs_heed_interrupt(coshift_context *context, size_t turn) {
    return turn % 256 == 0 ? cs_check_interrupt(context) : COSHIFT_OK;
}

/* Makes room for CS_CHUNK more bytes. Being called for each chunk, it also heeds an interrupt. */
coshift_status cs_buffer_reserve(coshift_context *context, cs_buffer *buffer);
/* Keeps count bytes that were written into that room. */
void cs_buffer_extend(cs_buffer *buffer, size_t count);
/* Likewise, and refuses a file past a limit. what is such as "it holds". */
coshift_status cs_buffer_take(coshift_context *context, const char *what, cs_size_limit limit,
                              size_t count, cs_buffer *buffer);
coshift_status cs_refuse_size(coshift_context *context, const char *what, cs_size_limit limit);
void cs_buffer_free(cs_buffer *buffer);

/* path may be a pipe, or "-" for standard input. Errors leave it to the caller to name the file. */
coshift_status cs_load_bytes(coshift_context *context, const char *path, cs_size_limit limit,
                             cs_buffer *buffer);

#endif
