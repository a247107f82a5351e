/* One use of a plugin: its code, its checked options, and the host that serves it. */
#ifndef CS_PLUGIN_H
#define CS_PLUGIN_H

#include "config/config.h"
#include "plugin/library.h"

#include <coshift/kernel.h>

/* A kernel's option that is left to be fitted to the panel, and the value that it reads as now. */
typedef struct cs_fit {
    const coshift_panel_fit *declared;
    int index;
} cs_fit;

typedef struct cs_plugin {
    coshift_host host; /* first, so that a service can find the rest */
    coshift_context *context;
    cs_library library;
    const coshift_descriptor *descriptor;
    const char *name;      /* as a config must name it: a bare name or an absolute path */
    const cs_value *place; /* where the config names it */
    cs_value *options;
    int n_fits;
    cs_fit *fits;
    bool silent;        /* what it says is dropped */
    atomic_bool warned; /* it has given a warning, heard or not */
    cs_arena arena;
    pthread_mutex_t lock;
    char reason[CS_ERROR_SIZE];
} cs_plugin;

typedef struct cs_loader {
    coshift_context *context;
    const cs_config *config;
    cs_search_path path;
    coshift_instructions instructions;
} cs_loader;

/* Reads the config's plugin_path, and picks the best instructions of this processor. */
coshift_status cs_loader_make(coshift_context *context, cs_arena *arena, const cs_config *config,
                              cs_loader *loader);

/* spec is a name, or a map of `plugin` and the options. */
coshift_status cs_plugin_load(const cs_loader *loader, coshift_role role, const cs_value *spec,
                              cs_plugin **plugin);
/* The same, but leaves the options to cs_plugin_bind. */
coshift_status cs_plugin_open(const cs_loader *loader, coshift_role role, const cs_value *spec,
                              cs_plugin **plugin);
/* Makes the host serve other options, such as those of a kernel's simulation. */
coshift_status cs_plugin_bind(cs_plugin *plugin, const coshift_option *declared,
                              const cs_value *given);
/* Wrap each callback that returns a status in this: it moves the reason into the context. */
coshift_status cs_plugin_outcome(cs_plugin *plugin, coshift_status status);
/* The spec with every default filled in. */
cs_value *cs_plugin_spec(cs_arena *arena, const cs_plugin *plugin);
/* Another use of the same plugin, for a trial: it has memory of its own, and says nothing. */
void cs_plugin_borrow(const cs_plugin *plugin, cs_plugin *borrowed);
void cs_plugin_give_back(cs_plugin *borrowed);
void cs_plugin_free(cs_plugin *plugin);

#endif
