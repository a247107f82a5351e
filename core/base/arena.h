/* Memory that is freed all at once. A zeroed arena is ready, and belongs to one thread. */
#ifndef CS_ARENA_H
#define CS_ARENA_H

#include <coshift/status.h>

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct cs_arena {
    struct cs_arena_page *pages;
    size_t size;
    bool failed; /* stays set, so that one check can follow several allocations */
} cs_arena;

/* Zeroed, and aligned to 64 bytes when at least that large. NULL on failure. */
void *cs_allocate(cs_arena *arena, int64_t count, size_t size);
#define CS_NEW(arena, type, count) ((type *)cs_allocate((arena), (count), sizeof(type)))
void *cs_copy(cs_arena *arena, const void *items, int64_t count, size_t size);
char *cs_copy_text(cs_arena *arena, const char *text);
char *cs_format(cs_arena *arena, const char *format, ...) COSHIFT_PRINTF(2, 3);
char *cs_format_list(cs_arena *arena, const char *format, va_list arguments);
/* Leaves the arena empty and ready. */
void cs_arena_free(cs_arena *arena);

#endif
