#include "base/arena.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, FIRST_PAGE = 8 << 10, MAPPED_FROM = 256 << 10, HUGE_PAGE = 2 << 20 };

/* A page from the heap for each allocation lets a sanitizer see overruns. */
#ifdef CS_SANITIZED
static const bool pages_are_shared = false;
#else
static const bool pages_are_shared = true;
#endif

struct cs_arena_page {
    struct cs_arena_page *next;
    char *free;
    char *end;
    char *mapping; /* NULL for a page from the heap */
    size_t mapped;
};

static size_t padding_for(const char *address, size_t alignment) {
    return (alignment - (uintptr_t)address % alignment) % alignment;
}

/* First touching memory can cost more than the arithmetic done in it, above all in a virtual
 * machine. Huge pages cut that cost many times over. */
static struct cs_arena_page *map_page(size_t least) {
    const size_t size = (least + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    char *mapping =
        mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) {
        return NULL;
    }
    char *start = mapping + padding_for(mapping, HUGE_PAGE);
    madvise(start, size, MADV_HUGEPAGE);
    struct cs_arena_page *page = (struct cs_arena_page *)start;
    *page =
        (struct cs_arena_page){NULL, (char *)(page + 1), start + size, mapping, size + HUGE_PAGE};
    return page;
}

static struct cs_arena_page *heap_page(size_t size) {
    struct cs_arena_page *page = calloc(1, size);
    if (page != NULL) {
        page->free = (char *)(page + 1);
        page->end = (char *)page + size;
    }
    return page;
}

/* Pages grow with the arena, so that little of it is left over. */
static struct cs_arena_page *add_page(cs_arena *arena, size_t bytes) {
    size_t size = sizeof(struct cs_arena_page) + bytes;
    const size_t usual = FIRST_PAGE + arena->size / (arena->size < HUGE_PAGE ? 1 : 4);
    size = pages_are_shared && size < usual ? usual : size;
    struct cs_arena_page *page =
        pages_are_shared && size >= MAPPED_FROM ? map_page(size) : heap_page(size);
    if (page == NULL) {
        return NULL;
    }
    arena->size += (size_t)(page->end - page->free);
    /* The first page is the one with the most room to spare. */
    const struct cs_arena_page *first = arena->pages;
    const bool roomier =
        first == NULL || page->end - page->free - (ptrdiff_t)bytes >= first->end - first->free;
    struct cs_arena_page **link = roomier ? &arena->pages : &arena->pages->next;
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
        if (arena->pages->mapping != NULL) {
            munmap(arena->pages->mapping, arena->pages->mapped);
        } else {
            free(arena->pages);
        }
        arena->pages = next;
    }
    *arena = (cs_arena){0};
}
