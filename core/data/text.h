/* The one place where bytes become text. */
#ifndef CS_TEXT_H
#define CS_TEXT_H

#include "base/context.h"

/* Reads a config as UTF-8 with a closing NUL, whatever encoding it was saved in. */
coshift_status cs_read_config_text(coshift_context *context, cs_arena *arena, const char *path,
                                   const char **text, size_t *length);

#endif
