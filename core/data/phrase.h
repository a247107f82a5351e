/* Pieces of messages about data. When memory runs out these give "", with arena->failed set. */
#ifndef CS_PHRASE_H
#define CS_PHRASE_H

#include "base/arena.h"

/* The start of a user's text, short enough for a message and cut between characters. */
const char *cs_excerpt(cs_arena *arena, const char *text);
/* Such as "'a', 'b', 'c' and 7 more". */
const char *cs_enumerate(cs_arena *arena, const char *const *texts, int count);
/* Such as "1 value" or "3 values". */
const char *cs_counted(cs_arena *arena, int64_t count, const char *noun);

#endif
