#include "data/phrase.h"

#include <string.h>

enum { LONGEST_EXCERPT = 60, LONGEST_LIST = 600, MOST_ITEMS = 24 };

static const char *or_empty(const char *text) {
    return text != NULL ? text : "";
}

const char *cs_excerpt(cs_arena *arena, const char *text) {
    int length = (int)strnlen(text, LONGEST_EXCERPT);
    if (text[length] == '\0') {
        return text;
    }
    while (length > 0 && ((unsigned char)text[length] & 0xc0) == 0x80) {
        length--;
    }
    return or_empty(cs_format(arena, "%.*s...", length, text));
}

const char *cs_enumerate(cs_arena *arena, const char *const *texts, int count) {
    const char *list = "";
    int shown = 0;
    for (; shown < count && shown < MOST_ITEMS && strlen(list) < LONGEST_LIST; shown++) {
        list = or_empty(cs_format(arena, "%s%s'%s'", list, shown > 0 ? ", " : "",
                                  cs_excerpt(arena, texts[shown])));
    }
    return shown == count ? list
                          : or_empty(cs_format(arena, "%s and %d more", list, count - shown));
}

const char *cs_counted(cs_arena *arena, int64_t count, const char *noun) {
    return or_empty(cs_format(arena, "%lld %s%s", (long long)count, noun, count == 1 ? "" : "s"));
}
