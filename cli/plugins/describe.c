/* `plugins list` and `plugins show`: what a descriptor says, without making an instance. */
#include "actions.h"

#include "config/options.h"
#include "plugin/library.h"
#include "terminal.h"

#include <coshift/kernel.h>

#include <string.h>

static const struct {
    const char *heading;
    const char *config_key;
} roles[] = {
    [COSHIFT_KERNEL] = {"Kernels", "kernel"},
    [COSHIFT_ORDER_PRIOR] = {"Order priors", "order_prior"},
    [COSHIFT_PARTITION_PRIOR] = {"Partition priors", "partition_prior"},
    [COSHIFT_PROPOSAL] = {"Proposals", "sampler.proposals"},
    [COSHIFT_READER] = {"Readers", "input.plugin"},
    [COSHIFT_WRITER] = {"Writers", "outputs"},
};

static void print_line(const char *lead, const char *text) {
    fputs(lead, stdout);
    cli_print_text(stdout, text ? text : "");
    putchar('\n');
}

static void list_role(coshift_role role, const char **names, const cs_library *libraries,
                      int width) {
    printf("%s (%s)\n", roles[role].heading, roles[role].config_key);
    for (int i = 0; names[i]; i++) {
        const coshift_descriptor *descriptor =
            libraries[i].entry ? cs_library_descriptor(&libraries[i], role) : NULL;
        if (descriptor) {
            fputs("  ", stdout);
            cli_print_text(stdout, names[i]);
            printf("%*s", width - (int)strlen(names[i]), "");
            print_line("  ", descriptor->summary);
        }
    }
    putchar('\n');
}

static coshift_status list_plugins(coshift_context *context, cs_arena *arena) {
    cs_search_path path;
    CS_TRY(cs_search_path_make(context, arena, NULL, 0, &path));
    const char **names = cs_search_path_names(arena, &path);
    int count = 0;
    while (names && names[count]) {
        count++;
    }
    cs_library *libraries = CS_NEW(arena, cs_library, count + 1);
    if (!names || !libraries) {
        return cs_no_memory(context);
    }

    int width = 0;
    for (int i = 0; i < count; i++) {
        if (cs_library_open(context, arena, &path, names[i], &libraries[i]) != COSHIFT_OK) {
            cs_say(context, COSHIFT_WARNING, "%s", cs_copy_text(arena, context->error));
        } else if ((int)strlen(names[i]) > width) {
            width = (int)strlen(names[i]);
        }
    }
    for (int role = COSHIFT_KERNEL; role < CS_COUNT(roles); role++) {
        list_role((coshift_role)role, names, libraries, width);
    }
    for (int i = 0; i < path.count; i++) {
        print_line("Searched ", path.folders[i]);
    }
    puts("`coshift plugins show NAME` gives a plugin's options.");
    for (int i = 0; i < count; i++) {
        cs_library_close(&libraries[i]);
    }
    return COSHIFT_OK;
}

coshift_status cli_plugins_list(coshift_context *context, const cli_arguments *arguments) {
    (void)arguments;
    cs_arena arena = {0};
    const coshift_status status = list_plugins(context, &arena);
    cs_arena_free(&arena);
    return status;
}

static void show_options(cs_arena *arena, const char *heading, const coshift_option *options) {
    printf("\n%s:%s\n", heading, options && options->name ? "" : " none");
    for (const coshift_option *option = options; option && option->name; option++) {
        const char *type = cs_option_describe(arena, option);
        const char *when_unsaid = option->type & COSHIFT_REQUIRED ? "required" : "optional";
        if (option->default_value) {
            when_unsaid = cs_format(arena, "default %s", option->default_value);
        }
        if (!arena->failed) {
            print_line("  ", cs_format(arena, "%s (%s; %s)", option->name, type, when_unsaid));
            print_line("      ", option->help);
        }
    }
}

static void show_descriptor(cs_arena *arena, const cs_library *library,
                            const coshift_descriptor *descriptor) {
    print_line("", cs_format(arena, "%s %s, %s", descriptor->name, descriptor->version,
                             cs_role_name(descriptor->role)));
    print_line("", descriptor->summary);
    print_line("\nFile:       ", library->path);
    print_line("Config key: ", roles[descriptor->role].config_key);
    if (descriptor->abilities && descriptor->abilities->name) {
        fputs("Abilities: ", stdout);
        for (const coshift_ability *ability = descriptor->abilities; ability->name; ability++) {
            putchar(' ');
            cli_print_text(stdout, ability->name);
        }
        putchar('\n');
    }
    show_options(arena, "Options", descriptor->options);
    const coshift_simulation *simulation = cs_ability(descriptor, COSHIFT_SIMULATION);
    if (simulation) {
        show_options(arena, "Parameters of its simulation", simulation->options);
    }
}

static coshift_status show_plugin(coshift_context *context, cs_arena *arena, const char *name) {
    cs_search_path path;
    cs_library library;
    CS_TRY(cs_search_path_make(context, arena, NULL, 0, &path));
    CS_TRY(cs_library_open(context, arena, &path, name, &library));
    const char *separator = "";
    for (int role = COSHIFT_KERNEL; role < CS_COUNT(roles); role++) {
        const coshift_descriptor *descriptor = cs_library_descriptor(&library, (coshift_role)role);
        if (descriptor) {
            fputs(separator, stdout);
            show_descriptor(arena, &library, descriptor);
            separator = "\n\n";
        }
    }
    cs_library_close(&library);
    return cs_check_arena(context, arena);
}

coshift_status cli_plugins_show(coshift_context *context, const cli_arguments *arguments) {
    cs_arena arena = {0};
    const coshift_status status = show_plugin(context, &arena, arguments->words[0]);
    cs_arena_free(&arena);
    return status;
}
