#include "plugin/plugin.h"

#include "config/options.h"
#include "vector/vector.h"

#include <stdlib.h>
#include <string.h>

static cs_plugin *owner_of(const coshift_host *host) {
    return (cs_plugin *)host;
}

static int host_count(const coshift_host *host, const char *option) {
    return cs_option_count(owner_of(host)->options, option);
}

static double host_number_at(const coshift_host *host, const char *option, int index) {
    const cs_plugin *plugin = owner_of(host);
    for (int i = 0; i < plugin->n_fits && index == 0; i++) {
        if (strcmp(plugin->fits[i].declared->option, option) == 0) {
            return plugin->fits[i].declared->values[plugin->fits[i].index];
        }
    }
    return cs_option_number(plugin->options, option, index);
}

static const char *host_text_at(const coshift_host *host, const char *option, int index) {
    return cs_option_text(owner_of(host)->options, option, index);
}

static const char *host_key_at(const coshift_host *host, const char *option, int index) {
    return cs_option_key(owner_of(host)->options, option, index);
}

static void *host_allocate(const coshift_host *host, int64_t count, size_t size) {
    enum { ALIGNMENT = 64 };
    cs_plugin *plugin = owner_of(host);
    const bool small =
        count >= 0 && count < ALIGNMENT && size < ALIGNMENT && (size_t)count * size < ALIGNMENT;
    pthread_mutex_lock(&plugin->lock);
    void *memory = cs_allocate(&plugin->arena, small ? ALIGNMENT : count, small ? 1 : size);
    pthread_mutex_unlock(&plugin->lock);
    return memory;
}

static coshift_status host_fail(const coshift_host *host, coshift_status status, const char *format,
                                ...) {
    cs_plugin *plugin = owner_of(host);
    pthread_mutex_lock(&plugin->lock);
    CS_FORMAT_ARGUMENTS(plugin->reason, format);
    pthread_mutex_unlock(&plugin->lock);
    return status;
}

static void host_say(const coshift_host *host, coshift_level level, const char *format, ...) {
    char line[CS_ERROR_SIZE];
    CS_FORMAT_ARGUMENTS(line, format);
    if (level == COSHIFT_WARNING) {
        owner_of(host)->warned = true;
    }
    if (!owner_of(host)->silent) {
        cs_say(owner_of(host)->context, level, "%s", line);
    }
}

static coshift_host make_host(coshift_instructions instructions) {
    const cs_vector_loops *loops = cs_vector_loops_for(instructions);
    return (coshift_host){.struct_size = sizeof(coshift_host),
                          .instructions = instructions,
                          .count = host_count,
                          .number_at = host_number_at,
                          .text_at = host_text_at,
                          .key_at = host_key_at,
                          .allocate = host_allocate,
                          .fail = host_fail,
                          .say = host_say,
                          .exp_each = loops->exp_each,
                          .log_each = loops->log_each,
                          .lgamma_each = loops->lgamma_each};
}

coshift_status cs_loader_make(coshift_context *context, cs_arena *arena, const cs_config *config,
                              cs_loader *loader) {
    *loader = (cs_loader){context, config, .instructions = cs_best_instructions()};
    const cs_value *given = cs_value_get(config->root, "plugin_path");
    const int count = cs_option_count(config->root, "plugin_path");
    const char **folders = CS_NEW(arena, const char *, count);
    for (int i = 0; folders != NULL && i < count; i++) {
        const cs_value *folder = given->kind == CS_LIST ? given->items[i] : given;
        if (folder->kind != CS_SCALAR) {
            return cs_value_fail(context, folder, "plugin_path must be a folder or a list of them");
        }
        folders[i] = cs_config_path(arena, config, folder);
    }
    CS_TRY(cs_check_arena(context, arena));
    return cs_search_path_make(context, arena, folders, count, &loader->path);
}

static coshift_status list_fits(cs_plugin *plugin) {
    const coshift_panel_fit *declared = cs_ability(plugin->descriptor, COSHIFT_PANEL_FIT);
    int count = 0;
    while (declared != NULL && declared[count].option != NULL) {
        count++;
    }
    plugin->fits = CS_NEW(&plugin->arena, cs_fit, count);
    CS_TRY(cs_check_arena(plugin->context, &plugin->arena));
    for (int i = 0; i < count; i++) {
        const char *given = cs_option_text(plugin->options, declared[i].option, 0);
        if (given != NULL && strcmp(given, "auto") == 0 && declared[i].n_values > 0) {
            plugin->fits[plugin->n_fits++] = (cs_fit){&declared[i], declared[i].n_values / 2};
        }
    }
    return COSHIFT_OK;
}

coshift_status cs_plugin_bind(cs_plugin *plugin, const coshift_option *declared,
                              const cs_value *given) {
    const char *owner = cs_format(&plugin->arena, "%s %s", cs_role_name(plugin->descriptor->role),
                                  plugin->descriptor->name);
    CS_TRY(cs_check_arena(plugin->context, &plugin->arena));
    CS_TRY(cs_options_resolve(plugin->context, &plugin->arena, declared, given, owner,
                              &plugin->options));
    plugin->n_fits = 0;
    return declared == plugin->descriptor->options ? list_fits(plugin) : COSHIFT_OK;
}

