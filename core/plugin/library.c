#include "plugin/library.h"

#include "base/files.h"
#include "config/value.h"

#include <coshift/prior.h>
#include <coshift/proposal.h>
#include <coshift/writer.h>

#include <dirent.h>
#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const role_names[] = {"plugin",   "kernel", "order prior", "partition prior",
                                         "proposal", "reader", "writer"};

const char *cs_role_name(coshift_role role) {
    return role_names[(unsigned)role < CS_COUNT(role_names) ? role : 0];
}

/* The folder above that of the program or library that holds this code, wherever that has moved. */
static char prefix[PATH_MAX];
static bool prefix_is_known;

/* At load time, since the library's path may be relative and the host may change its folder. */
__attribute__((constructor)) static void find_prefix(void) {
    Dl_info info;
    struct link_map *module = NULL;
    dladdr1(role_names, &info, (void **)&module, RTLD_DL_LINKMAP);
    const bool in_program = module == NULL || module->l_name[0] == '\0';
    prefix_is_known = realpath(in_program ? "/proc/self/exe" : module->l_name, prefix) != NULL;
    for (int level = 0; level < 2 && strrchr(prefix, '/') != NULL; level++) {
        *strrchr(prefix, '/') = '\0';
    }
}

const char *cs_prefix(void) {
    return prefix_is_known ? prefix : NULL;
}

