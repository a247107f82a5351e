/* coshift study: a grid of settings times replicates, on threads, in shards or under MPI. */
#include "command.h"
#include "study_table.h"

#include "study/study.h"

#include <ctype.h>
#include <dlfcn.h>
#include <stdlib.h>

enum { MOST_PARTS = 1000000 };

/* The whole number that text starts with, or -1. */
static int read_count(const char *text, char **rest) {
    const long count = text != NULL && isdigit((unsigned char)*text) ? strtol(text, rest, 10) : -1;
    return count <= MOST_PARTS ? (int)count : -1;
}

static coshift_status read_shard(coshift_context *context, const char *text,
                                 cs_study_request *request) {
    if (text == NULL) {
        return COSHIFT_OK;
    }
    char *rest = NULL;
    const int shard = read_count(text, &rest);
    const int n_shards = shard > 0 && *rest == '/' ? read_count(rest + 1, &rest) : -1;
    if (shard < 1 || shard > n_shards || *rest != '\0') {
        return cs_fail(context, COSHIFT_BAD_USAGE,
                       "--shard takes I/N with I from 1 to N, such as 3/10, not '%s'", text);
    }
    request->shard = shard - 1;
    request->n_shards = n_shards;
    return COSHIFT_OK;
}

/* Whether a launcher started several processes: Open MPI's, MPICH's or Slurm's. */
static bool find_launcher(int *rank, int *size) {
    static const char *const variables[][2] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                               {"PMI_RANK", "PMI_SIZE"},
                                               {"PMIX_RANK", "SLURM_STEP_NUM_TASKS"}};
    for (int i = 0; i < CS_COUNT(variables); i++) {
        *rank = read_count(getenv(variables[i][0]), NULL);
        *size = read_count(getenv(variables[i][1]), NULL);
        if (*rank >= 0 && *rank < *size) {
            return *size > 1;
        }
    }
    return false;
}

/* The module lies beside the bundled plugins, and stays open: MPI cannot be unloaded. */
static bool open_messenger(coshift_context *context, cs_arena *arena, cs_messenger *messenger) {
    cs_search_path path;
    if (cs_search_path_make(context, arena, NULL, 0, &path) != COSHIFT_OK) {
        return false;
    }
    for (int i = 0; i < path.count; i++) {
        const char *file = cs_format(arena, "%s/mpi/messenger.so", path.folders[i]);
        void *module = file != NULL ? dlopen(file, RTLD_NOW | RTLD_GLOBAL) : NULL;
        if (module != NULL) {
            cs_messenger_opener *open = (cs_messenger_opener *)dlsym(module, CS_MESSENGER_OPEN);
            if (open == NULL || !open(messenger)) {
                return false;
            }
            /* A module built for another MPI than the launcher's finds itself alone. */
            if (messenger->size == 1) {
                messenger->close();
            }
            return messenger->size > 1;
        }
    }
    return false;
}

/* Ranks make one run at a time. Without MPI they divide the runs as shards do. */
static void join_ranks(coshift_context *context, cs_arena *arena, cs_messenger *messenger,
                       cs_study_request *request) {
    int rank = 0;
    int size = 0;
    if (!find_launcher(&rank, &size)) {
        return;
    }
    coshift_context_set_threads(context, 1);
    if (open_messenger(context, arena, messenger)) {
        request->messenger = messenger;
        if (messenger->rank > 0) {
            coshift_context_listen(context, NULL, NULL, NULL);
        }
        return;
    }
    if (rank == 0) {
        cs_remark(context,
                  "no usable MPI module, so the %d processes work as shards and need a shared "
                  "results folder",
                  size);
    }
    if (request->n_shards <= INT32_MAX / size) {
        request->shard += rank * request->n_shards;
        request->n_shards *= size;
    }
}

static coshift_status show_outcome(coshift_context *context, const cs_study_request *request,
                                   const cs_study *study) {
    if (study->n_missing > 0) {
        printf("Shard %d/%d is done. %d of %d runs are still to come; the last shard writes the "
               "tables.\n",
               request->shard + 1, request->n_shards, study->n_missing, study->design.n_runs);
    } else if (study->tables.records != NULL) {
        CS_TRY(cli_print_study(context, stdout, &study->tables));
        fflush(stdout);
        cs_remark(context, "the results are in %s", request->folder);
    }
    return COSHIFT_OK;
}

coshift_status cli_study(coshift_context *context, const cli_arguments *arguments) {
    cs_study_request request = {
        .resume = arguments->resume, .force = arguments->force, .n_shards = 1};
    CS_TRY(read_shard(context, arguments->shard, &request));
    cs_study study = {0};
    cs_config config = {0};
    cs_messenger messenger;
    join_ranks(context, &study.arena, &messenger, &request);

    coshift_status status = cli_load_config(context, arguments, &config);
    if (status == COSHIFT_OK) {
        request.folder = cli_output_folder(&study.arena, arguments);
        status = cs_check_arena(context, &study.arena);
    }
    status = cs_study_run(context, status, &config, &request, &study);
    if (status == COSHIFT_OK) {
        status = show_outcome(context, &request, &study);
    }
    if (request.messenger != NULL) {
        request.messenger->close();
    }
    cs_study_free(&study);
    cs_config_free(&config);
    return status;
}
