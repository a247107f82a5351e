/* Finds and opens plugins' shared objects. */
#ifndef CS_LIBRARY_H
#define CS_LIBRARY_H

#include "base/context.h"

#include <coshift/kernel.h>

typedef struct cs_search_path {
    int count;
    const char **folders;
} cs_search_path;

typedef struct cs_library {
    void *handle;
    const char *path;
    const coshift_entry *entry;
    /* A hash of the file. 0 for a bundled plugin: each release rebuilds those, and what the one
     * before stored must still resume. */
    uint64_t build;
} cs_library;

/* The folder that holds this coshift's bin and lib, or NULL if that is unknown. */
const char *cs_prefix(void);
/* The given folders, then those of COSHIFT_PLUGIN_PATH, then the bundled plugins. */
coshift_status cs_search_path_make(coshift_context *context, cs_arena *arena,
                                   const char *const *folders, int n_folders, cs_search_path *path);
/* The names on the path, sorted and ended by NULL. NULL when memory runs out. */
const char **cs_search_path_names(cs_arena *arena, const cs_search_path *path);

/* name is a bare name to search for, or a path if it has a slash. Checks the version and that each
 * descriptor is complete. */
coshift_status cs_library_open(coshift_context *context, cs_arena *arena,
                               const cs_search_path *path, const char *name, cs_library *library);
void cs_library_close(cs_library *library);
/* NULL if there is none. */
const coshift_descriptor *cs_library_descriptor(const cs_library *library, coshift_role role);
const void *cs_ability(const coshift_descriptor *descriptor, const char *name);
/* What a kernel declares, or else one dimension. */
coshift_dimensions cs_kernel_dimensions(const coshift_descriptor *descriptor);
/* Such as "order prior". */
const char *cs_role_name(coshift_role role);

#endif
