/* One kernel tried on one series: its evidence at the best value of its tuned parameter. */
#ifndef CS_AUDITION_H
#define CS_AUDITION_H

#include "recursion/evidence.h"

typedef struct cs_audition {
    double evidence; /* in the data's own units; -INFINITY if the kernel refuses the series */
    int n_values;    /* that it is the evidence of */
    int tuning;      /* the best candidate of the kernel's tuning; -1 if it has none */
    int n_tunings;
    bool near_limit; /* that is in the last fifth of them */
    bool at_limit;
    bool units_guessed; /* the kernel rescales the series, and declares no Jacobian */
} cs_audition;

/* What the kernels before it have set, if any. */
typedef struct cs_standard {
    double to_beat;           /* -INFINITY for none */
    const cs_audition *first; /* NULL unless the first kernel tunes a parameter of the same name */
    bool refitting;           /* its options have moved, so the series' own state will not do */
} cs_standard;

/* Against a standard the tuning is searched coarsely, and given up once it is clear that the
 * evidence will fall short. A richer kernel leaves less to its parameter, so that is not tried far
 * above the first kernel's. */
coshift_status cs_audition_kernel(cs_evidence *worker, int series, const cs_candidate *candidate,
                                  cs_standard standard, cs_audition *audition);

#endif
