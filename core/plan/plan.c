#include "plan/plan.h"

#include "base/files.h"
#include "config/options.h"
#include "data/input.h"
#include "prepare/prepare.h"

#include <coshift/kernel.h>

#include <string.h>
#include <strings.h>

extern const char cs_defaults_yaml[];

static const char *const top_keys[] = {
    "input",   "prepare",  "kernel",  "order_prior", "partition_prior", "min_block_length",
    "sampler", "estimate", "engine",  "outputs",     "plugin_path",     "simulate",
    "study",   "temper",   "sharing", NULL};

static const cs_value *stated(const cs_value *map, const char *key) {
    const cs_value *value = cs_value_get(map, key);
    return value != NULL && value->kind != CS_NULL ? value : NULL;
}

/* Such a config gets the automatic choices. */
static bool leaves_model_open(const cs_config *config) {
    const cs_value *root = config->root;
    return stated(root, "kernel") == NULL && stated(root, "order_prior") == NULL &&
           stated(root, "partition_prior") == NULL &&
           stated(stated(root, "sampler"), "proposals") == NULL;
}

coshift_status cs_close_model(coshift_context *context, cs_config *config) {
    if (leaves_model_open(config)) {
        cs_value_put(&config->arena, config->root, "kernel",
                     cs_value_new(&config->arena, CS_MAP, NULL, config->root));
    }
    return cs_check_arena(context, &config->arena);
}

/* Options without a name go to the default plugin. NULL when memory runs out. */
static const cs_value *spec_of(cs_plan *plan, const char *key, const cs_value *defaults) {
    const cs_value *given = stated(plan->loader.config->root, key);
    const cs_value *fallback = cs_value_get(defaults, key);
    cs_value *spec = cs_value_clone(&plan->arena, given != NULL ? given : fallback);
    if (spec != NULL && spec->kind == CS_MAP && stated(spec, "plugin") == NULL &&
        !cs_is_automatic(spec)) {
        cs_value_put(&plan->arena, spec, "plugin", cs_value_clone(&plan->arena, fallback));
    }
    return spec;
}

static coshift_status load_prior(cs_plan *plan, coshift_role role, const char *key,
                                 const cs_value *defaults, cs_plugin **plugin) {
    const cs_value *spec = spec_of(plan, key, defaults);
    CS_TRY(cs_check_arena(plan->loader.context, &plan->arena));
    CS_TRY(cs_plugin_load(&plan->loader, role, spec, plugin));
    cs_value_put(&plan->arena, plan->resolved, key, cs_plugin_spec(&plan->arena, *plugin));
    return COSHIFT_OK;
}

/* The kernels come first, since they may add steps. */
static coshift_status load_steps_and_kernels(cs_plan *plan, const cs_value *defaults) {
    const cs_config *config = plan->loader.config;
    const cs_value *automatic = cs_value_get(defaults, "auto");
    const cs_value *spec = leaves_model_open(config)
                               ? cs_value_new(&plan->arena, CS_SCALAR, "auto", config->root)
                               : spec_of(plan, "kernel", defaults);
    CS_TRY(cs_check_arena(plan->loader.context, &plan->arena));
    CS_TRY(cs_candidates_load(&plan->loader, &plan->arena, spec, automatic, &plan->kernels));
    plan->kernel = plan->kernels.items[0].plugin;
    CS_TRY(cs_prepare_resolve(plan->loader.context, &plan->arena, stated(config->root, "prepare"),
                              plan->kernels.clean, &plan->prepare));
    cs_value_put(&plan->arena, plan->resolved, "prepare", plan->prepare);
    cs_value_put(&plan->arena, plan->resolved, "kernel", plan->kernels.resolved);
    return COSHIFT_OK;
}

/* specs is a list, or one plugin alone. */
static coshift_status load_list(cs_plan *plan, coshift_role role, const cs_value *specs,
                                cs_plugin ***plugins, int *count, cs_value **resolved) {
    const int wanted = specs->kind == CS_LIST ? specs->count : 1;
    *plugins = CS_NEW(&plan->arena, cs_plugin *, wanted);
    *resolved = cs_value_new(&plan->arena, CS_LIST, NULL, NULL);
    CS_TRY(cs_check_arena(plan->loader.context, &plan->arena));
    for (; *count < wanted; ++*count) {
        cs_plugin **plugin = &(*plugins)[*count];
        CS_TRY(cs_plugin_load(&plan->loader, role,
                              specs->kind == CS_LIST ? specs->items[*count] : specs, plugin));
        cs_value_append(&plan->arena, *resolved, cs_plugin_spec(&plan->arena, *plugin));
    }
    return COSHIFT_OK;
}