static coshift_status open_plugin(const cs_loader *loader, coshift_role role, const cs_value *spec,
                                  cs_plugin *plugin) {
    coshift_context *context = loader->context;
    cs_arena *arena = &plugin->arena;
    const cs_value *name = spec->kind == CS_MAP ? cs_value_get(spec, "plugin") : spec;
    if (name == NULL || name->kind != CS_SCALAR) {
        return cs_value_fail(context, spec, "name the %s as NAME or {plugin: NAME, option: value}",
                             cs_role_name(role));
    }
    plugin->name = strchr(name->text, '/') != NULL ? cs_config_path(arena, loader->config, name)
                                                   : cs_copy_text(arena, name->text);
    plugin->place = cs_value_new(arena, CS_NULL, NULL, spec);
    CS_TRY(cs_check_arena(context, arena));
    if (cs_library_open(context, arena, &loader->path, plugin->name, &plugin->library)) {
        cs_value_fail(context, name, "%s", context->error);
        return COSHIFT_BAD_PLUGIN;
    }
    plugin->descriptor = cs_library_descriptor(&plugin->library, role);
    if (plugin->descriptor == NULL) {
        return cs_value_fail(context, name, "'%s' is no %s: its role is %s", name->text,
                             cs_role_name(role),
                             cs_role_name(plugin->library.entry->descriptors[0]->role));
    }
    return COSHIFT_OK;
}

coshift_status cs_plugin_open(const cs_loader *loader, coshift_role role, const cs_value *spec,
                              cs_plugin **plugin) {
    *plugin = NULL;
    cs_plugin *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return cs_no_memory(loader->context);
    }
    made->host = make_host(loader->instructions);
    made->context = loader->context;
    pthread_mutex_init(&made->lock, NULL);
    const coshift_status status = open_plugin(loader, role, spec, made);
    if (status == COSHIFT_OK) {
        *plugin = made;
    } else {
        cs_plugin_free(made);
    }
    return status;
}

coshift_status cs_plugin_load(const cs_loader *loader, coshift_role role, const cs_value *spec,
                              cs_plugin **plugin) {
    const coshift_status opened = cs_plugin_open(loader, role, spec, plugin);
    cs_plugin *made = *plugin;
    if (made == NULL) {
        return opened;
    }
    cs_value *given = spec->kind == CS_MAP ? cs_value_clone(&made->arena, spec)
                                           : cs_value_new(&made->arena, CS_MAP, NULL, spec);
    cs_value_remove(given, "plugin");
    const coshift_status status = cs_plugin_bind(made, made->descriptor->options, given);
    if (status != COSHIFT_OK) {
        cs_plugin_free(made);
        *plugin = NULL;
    }
    return status;
}

coshift_status cs_plugin_outcome(cs_plugin *plugin, coshift_status status) {
    const char *role = cs_role_name(plugin->descriptor->role);
    const char *name = plugin->descriptor->name;
    const char *reason = plugin->reason[0] ? plugin->reason : coshift_status_text(status);
    if (status == COSHIFT_BAD_CONFIG) {
        cs_value_fail(plugin->context, plugin->place, "%s %s: %s", role, name, reason);
    } else if (status == COSHIFT_BAD_DATA || status == COSHIFT_SKIP_SERIES) {
        cs_fail(plugin->context, status, "%s", reason);
    } else if (status != COSHIFT_OK) {
        cs_fail(plugin->context, status, "%s %s: %s", role, name, reason);
    }
    plugin->reason[0] = '\0';
    return status;
}

cs_value *cs_plugin_spec(cs_arena *arena, const cs_plugin *plugin) {
    cs_value *spec = cs_value_new(arena, CS_MAP, NULL, NULL);
    cs_value_put(arena, spec, "plugin", cs_value_new(arena, CS_SCALAR, plugin->name, NULL));
    for (int i = 0; i < plugin->options->count; i++) {
        cs_value_append(arena, spec, cs_value_clone(arena, plugin->options->items[i]));
    }
    return spec;
}

void cs_plugin_borrow(const cs_plugin *plugin, cs_plugin *borrowed) {
    *borrowed = (cs_plugin){.host = plugin->host,
                            .context = plugin->context,
                            .descriptor = plugin->descriptor,
                            .options = plugin->options,
                            .n_fits = plugin->n_fits,
                            .fits = plugin->fits,
                            .silent = true};
    pthread_mutex_init(&borrowed->lock, NULL);
}

void cs_plugin_give_back(cs_plugin *borrowed) {
    cs_arena_free(&borrowed->arena);
    pthread_mutex_destroy(&borrowed->lock);
}

void cs_plugin_free(cs_plugin *plugin) {
    if (plugin != NULL) {
        cs_library_close(&plugin->library);
        cs_plugin_give_back(plugin);
        free(plugin);
    }
}
