/* A study's runs as tables. */
#ifndef CS_TABLES_H
#define CS_TABLES_H

#include "study/design.h"
#include "study/record.h"

#include <coshift/writer.h>

#define CS_RUNS_FILE "runs.csv"

/* How the runs of one cell ended. */
typedef struct cs_cell_tally {
    int finished;
    int failed;
    int converged;
    bool approximate;
} cs_cell_tally;

typedef struct cs_tables {
    coshift_study study; /* what writers see */
    const cs_design *design;
    const cs_record *records;     /* [run] */
    const cs_cell_tally *tallies; /* [cell] */
} cs_tables;

/* The tables borrow the design and the records. */
coshift_status cs_tables_make(coshift_context *context, cs_arena *arena, const cs_design *design,
                              const cs_record *records, cs_tables *tables);
/* runs.csv, summary.csv, config.yaml, and the files of each output that can write a study. */
coshift_status cs_tables_write(const cs_tables *tables, coshift_folder *folder);

#endif
