/* Numbers texts in the order of their first use. A zeroed set is ready. */
#ifndef CS_NAMES_H
#define CS_NAMES_H

#include "base/arena.h"

typedef struct cs_names {
    cs_arena arena;
    int count;
    const char **texts;
    int *slots; /* a hash table of 1 + number, twice as long as texts */
    int capacity;
    int latest;
} cs_names;

/* These give the text's number, or -1 when memory runs out. */
int cs_names_intern(cs_names *names, const char *text);
/* Always gives a new number. Look-ups go on finding the first. */
int cs_names_append(cs_names *names, const char *text);
/* -1 if the text is absent. */
int cs_names_find(const cs_names *names, const char *text);
void cs_names_free(cs_names *names);

uint64_t cs_hash_text(uint64_t seed, const char *text);

#endif
