#include "base/arena.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
/* A page for each allocation lets the sanitizer see overruns. */
enum { SHARED_PAGE_SIZE = 0 };
#else
enum { SHARED_PAGE_SIZE = 16384 };
#endif
enum { CACHE_LINE = 64 };

struct cs_arena_page {
    struct cs_arena_page *next;
    char *free;
    char *end;
};

static size_t padding_for(const char *address, size_t alignment) {
    return (alignment - (uintptr_t)address % alignment) % alignment;
}

static struct cs_arena_page *add_page(cs_arena *arena, size_t bytes) {
    const bool shared = bytes < SHARED_PAGE_SIZE / 4;
    const size_t capacity = shared ? SHARED_PAGE_SIZE : bytes;
    struct cs_arena_page *page = calloc(1, sizeof *page + capacity);
    if (page == NULL) {
        return NULL;
    }
    page->free = (char *)(page + 1);
    page->end = page->free + capacity;
    /* The first page stays the one with room to spare. */
    struct cs_arena_page **link = shared || !arena->pages ? &arena->pages : &arena->pages->next;
    page->next = *link;
    *link = page;
    return page;
}

void *cs_allocate(cs_arena *arena, int64_t count, size_t size) {
    if (count < 0 || (size > 0 && (uint64_t)count > SIZE_MAX / 4 / size)) {
        arena->failed = true;
        return NULL;
    }
    const size_t bytes = (size_t)count * size;
    const size_t alignment = bytes >= CACHE_LINE ? CACHE_LINE : sizeof(double);
    struct cs_arena_page *page = arena->pages;
    if (page == NULL || (size_t)(page->end - page->free) < bytes + alignment) {
        page = add_page(arena, bytes + alignment);
    }
    if (page == NULL) {
        arena->failed = true;
        return NULL;
    }
    char *start = page->free + padding_for(page->free, alignment);
    page->free = start + bytes;
    return start;
}

void *cs_copy(cs_arena *arena, const void *items, int64_t count, size_t size) {
    void *copy = cs_allocate(arena, count, size);
    if (copy != NULL && count > 0) {
        memcpy(copy, items, (size_t)count * size);
    }
    return copy;
}

char *cs_copy_text(cs_arena *arena, const char *text) {
    return text == NULL ? NULL : cs_copy(arena, text, (int64_t)strlen(text) + 1, 1);
}

char *cs_format_list(cs_arena *arena, const char *format, va_list arguments) {
    char *text = NULL;
    if (vasprintf(&text, format, arguments) < 0) {
        arena->failed = true;
        return NULL;
    }
    char *copy = cs_copy_text(arena, text);
    free(text);
    return copy;
}

char *cs_format(cs_arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = cs_format_list(arena, format, arguments);
    va_end(arguments);
    return text;
}

void cs_arena_free(cs_arena *arena) {
    while (arena->pages != NULL) {
        struct cs_arena_page *next = arena->pages->next;
        free(arena->pages);
        arena->pages = next;
    }
    arena->failed = false;
}
