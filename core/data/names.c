#include "data/names.h"

#include <coshift/random.h>

#include <stdlib.h>
#include <string.h>

/* FNV-1a, scrambled so that the low bits serve as an index. */
uint64_t cs_hash_text(uint64_t seed, const char *text) {
    uint64_t hash = seed ^ 0xcbf29ce484222325ULL;
    for (; *text != '\0'; text++) {
        hash = (hash ^ (unsigned char)*text) * 0x100000001b3ULL;
    }
    return coshift_scramble(hash);
}

/* The text's slot, or the empty one where it belongs. */
static int *slot_of(const cs_names *names, const char *text) {
    const uint64_t mask = 2 * (uint64_t)names->capacity - 1;
    uint64_t at = cs_hash_text(0, text) & mask;
    while (names->slots[at] != 0 && strcmp(names->texts[names->slots[at] - 1], text) != 0) {
        at = (at + 1) & mask;
    }
    return &names->slots[at];
}

static void enter(cs_names *names, int number) {
    int *slot = slot_of(names, names->texts[number]);
    *slot = *slot != 0 ? *slot : number + 1;
}

static bool grow(cs_names *names) {
    const int capacity = names->capacity > 0 ? 2 * names->capacity : 16;
    const char **texts = realloc(names->texts, (size_t)capacity * sizeof *texts);
    if (texts == NULL) {
        return false;
    }
    names->texts = texts;
    int *slots = calloc(2 * (size_t)capacity, sizeof *slots);
    if (slots == NULL) {
        return false;
    }
    free(names->slots);
    names->slots = slots;
    names->capacity = capacity;
    for (int i = 0; i < names->count; i++) {
        enter(names, i);
    }
    return true;
}

int cs_names_append(cs_names *names, const char *text) {
    const char *copy = cs_copy_text(&names->arena, text);
    if (copy == NULL || (names->count == names->capacity && !grow(names))) {
        return -1;
    }
    names->texts[names->count] = copy;
    enter(names, names->count);
    return names->count++;
}

int cs_names_find(const cs_names *names, const char *text) {
    return names->count > 0 ? *slot_of(names, text) - 1 : -1;
}

int cs_names_intern(cs_names *names, const char *text) {
    /* Files repeat a name or a time many times in a row. */
    if (names->count > 0 && strcmp(names->texts[names->latest], text) == 0) {
        return names->latest;
    }
    int number = cs_names_find(names, text);
    number = number >= 0 ? number : cs_names_append(names, text);
    names->latest = number >= 0 ? number : 0;
    return number;
}

void cs_names_free(cs_names *names) {
    cs_arena_free(&names->arena);
    free(names->texts);
    free(names->slots);
    *names = (cs_names){0};
}
