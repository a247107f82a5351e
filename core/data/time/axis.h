/* From a file's time labels to the table's times. Results live in the observations' arena. */
#ifndef CS_AXIS_H
#define CS_AXIS_H

#include "data/observations.h"
#include "data/time/moment.h"

/* Decides from all the labels how they are written. The moments, one per label, share a unit. */
coshift_status cs_read_time_labels(cs_observations *seen, cs_moment **moments);

typedef struct cs_grid {
    int n_times;
    int *time_of_label;
    double *instant_of_label; /* orders the labels that share a time */
    const char **labels;
    double *positions;
    bool are_dates;
} cs_grid;

/* Sorts the moments, which it may alter, and adds the times that no row of the file has. */
coshift_status cs_make_grid(cs_observations *seen, cs_moment *moments, cs_grid *grid);

#endif