coshift_status cs_search_path_make(coshift_context *context, cs_arena *arena,
                                   const char *const *folders, int n_folders,
                                   cs_search_path *path) {
    char *rest = cs_copy_text(arena, getenv("COSHIFT_PLUGIN_PATH"));
    path->count = 0;
    path->folders = CS_NEW(arena, const char *, n_folders + (rest ? (int)strlen(rest) : 0) + 1);
    CS_TRY(cs_check_arena(context, arena));
    for (int i = 0; i < n_folders; i++) {
        path->folders[path->count++] = folders[i];
    }
    while (rest != NULL) {
        const char *folder = strsep(&rest, ":");
        /* Unlike in PATH, an empty entry does not mean the working directory. */
        if (*folder != '\0') {
            path->folders[path->count++] = folder;
        }
    }
    if (prefix_is_known) {
        path->folders[path->count++] = cs_format(arena, "%s/lib/coshift", prefix);
    }
    return cs_check_arena(context, arena);
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const char **cs_search_path_names(cs_arena *arena, const cs_search_path *path) {
    cs_value found = {.kind = CS_MAP};
    for (int i = 0; i < path->count; i++) {
        DIR *folder = opendir(path->folders[i]);
        if (folder == NULL) {
            continue;
        }
        for (struct dirent *file = readdir(folder); file != NULL; file = readdir(folder)) {
            const int stem = (int)strlen(file->d_name) - 3;
            if (stem > 0 && strcmp(file->d_name + stem, ".so") == 0) {
                cs_value_put(arena, &found, cs_format(arena, "%.*s", stem, file->d_name),
                             cs_value_new(arena, CS_NULL, NULL, NULL));
            }
        }
        closedir(folder);
    }
    const char **names = CS_NEW(arena, const char *, found.count + 1);
    if (names != NULL) {
        for (int i = 0; i < found.count; i++) {
            names[i] = found.items[i]->key;
        }
        qsort(names, (size_t)found.count, sizeof *names, compare_names);
    }
    return names;
}

const void *cs_ability(const coshift_descriptor *descriptor, const char *name) {
    for (const coshift_ability *a = descriptor->abilities; a != NULL && a->name != NULL; a++) {
        if (strcmp(a->name, name) == 0) {
            return a->table;
        }
    }
    return NULL;
}

coshift_dimensions cs_kernel_dimensions(const coshift_descriptor *descriptor) {
    const coshift_dimensions *declared = cs_ability(descriptor, COSHIFT_DIMENSIONS);
    return declared != NULL ? *declared : (coshift_dimensions){1, 1};
}

static bool kernel_is_complete(const coshift_descriptor *descriptor) {
    const coshift_kernel *kernel = descriptor->table;
    const coshift_whole_order *whole = cs_ability(descriptor, COSHIFT_WHOLE_ORDER);
    const coshift_rows *rows = cs_ability(descriptor, COSHIFT_ROWS);
    const coshift_tuning *tuning = cs_ability(descriptor, COSHIFT_TUNING);
    const coshift_estimates *estimates = cs_ability(descriptor, COSHIFT_ESTIMATES);
    return kernel->create &&
           (whole ? whole->score && whole->scratch_size : kernel->block != NULL) &&
           (!rows || (rows->row && kernel->block)) &&
           (!tuning || (tuning->parameter && tuning->n_candidates && tuning->select)) &&
           (!estimates || (estimates->parameter && estimates->estimate));
}

static bool is_complete(const coshift_descriptor *descriptor) {
    const void *table = descriptor->table;
    if (!descriptor->name || !descriptor->version || !descriptor->summary || !table) {
        return false;
    }
    switch (descriptor->role) {
    case COSHIFT_KERNEL:
        return kernel_is_complete(descriptor);
    case COSHIFT_ORDER_PRIOR:
        return ((const coshift_order_prior *)table)->create &&
               ((const coshift_order_prior *)table)->weights;
    case COSHIFT_PARTITION_PRIOR:
        return ((const coshift_partition_prior *)table)->create &&
               ((const coshift_partition_prior *)table)->weights;
    case COSHIFT_PROPOSAL:
        return ((const coshift_proposal *)table)->create &&
               ((const coshift_proposal *)table)->sweep;
    case COSHIFT_READER:
        return *(void (*const *)(void))table != NULL;
    case COSHIFT_WRITER:
        return ((const coshift_writer *)table)->write != NULL;
    }
    return true; /* a role of a later release, which nothing here asks for */
}

static coshift_status check_entry(coshift_context *context, const cs_library *library) {
    const coshift_entry *entry = library->entry;
    if (entry == NULL) {
        return cs_fail(context, COSHIFT_BAD_PLUGIN,
                       "%s is not a coshift plugin: it does not export coshift_plugin_entry",
                       library->path);
    }
    if (entry->abi_version != COSHIFT_ABI_VERSION) {
        return cs_fail(
            context, COSHIFT_BAD_PLUGIN,
            "%s was built for version %u of the plugin ABI, and this coshift has version "
            "%d; rebuild it against these headers",
            library->path, entry->abi_version, COSHIFT_ABI_VERSION);
    }
    if (entry->descriptors == NULL || entry->descriptors[0] == NULL) {
        return cs_fail(context, COSHIFT_BAD_PLUGIN, "%s describes no plugin", library->path);
    }
    for (const coshift_descriptor *const *each = entry->descriptors; *each != NULL; each++) {
        if (!is_complete(*each)) {
            return cs_fail(context, COSHIFT_BAD_PLUGIN,
                           "%s: its %s lacks a name, version, summary or required function",
                           library->path, cs_role_name((*each)->role));
        }
    }
    return COSHIFT_OK;
}

static const char *search(cs_arena *arena, const cs_search_path *path, const char *name) {
    for (int i = 0; i < path->count; i++) {
        const char *file = cs_format(arena, "%s/%s.so", path->folders[i], name);
        if (file != NULL && cs_exists(file)) {
            return file;
        }
    }
    return NULL;
}

static bool is_bundled(cs_arena *arena, const char *path) {
    const char *twin = cs_format(arena, "%s/lib/coshift%s", prefix, strrchr(path, '/'));
    struct stat given;
    struct stat bundled;
    return prefix_is_known && twin != NULL && stat(path, &given) == 0 &&
           stat(twin, &bundled) == 0 && given.st_dev == bundled.st_dev &&
           given.st_ino == bundled.st_ino;
}

static coshift_status identify_build(coshift_context *context, cs_library *library) {
    cs_arena arena = {0};
    char *bytes = NULL;
    size_t length = 0;
    const coshift_status status =
        is_bundled(&arena, library->path)
            ? COSHIFT_OK
            : cs_read_file(context, &arena, library->path, SIZE_MAX, &bytes, &length);
    for (size_t i = 0; status == COSHIFT_OK && i < length; i++) {
        library->build = coshift_scramble(library->build + 1 + (unsigned char)bytes[i]);
    }
    cs_arena_free(&arena);
    return status;
}

coshift_status cs_library_open(coshift_context *context, cs_arena *arena,
                               const cs_search_path *path, const char *name, cs_library *library) {
    *library = (cs_library){0};
    library->path = strchr(name, '/') ? cs_copy_text(arena, name) : search(arena, path, name);
    if (library->path == NULL) {
        const char **names = cs_search_path_names(arena, path);
        CS_TRY(cs_check_arena(context, arena));
        return cs_fail(
            context, COSHIFT_BAD_PLUGIN,
            "no plugin is named '%s'; %s. For one of your own, give its path (./NAME.so) "
            "or add its folder to plugin_path",
            name, cs_suggest(arena, name, names));
    }
    library->handle = dlopen(library->path, RTLD_NOW | RTLD_LOCAL);
    if (library->handle == NULL) {
        return cs_fail(context, COSHIFT_BAD_PLUGIN, "cannot load the plugin %s", dlerror());
    }
    library->entry = dlsym(library->handle, "coshift_plugin_entry");
    coshift_status status = check_entry(context, library);
    if (status == COSHIFT_OK) {
        status = identify_build(context, library);
    }
    if (status != COSHIFT_OK) {
        cs_library_close(library);
    }
    return status;
}

void cs_library_close(cs_library *library) {
    if (library->handle != NULL) {
        dlclose(library->handle);
    }
    *library = (cs_library){0};
}

const coshift_descriptor *cs_library_descriptor(const cs_library *library, coshift_role role) {
    for (const coshift_descriptor *const *each = library->entry->descriptors; *each; each++) {
        if ((*each)->role == role) {
            return *each;
        }
    }
    return NULL;
}