static const cs_value *default_reader(const cs_value *readers, const char *path) {
    size_t length = strlen(path);
    length -= length > 3 && strcasecmp(path + length - 3, ".gz") == 0 ? 3 : 0;
    for (int i = 0; i < readers->count; i++) {
        const char *ending = readers->items[i]->key;
        const size_t size = strlen(ending);
        if (length > size && path[length - size - 1] == '.' &&
            strncasecmp(path + length - size, ending, size) == 0) {
            return readers->items[i];
        }
    }
    return cs_value_get(readers, "other");
}

static bool declares(const coshift_option *options, const char *key) {
    for (; options != NULL && options->name != NULL; options++) {
        const size_t length = strcspn(options->name, ".");
        if (strlen(key) == length && strncmp(options->name, key, length) == 0) {
            return true;
        }
    }
    return false;
}

/* The host and the reader share the keys of `input`, so one list of both checks them. */
static coshift_status check_input_keys(cs_plan *plan, const cs_value *input) {
    const coshift_option *const lists[] = {cs_input_options, plan->reader->descriptor->options};
    int count = 0;
    for (int i = 0; i < 2; i++) {
        for (const coshift_option *option = lists[i]; option && option->name; option++) {
            count++;
        }
    }
    const char **keys = CS_NEW(&plan->arena, const char *, count + 3);
    if (keys == NULL) {
        return cs_no_memory(plan->loader.context);
    }
    count = 0;
    for (int i = 0; i < 2; i++) {
        for (const coshift_option *option = lists[i]; option && option->name; option++) {
            keys[count++] =
                cs_format(&plan->arena, "%.*s", (int)strcspn(option->name, "."), option->name);
        }
    }
    keys[count] = "plugin";
    keys[count + 1] = "download";
    return cs_value_check_keys(plan->loader.context, input, "input", keys);
}

/* A reader with an option of this name keeps it. */
static coshift_status take_download(cs_plan *plan, cs_value *for_reader) {
    if (declares(plan->reader->descriptor->options, "download")) {
        return COSHIFT_OK;
    }
    const cs_value *address = stated(for_reader, "download");
    if (address != NULL && address->kind != CS_SCALAR) {
        return cs_value_fail(plan->loader.context, address, "input.download must be an address");
    }
    plan->download = address != NULL ? address->text : NULL;
    cs_value_remove(for_reader, "download");
    return COSHIFT_OK;
}

static coshift_status load_input(cs_plan *plan, const cs_value *input, const cs_value *defaults) {
    coshift_context *context = plan->loader.context;
    cs_arena *arena = &plan->arena;
    if (input->kind != CS_MAP) {
        return cs_value_fail(context, input, "input must be a mapping, such as {path: data.csv}");
    }
    const cs_value *path = stated(input, "path");
    const char *file = path != NULL && path->kind == CS_SCALAR ? path->text : "";
    CS_TRY(cs_plugin_open(&plan->loader, COSHIFT_READER,
                          stated(input, "plugin") != NULL
                              ? input
                              : default_reader(cs_value_get(defaults, "readers"), file),
                          &plan->reader));
    CS_TRY(check_input_keys(plan, input));
    cs_value *for_host = cs_value_new(arena, CS_MAP, NULL, input);
    cs_value *for_reader = cs_value_new(arena, CS_MAP, NULL, input);
    for (int i = 0; i < input->count; i++) {
        const cs_value *item = input->items[i];
        if (strcmp(item->key, "plugin") != 0) {
            cs_value_append(arena, declares(cs_input_options, item->key) ? for_host : for_reader,
                            cs_value_clone(arena, item));
        }
    }
    CS_TRY(take_download(plan, for_reader));
    plan->reader->place = input;
    CS_TRY(cs_plugin_bind(plan->reader, plan->reader->descriptor->options, for_reader));
    CS_TRY(cs_options_resolve(context, arena, cs_input_options, for_host, "input", &plan->input));
    cs_value *absolute = cs_value_get(plan->input, "path");
    if (absolute == NULL) {
        return cs_value_fail(context, input, "input needs 'path'");
    }
    absolute->text = cs_config_path(arena, plan->loader.config, absolute);
    cs_value *spec = cs_plugin_spec(arena, plan->reader);
    for (int i = 0; i < plan->input->count; i++) {
        cs_value_append(arena, spec, plan->input->items[i]);
    }
    cs_value_put(arena, plan->resolved, "input", spec);
    return COSHIFT_OK;
}

static coshift_status load_proposals(cs_plan *plan, const cs_value *defaults, cs_value *sampler) {
    const cs_value *specs = stated(cs_value_get(plan->loader.config->root, "sampler"), "proposals");
    plan->proposals_named = specs != NULL;
    if (specs == NULL) {
        const bool whole = cs_ability(plan->kernel->descriptor, COSHIFT_WHOLE_ORDER) != NULL;
        specs =
            cs_value_get(cs_value_get(defaults, "proposals"), whole ? "whole_orders" : "blocks");
    }
    cs_value *resolved = NULL;
    CS_TRY(
        load_list(plan, COSHIFT_PROPOSAL, specs, &plan->proposals, &plan->n_proposals, &resolved));
    cs_value_put(&plan->arena, sampler, "proposals", resolved);
    return COSHIFT_OK;
}

