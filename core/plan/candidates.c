#include "plan/candidates.h"

#include "config/options.h"

#include <string.h>

static const char *const domains[] = {"any", "positive", "vectors", "counts", "binary"};

static const coshift_option entry_options[] = {
    {"name", COSHIFT_TEXT, NULL, NULL, "what the results call it"},
    {"kernel", COSHIFT_TEXT, NULL, NULL, "a plugin, which is loaded apart"},
    {"for", COSHIFT_CHOICE, "any", "any|positive|vectors|counts|binary",
     "the series that it is for"},
    {"handicap", COSHIFT_NUMBER, "0", "[0, inf)", "nats taken off its evidence for each value"},
    {0}};

bool cs_is_automatic(const cs_value *spec) {
    const cs_value *name = spec->kind == CS_MAP ? cs_value_get(spec, "plugin") : spec;
    if (name == NULL) {
        return cs_value_get(spec, "candidates") != NULL || cs_value_get(spec, "clean") != NULL;
    }
    return name->kind == CS_SCALAR && strcmp(name->text, "auto") == 0;
}

static coshift_status load_kernel(const cs_loader *loader, const cs_value *spec,
                                  cs_candidate *candidate) {
    CS_TRY(cs_plugin_load(loader, COSHIFT_KERNEL, spec, &candidate->plugin));
    const coshift_descriptor *descriptor = candidate->plugin->descriptor;
    candidate->name = descriptor->name;
    candidate->dimensions = cs_kernel_dimensions(descriptor);
    candidate->kernel = descriptor->table;
    candidate->rows = cs_ability(descriptor, COSHIFT_ROWS);
    const coshift_tempering *tempering = cs_ability(descriptor, COSHIFT_TEMPERING);
    candidate->tempering =
        tempering != NULL ? *tempering : (coshift_tempering){NULL, COSHIFT_USUAL_TAILS};
    candidate->tuning = cs_ability(descriptor, COSHIFT_TUNING);
    candidate->density = cs_ability(descriptor, COSHIFT_DENSITY);
    candidate->estimates = cs_ability(descriptor, COSHIFT_ESTIMATES);
    return COSHIFT_OK;
}

/* An entry is a kernel as the config would name it, or a map that holds one under `kernel`. */
static coshift_status load_entry(const cs_loader *loader, cs_arena *arena, const cs_value *entry,
                                 cs_candidate *candidate, cs_value **resolved) {
    const cs_value *inner = cs_value_get(entry, "kernel");
    cs_value *given = inner != NULL ? cs_value_clone(arena, entry) : NULL;
    cs_value_remove(given, "kernel");
    CS_TRY(
        cs_options_resolve(loader->context, arena, entry_options, given, "a candidate", resolved));
    CS_TRY(load_kernel(loader, inner != NULL ? inner : entry, candidate));
    if (cs_ability(candidate->plugin->descriptor, COSHIFT_WHOLE_ORDER) != NULL) {
        return cs_value_fail(loader->context, entry,
                             "kernel auto needs candidates that score each regime by itself, and "
                             "%s does not; name it as the kernel itself",
                             candidate->name);
    }
    const char *name = cs_option_text(*resolved, "name", 0);
    candidate->name = name != NULL ? name : candidate->name;
    candidate->handicap = cs_option_number(*resolved, "handicap", 0);
    while (strcmp(domains[candidate->domain], cs_option_text(*resolved, "for", 0)) != 0) {
        candidate->domain++;
    }
    cs_value_put(arena, *resolved, "kernel", cs_plugin_spec(arena, candidate->plugin));
    return COSHIFT_OK;
}

static const cs_value *given_or_default(const cs_value *spec, const cs_value *defaults,
                                        const char *key) {
    const cs_value *given = cs_value_get(spec, key);
    return given != NULL && given->kind != CS_NULL ? given : cs_value_get(defaults, key);
}

static coshift_status load_automatic(const cs_loader *loader, cs_arena *arena, const cs_value *spec,
                                     const cs_value *defaults, cs_candidates *self) {
    static const char *const keys[] = {"plugin", "candidates", "clean", NULL};
    CS_TRY(cs_value_check_keys(loader->context, spec->kind == CS_MAP ? spec : NULL, "kernel auto",
                               keys));
    const cs_value *entries = given_or_default(spec, defaults, "candidates");
    if (entries->kind != CS_LIST || entries->count == 0) {
        return cs_value_fail(loader->context, entries,
                             "kernel auto: candidates must be a list of one kernel or more");
    }
    cs_value *list = cs_value_new(arena, CS_LIST, NULL, NULL);
    self->clean = given_or_default(spec, defaults, "clean");
    self->items = CS_NEW(arena, cs_candidate, entries->count);
    CS_TRY(cs_check_arena(loader->context, arena));
    while (self->count < entries->count) {
        const int index = self->count++;
        cs_value *entry = NULL;
        CS_TRY(load_entry(loader, arena, entries->items[index], &self->items[index], &entry));
        cs_value_append(arena, list, entry);
    }
    /* The resolved config has the steps under `prepare`, so it asks for no more. */
    self->resolved = cs_value_new(arena, CS_MAP, NULL, NULL);
    cs_value_put(arena, self->resolved, "plugin", cs_value_new(arena, CS_SCALAR, "auto", NULL));
    cs_value_put(arena, self->resolved, "clean", cs_value_new(arena, CS_LIST, NULL, NULL));
    cs_value_put(arena, self->resolved, "candidates", list);
    return COSHIFT_OK;
}

coshift_status cs_candidates_load(const cs_loader *loader, cs_arena *arena, const cs_value *spec,
                                  const cs_value *defaults, cs_candidates *candidates) {
    *candidates = (cs_candidates){.automatic = cs_is_automatic(spec)};
    if (candidates->automatic) {
        return load_automatic(loader, arena, spec, defaults, candidates);
    }
    candidates->items = CS_NEW(arena, cs_candidate, 1);
    CS_TRY(cs_check_arena(loader->context, arena));
    candidates->count = 1;
    CS_TRY(load_kernel(loader, spec, candidates->items));
    candidates->resolved = cs_plugin_spec(arena, candidates->items->plugin);
    return COSHIFT_OK;
}

void cs_candidates_free(cs_candidates *candidates) {
    for (int k = 0; k < candidates->count; k++) {
        cs_plugin_free(candidates->items[k].plugin);
    }
    *candidates = (cs_candidates){0};
}
