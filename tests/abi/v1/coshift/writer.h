/* Writers: files made from a result. */
#ifndef COSHIFT_WRITER_H
#define COSHIFT_WRITER_H

#include <coshift/plugin.h>
#include <coshift/result.h>

#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Files appear in the user's folder together, after every writer has succeeded. */
typedef struct coshift_folder coshift_folder;
struct coshift_folder {
    size_t struct_size;
    /* Starts a file, such as "table.csv" or "figures/map.svg", and ends the one before. The host
     * closes it and checks it for errors. After NULL, return COSHIFT_CANNOT_WRITE. */
    FILE *(*open)(coshift_folder *folder, const char *name);
};

typedef struct coshift_writer {
    /* [main] Series names and time labels are the user's UTF-8 text: escape them for the format. */
    coshift_status (*write)(const coshift_host *host, const coshift_result *result,
                            coshift_folder *folder);
} coshift_writer;

/* The runs of `coshift study`. */
typedef struct coshift_study_run {
    int cell;
    int replicate;
    const char *error; /* NULL for a run that finished */
    bool converged;
    bool approximate;
    const double *scores; /* [score]; NaN where one does not apply */
} coshift_study_run;

typedef struct coshift_study {
    size_t struct_size;
    int n_keys;
    const char *const *keys; /* the config keys that the grid varies */
    int n_cells;
    const char *const *settings; /* [cell * n_keys + key], as one line of YAML */
    int n_replicates;
    int n_scores;
    const char *const *score_names; /* among them "binder" and "seconds" */
    int n_runs;
    const coshift_study_run *runs;
    const double *means;           /* [cell * n_scores + score], over the finished runs */
    const double *standard_errors; /* likewise */
    const char *config;
    const char *version;
} coshift_study;

#define COSHIFT_STUDY_WRITER "study_writer/1"
typedef struct coshift_study_writer {
    /* [main] */
    coshift_status (*write)(const coshift_host *host, const coshift_study *study,
                            coshift_folder *folder);
} coshift_study_writer;

#ifdef __cplusplus
}
#endif
#endif
