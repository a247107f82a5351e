/* The plugin under check, and what the checks hand to it. */
#include "check.h"

#include <string.h>
#include <time.h>

enum { GUARD_SIZE = 256, GUARD_BYTE = 0x5a, FIRST_DAY = 18262 /* 2020-01-01 */ };

const char *cli_role_key(coshift_role role) {
    static const char *const keys[] = {
        [COSHIFT_KERNEL] = "kernel",
        [COSHIFT_ORDER_PRIOR] = "order_prior",
        [COSHIFT_PARTITION_PRIOR] = "partition_prior",
        [COSHIFT_PROPOSAL] = "proposal",
        [COSHIFT_READER] = "reader",
        [COSHIFT_WRITER] = "writer",
    };
    return keys[role];
}

void cli_require(cli_subject *subject, coshift_status status) {
    if (status != COSHIFT_OK) {
        cli_fault(subject, "%s", subject->context->error);
    }
}

void cli_require_of_plugin(cli_subject *subject, const char *callback, coshift_status status) {
    if (cs_plugin_outcome(subject->plugin, status) != COSHIFT_OK) {
        cli_fault(subject, "%s failed: %s", callback, subject->context->error);
    }
}

void *cli_memory(cli_subject *subject, cs_arena *arena, int64_t count, size_t size) {
    void *memory = cs_allocate(arena, count > 0 ? count : 1, size);
    if (!memory) {
        cli_fault(subject, "out of memory");
    }
    return memory;
}

void *cli_guarded(cli_subject *subject, cs_arena *arena, size_t size, int filler) {
    char *memory = cli_memory(subject, arena, (int64_t)(size + GUARD_SIZE), 1);
    memset(memory, filler, size);
    memset(memory + size, GUARD_BYTE, GUARD_SIZE);
    return memory;
}

void cli_check_guard(cli_subject *subject, const void *memory, size_t size, const char *what) {
    for (size_t i = 0; i < GUARD_SIZE; i++) {
        if (((const char *)memory)[size + i] != GUARD_BYTE) {
            cli_fault(subject, "wrote past the end of %s (%zu bytes)", what, size);
        }
    }
}

cs_table *cli_blank_table(cli_subject *subject, int n_series, int n_dims, int n_times) {
    cs_table *table = CLI_NEW(subject, cs_table, 1);
    cli_require(subject, cs_table_make(subject->context, n_series, n_dims, n_times, table));
    table->times_are_dates = true;
    for (int t = 0; t < n_times; t++) {
        const time_t seconds = (time_t)(FIRST_DAY + t) * 86400;
        struct tm date;
        char *label = CLI_NEW(subject, char, sizeof "2020-01-01");
        strftime(label, sizeof "2020-01-01", "%Y-%m-%d", gmtime_r(&seconds, &date));
        table->time_labels[t] = label;
        table->time_positions[t] = FIRST_DAY + t;
    }
    return table;
}

const coshift_panel *cli_panel_of(cli_subject *subject, const cs_table *table) {
    const coshift_panel *panel = cs_table_view(&subject->arena, table);
    if (!panel) {
        cli_fault(subject, "out of memory");
    }
    return panel;
}

static void hear(void *user, coshift_level level, const char *text) {
    (void)text;
    cli_subject *subject = user;
    subject->approximate |= level == COSHIFT_APPROXIMATION;
}

static cli_subject *subject_of(const coshift_host *host) {
    return ((const cs_plugin *)host)->context->user;
}

static bool declares(const coshift_option *options, const char *name) {
    while (options && options->name && strcmp(options->name, name) != 0) {
        options++;
    }
    return options && options->name;
}

/* To the real host a misspelt option is merely unset. */
static const coshift_host *host_for(const coshift_host *host, const char *option) {
    const coshift_descriptor *descriptor = ((const cs_plugin *)host)->descriptor;
    const coshift_simulation *simulation = cs_ability(descriptor, COSHIFT_SIMULATION);
    if (!declares(descriptor->options, option) &&
        !(simulation && declares(simulation->options, option))) {
        cli_fault(subject_of(host), "reads the option '%s', which it does not declare", option);
    }
    return &subject_of(host)->real_host;
}

static double declared_number(const coshift_host *host, const char *option, int index) {
    return host_for(host, option)->number_at(host, option, index);
}

static const char *declared_text(const coshift_host *host, const char *option, int index) {
    return host_for(host, option)->text_at(host, option, index);
}

/* Remembers the plugin's memory, so that a change to it can be seen. */
static void *allocate_and_record(const coshift_host *host, int64_t count, size_t size) {
    cli_subject *subject = subject_of(host);
    coshift_context *context = subject->context;
    void *memory = subject->real_host.allocate(host, count, size);
    if (memory) {
        pthread_mutex_lock(&context->lock);
        cli_region *region = CLI_NEW(subject, cli_region, 1);
        *region = (cli_region){memory, (size_t)count * size, subject->allocations};
        subject->allocations = region;
        pthread_mutex_unlock(&context->lock);
    }
    return memory;
}

cs_plugin *cli_load_plugin(cli_subject *subject, coshift_role role) {
    cs_arena *arena = &subject->arena;
    const cs_value place = {.file = "--set"};
    const cs_value *given = cs_value_get(subject->settings->root, cli_role_key(role));
    cs_value *spec =
        given ? cs_value_clone(arena, given) : cs_value_new(arena, CS_MAP, NULL, &place);
    cs_value_put(arena, spec, "plugin", cs_value_new(arena, CS_SCALAR, subject->name, &place));
    cli_require(subject, cs_check_arena(subject->context, arena));
    cs_plugin *plugin = NULL;
    if (cs_plugin_load(&subject->loader, role, spec, &plugin) != COSHIFT_OK) {
        cli_fault(subject, "%s (give options as --set %s.OPTION=VALUE)", subject->context->error,
                  cli_role_key(role));
    }
    subject->real_host = plugin->host;
    plugin->host.number_at = declared_number;
    plugin->host.text_at = declared_text;
    plugin->host.allocate = allocate_and_record;
    return plugin;
}

void cli_open_subject(cli_subject *subject, coshift_role role) {
    coshift_context *context = subject->context;
    cs_arena *arena = &subject->arena;
    coshift_context_listen(context, hear, NULL, subject);
    cli_require(subject, cs_loader_make(context, arena, subject->settings, &subject->loader));
    cli_require(subject, cs_library_open(context, arena, &subject->loader.path, subject->name,
                                         &subject->library));
    subject->plugin = role == 0 ? NULL : cli_load_plugin(subject, role);
}
