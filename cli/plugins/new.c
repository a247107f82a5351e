/* `plugins new`: writes a working plugin from the files of templates/. */
#include "actions.h"

#include "base/files.h"
#include "plugin/library.h"
#include "terminal.h"

#include <string.h>

extern const char cli_template_cmake[], cli_template_table[], cli_template_lines[];
extern const char cli_template_kernel[], cli_template_kernel_config[];
extern const char cli_template_prior[], cli_template_prior_config[];
extern const char cli_template_proposal[], cli_template_proposal_config[];
extern const char cli_template_io[], cli_template_io_config[];

typedef struct scaffold {
    const char *kind;
    const char *source;
    const char *config;
    const char *sample_name;
    const char *sample;
} scaffold;

static const scaffold scaffolds[] = {
    {"kernel", cli_template_kernel, cli_template_kernel_config, "sample.csv", cli_template_table},
    {"prior", cli_template_prior, cli_template_prior_config, "sample.csv", cli_template_table},
    {"proposal", cli_template_proposal, cli_template_proposal_config, "sample.csv",
     cli_template_table},
    {"io", cli_template_io, cli_template_io_config, "sample.txt", cli_template_lines},
};

enum { LONGEST_NAME = 64 };
static const char placeholder[] = "@NAME@";

static const char *with_name(cs_arena *arena, const char *text, const char *name) {
    for (const char *found = NULL; text && (found = strstr(text, placeholder));) {
        text = cs_format(arena, "%.*s%s%s", (int)(found - text), text, name,
                         found + strlen(placeholder));
    }
    return text ? text : ""; /* the arena remembers its failure */
}

/* The name must do as a file name, a YAML word and a CMake target. */
static coshift_status check_name(coshift_context *context, cs_arena *arena, const char *name) {
    const size_t length = strlen(name);
    if (*name < 'a' || *name > 'z' || length > LONGEST_NAME ||
        strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789_") != length) {
        return cs_fail(context, COSHIFT_BAD_USAGE,
                       "'%s' cannot name a plugin: use up to %d small letters, digits and "
                       "underscores, starting with a letter",
                       name, LONGEST_NAME);
    }
    cs_search_path path;
    CS_TRY(cs_search_path_make(context, arena, NULL, 0, &path));
    for (const char **known = cs_search_path_names(arena, &path); known && *known; known++) {
        if (strcmp(*known, name) == 0) {
            cs_say(context, COSHIFT_WARNING,
                   "a plugin named %s exists; the new one hides it wherever its folder is searched",
                   name);
        }
    }
    return COSHIFT_OK;
}

/* The headers of this very program, if it is installed; otherwise pkg-config is asked. */
static const char *include_flag(cs_arena *arena, const char **prefix) {
    const char *folder = cs_prefix();
    const char *header = folder ? cs_format(arena, "%s/include/coshift/plugin.h", folder) : NULL;
    if (!header || !cs_exists(header) || strchr(folder, '\'')) {
        return "$(pkg-config --cflags coshift)";
    }
    *prefix = cs_format(arena, " -DCMAKE_PREFIX_PATH='%s'", folder);
    return cs_format(arena, "-I'%s/include'", folder);
}

static coshift_status say_what_next(coshift_context *context, cs_arena *arena, const char *folder,
                                    const char *name) {
    const char *prefix = "";
    const char *include = include_flag(arena, &prefix);
    CS_TRY(cs_check_arena(context, arena));
    printf("Wrote %s.c, its config, CMakeLists.txt and sample data in ", name);
    cli_print_text(stdout, folder);
    printf("\nIn that folder, build it in either way:\n"
           "  cc -shared -fPIC -O2 %s %s.c -o %s.so -lm\n"
           "  cmake -B build%s && cmake --build build\n"
           "Then check it and run it:\n"
           "  coshift plugins check ./%s.so\n"
           "  coshift run %s.yaml\n",
           include, name, name, prefix, name, name);
    return COSHIFT_OK;
}

static coshift_status write_scaffold(coshift_context *context, cs_arena *arena,
                                     const cli_arguments *arguments, const scaffold *chosen) {
    const char *name = arguments->words[1];
    const char *folder = arguments->output ? arguments->output : name;
    CS_TRY(check_name(context, arena, name));
    const struct {
        const char *path;
        const char *text;
    } files[] = {
        {cs_format(arena, "%s/%s.c", folder, name), with_name(arena, chosen->source, name)},
        {cs_format(arena, "%s/%s.yaml", folder, name), with_name(arena, chosen->config, name)},
        {cs_format(arena, "%s/CMakeLists.txt", folder), with_name(arena, cli_template_cmake, name)},
        {cs_format(arena, "%s/%s", folder, chosen->sample_name), chosen->sample},
    };
    CS_TRY(cs_check_arena(context, arena));
    for (int i = 0; i < CS_COUNT(files) && !arguments->force; i++) {
        if (cs_exists(files[i].path)) {
            return cs_fail(context, COSHIFT_BAD_USAGE,
                           "%s exists; choose another folder with -o, or replace it with --force",
                           files[i].path);
        }
    }
    CS_TRY(cs_make_folder(context, folder));
    for (int i = 0; i < CS_COUNT(files); i++) {
        CS_TRY(cs_write_atomically(context, files[i].path, files[i].text, strlen(files[i].text)));
    }
    return say_what_next(context, arena, folder, name);
}

coshift_status cli_plugins_new(coshift_context *context, const cli_arguments *arguments) {
    const char *kinds[CS_COUNT(scaffolds) + 1] = {0};
    const scaffold *chosen = NULL;
    for (int i = 0; i < CS_COUNT(scaffolds); i++) {
        kinds[i] = scaffolds[i].kind;
        chosen = strcmp(kinds[i], arguments->words[0]) == 0 ? &scaffolds[i] : chosen;
    }
    cs_arena arena = {0};
    const coshift_status status =
        chosen ? write_scaffold(context, &arena, arguments, chosen)
               : cs_fail(context, COSHIFT_BAD_USAGE, "there is no kind of plugin '%s'; %s",
                         arguments->words[0], cs_suggest(&arena, arguments->words[0], kinds));
    cs_arena_free(&arena);
    return status;
}
