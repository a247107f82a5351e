/* Pages are HTML files with slots: {{name}} is written by a function, {{if name}} ... {{end}} is
 * kept when a function says so (these do not nest), and {{head}}, {{style}} and {{script}} are
 * assets. */
#ifndef REPORT_TEMPLATE_H
#define REPORT_TEMPLATE_H

#include "sink.h"

#include <stdbool.h>

/* A list of slots ends with one whose name is NULL. */
typedef struct slot {
    const char *name;
    void (*write)(sink *out, const void *subject);
    bool (*holds)(const void *subject);
} slot;

void fill_template(sink *out, const char *page, const slot *slots, const void *subject);

#endif
