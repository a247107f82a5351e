#include "template.h"

#include "assets.h"

#include <assert.h>
#include <string.h>

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static const slot *find_slot(const slot *slots, const char *name) {
    while (slots->name != NULL &&
           !(starts_with(name, slots->name) && name[strlen(slots->name)] == '}')) {
        slots++;
    }
    assert(slots->name != NULL);
    return slots;
}

static const char *after(const char *text, const char *mark) {
    const char *found = strstr(text, mark);
    assert(found != NULL);
    return found + strlen(mark);
}

void fill_template(sink *out, const char *page, const slot *slots, const void *subject) {
    for (const char *mark = strstr(page, "{{"); mark != NULL; mark = strstr(page, "{{")) {
        put_bytes(out, page, (size_t)(mark - page));
        const char *name = mark + 2;
        page = after(name, "}}");
        if (starts_with(name, "if ")) {
            if (!find_slot(slots, name + 3)->holds(subject)) {
                page = after(page, "{{end}}");
            }
        } else if (starts_with(name, "head}")) {
            fill_template(out, asset_head_html, slots, subject);
        } else if (starts_with(name, "style}")) {
            put(out, "%s%s", asset_page_css, asset_figure_css);
        } else if (starts_with(name, "script}")) {
            put(out, "%s", asset_page_js);
        } else if (!starts_with(name, "end}")) {
            find_slot(slots, name)->write(out, subject);
        }
    }
    put(out, "%s", page);
}