static void record_plugin_path(cs_plan *plan) {
    const int count = cs_option_count(plan->loader.config->root, "plugin_path");
    cs_value *folders = cs_value_new(&plan->arena, CS_LIST, NULL, NULL);
    for (int i = 0; i < count; i++) {
        cs_value_append(&plan->arena, folders,
                        cs_value_new(&plan->arena, CS_SCALAR, plan->loader.path.folders[i], NULL));
    }
    cs_value_put(&plan->arena, plan->resolved, "plugin_path", folders);
}

coshift_status cs_plan_make(coshift_context *context, const cs_config *config, cs_plan *plan) {
    *plan = (cs_plan){0};
    cs_arena *arena = &plan->arena;
    const cs_value *root = config->root;
    cs_value *defaults = NULL;
    cs_value *settings = NULL;
    CS_TRY(cs_value_check_keys(context, root, "the config", top_keys));
    CS_TRY(cs_yaml_parse(context, arena, cs_defaults_yaml, strlen(cs_defaults_yaml), "defaults",
                         &defaults));
    const bool automatic = leaves_model_open(config) || (stated(root, "kernel") != NULL &&
                                                         cs_is_automatic(stated(root, "kernel")));
    CS_TRY(cs_settings_resolve(context, arena, root,
                               automatic ? cs_value_get(defaults, "auto") : NULL, &plan->settings,
                               &settings));
    CS_TRY(cs_loader_make(context, arena, config, &plan->loader));
    plan->loader.instructions = plan->settings.instructions;
    plan->resolved = cs_value_new(arena, CS_MAP, NULL, NULL);

    if (stated(root, "input") != NULL) {
        CS_TRY(load_input(plan, stated(root, "input"), defaults));
    }
    CS_TRY(load_steps_and_kernels(plan, defaults));
    CS_TRY(load_prior(plan, COSHIFT_ORDER_PRIOR, "order_prior", defaults, &plan->order_prior));
    CS_TRY(load_prior(plan, COSHIFT_PARTITION_PRIOR, "partition_prior", defaults,
                      &plan->partition_prior));
    CS_TRY(load_proposals(plan, defaults, cs_value_get(settings, "sampler")));
    for (int i = 0; i < settings->count; i++) {
        cs_value_append(arena, plan->resolved, settings->items[i]);
    }
    cs_value *outputs = NULL;
    CS_TRY(load_list(plan, COSHIFT_WRITER,
                     stated(stated(root, "outputs") != NULL ? root : defaults, "outputs"),
                     &plan->writers, &plan->n_writers, &outputs));
    cs_value_put(arena, plan->resolved, "outputs", outputs);
    record_plugin_path(plan);
    return cs_check_arena(context, arena);
}

coshift_status cs_plan_read_raw(const cs_plan *plan, cs_table *table) {
    const char *path = cs_option_text(plan->input, "path", 0);
    if (plan->download != NULL && strcmp(path, "-") != 0 && !cs_exists(path)) {
        return cs_fail(plan->loader.context, COSHIFT_BAD_DATA,
                       "%s does not exist. Download %s and name your copy with --set "
                       "input.path=FILE",
                       path, plan->download);
    }
    return cs_read_input(plan->reader, plan->input, table);
}

coshift_status cs_plan_read(const cs_plan *plan, cs_table *table) {
    coshift_context *context = plan->loader.context;
    const cs_value *root = plan->loader.config->root;
    if (plan->reader == NULL) {
        return cs_value_fail(context, root, "the config names no data; add 'input: {path: FILE}'%s",
                             cs_value_get(root, "simulate") != NULL
                                 ? ", which 'coshift simulate' can write from this config"
                                 : "");
    }
    CS_TRY(cs_plan_read_raw(plan, table));
    return cs_prepare_apply(context, plan->prepare, plan->settings.seed, table);
}

void cs_plan_free(cs_plan *plan) {
    cs_plugin_free(plan->reader);
    cs_candidates_free(&plan->kernels);
    cs_plugin_free(plan->order_prior);
    cs_plugin_free(plan->partition_prior);
    for (int i = 0; i < plan->n_proposals; i++) {
        cs_plugin_free(plan->proposals[i]);
    }
    for (int i = 0; i < plan->n_writers; i++) {
        cs_plugin_free(plan->writers[i]);
    }
    cs_arena_free(&plan->arena);
    *plan = (cs_plan){0};
}
