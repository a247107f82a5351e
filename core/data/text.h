/* The one place where bytes become text. */
#ifndef CS_TEXT_H
#define CS_TEXT_H

#include "base/context.h"

#define CS_MAX_CONFIG_BYTES ((size_t)16 << 20)

/* Memory from malloc, with a NUL after the last byte. A zeroed buffer can be freed. */
typedef struct cs_buffer {
    char *bytes;
    size_t length;
    size_t capacity;
} cs_buffer;

void cs_buffer_free(cs_buffer *buffer);

/* path may be a pipe, or "-" for standard input. Errors leave it to the caller to name the file. */
coshift_status cs_load_bytes(coshift_context *context, const char *path, size_t limit,
                             cs_buffer *buffer);
/* Unpacks gzip to at most limit bytes, and leaves valid UTF-8 with no byte-order mark, no NUL and
 * \n for every line end. encoding is iconv's name, or NULL to detect it. name is for notes. */
coshift_status cs_decode_text(coshift_context *context, const char *name, const char *encoding,
                              size_t limit, cs_buffer *buffer);

/* Reads a config as UTF-8 with a closing NUL, whatever encoding it was saved in. */
coshift_status cs_read_config_text(coshift_context *context, cs_arena *arena, const char *path,
                                   const char **text, size_t *length);

#endif
