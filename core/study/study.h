/* A grid of settings times replicates, from the config to the files. */
#ifndef CS_STUDY_H
#define CS_STUDY_H

#include "study/messenger.h"
#include "study/store.h"
#include "study/tables.h"

typedef struct cs_study_request {
    const char *folder;
    bool resume; /* use the stored runs even if the study has finished before */
    bool force;  /* replace results and, without resume, the stored runs */
    int shard;   /* this process makes the runs r with r % n_shards == shard */
    int n_shards;
    const cs_messenger *messenger; /* NULL outside MPI */
} cs_study_request;

/* A zeroed study can be freed. */
typedef struct cs_study {
    cs_arena arena;
    cs_design design;
    cs_store store;
    int n_missing;    /* runs that other shards have yet to store */
    cs_tables tables; /* once none is missing, and on rank 0 alone */
} cs_study;

/* Makes this process' runs, and writes the tables if every run is then stored. `status` is that of
 * loading the config: under MPI a process that has failed must still tell the others. */
coshift_status cs_study_run(coshift_context *context, coshift_status status,
                            const cs_config *config, const cs_study_request *request,
                            cs_study *study);
void cs_study_free(cs_study *study);

#endif
