/* coshift simulate: data with a known answer. */
#include "command.h"
#include "terminal.h"

#include "base/files.h"
#include "simulate/simulate.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

typedef struct simulation {
    cs_arena arena;
    cs_config config;
    cs_plan plan;
    cs_table table;
    cs_truth truth;
} simulation;

static const char *truth_path_for(cs_arena *arena, const char *path) {
    size_t length = strlen(path);
    if (length > 4 && strcasecmp(path + length - 4, ".csv") == 0) {
        length -= 4;
    }
    return cs_format(arena, "%.*s-truth.csv", (int)length, path);
}

static coshift_status check_target(coshift_context *context, const char *path, bool force) {
    struct stat found;
    const bool exists = stat(path, &found) == 0;
    if (path[0] == '\0' || path[strlen(path) - 1] == '/' || (exists && !S_ISREG(found.st_mode))) {
        return cs_fail(context, COSHIFT_BAD_USAGE,
                       "'%s' is not a file; -o takes a name such as data.csv, or - for standard "
                       "output",
                       path);
    }
    if (exists && !force) {
        return cs_fail(context, COSHIFT_BAD_USAGE, "%s exists; add --force to replace it", path);
    }
    return COSHIFT_OK;
}

static coshift_status make_parent(coshift_context *context, cs_arena *arena, const char *path) {
    const char *slash = strrchr(path, '/');
    if (slash == NULL || slash == path) {
        return COSHIFT_OK;
    }
    const char *folder = cs_format(arena, "%.*s", (int)(slash - path), path);
    return folder != NULL ? cs_make_folder(context, folder) : cs_no_memory(context);
}

/* Saves the truth, or the data if truth is NULL. */
static coshift_status save(coshift_context *context, const char *path, const cs_table *table,
                           const cs_truth *truth) {
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (stream == NULL) {
        return cs_no_memory(context);
    }
    if (truth != NULL) {
        cs_truth_write(stream, truth, table);
    } else {
        cs_simulated_write(stream, table);
    }
    const bool failed = ferror(stream) != 0;
    const coshift_status status = fclose(stream) != 0 || failed
                                      ? cs_no_memory(context)
                                      : cs_write_atomically(context, path, text, length);
    free(text);
    return status;
}

static coshift_status to_standard_output(coshift_context *context, simulation *self) {
    CS_TRY(cs_simulate(&self->plan, self->plan.settings.seed, &self->table, &self->truth));
    cs_simulated_write(stdout, &self->table);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        return cs_fail(context, COSHIFT_CANNOT_WRITE, "standard output: %s", strerror(errno));
    }
    return COSHIFT_OK;
}

static coshift_status to_files(coshift_context *context, const cli_arguments *arguments,
                               simulation *self) {
    const char *path = arguments->output;
    const char *truth_path = truth_path_for(&self->arena, path);
    CS_TRY(cs_check_arena(context, &self->arena));
    CS_TRY(check_target(context, path, arguments->force));
    CS_TRY(check_target(context, truth_path, arguments->force));
    CS_TRY(cs_simulate(&self->plan, self->plan.settings.seed, &self->table, &self->truth));
    CS_TRY(make_parent(context, &self->arena, path));
    CS_TRY(save(context, path, &self->table, NULL));
    CS_TRY(save(context, truth_path, &self->table, &self->truth));
    cli_print_text(stdout, path);
    printf(": %d series of %d times in %d cluster%s; the truth is in ", self->table.n_series,
           self->table.n_times, self->truth.n_clusters, self->truth.n_clusters == 1 ? "" : "s");
    cli_print_text(stdout, truth_path);
    putchar('\n');
    return COSHIFT_OK;
}

static coshift_status simulate(coshift_context *context, const cli_arguments *arguments,
                               simulation *self) {
    CS_TRY(cli_load_config(context, arguments, &self->config));
    if (arguments->output == NULL) {
        return cs_fail(context, COSHIFT_BAD_USAGE,
                       "say where the data goes: -o data.csv, or -o - for standard output");
    }
    CS_TRY(cs_plan_make(context, &self->config, &self->plan));
    return strcmp(arguments->output, "-") == 0 ? to_standard_output(context, self)
                                               : to_files(context, arguments, self);
}

coshift_status cli_simulate(coshift_context *context, const cli_arguments *arguments) {
    simulation self = {0};
    const coshift_status status = simulate(context, arguments, &self);
    cs_truth_free(&self.truth);
    cs_table_free(&self.table);
    cs_plan_free(&self.plan);
    cs_config_free(&self.config);
    cs_arena_free(&self.arena);
    return status;
}
