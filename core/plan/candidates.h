/* The kernels that a run may give its series: the one that is named, or those of `kernel: auto`. */
#ifndef CS_CANDIDATES_H
#define CS_CANDIDATES_H

#include "plugin/plugin.h"

#include <coshift/kernel.h>

/* The series that a candidate is for. A mass and a density cannot be compared, so a series of one
 * of the last two kinds takes the first candidate for it, with no contest. */
typedef enum cs_domain {
    CS_FOR_ANY,
    CS_FOR_POSITIVE,
    CS_FOR_VECTORS,
    CS_FOR_COUNTS,
    CS_FOR_BINARY
} cs_domain;

typedef struct cs_candidate {
    cs_plugin *plugin;
    const char *name; /* as the results call it */
    cs_domain domain;
    double handicap; /* in nats for each value */
    coshift_dimensions dimensions;
    coshift_tempering tempering;
    const coshift_kernel *kernel;
    const coshift_rows *rows; /* these may be NULL */
    const coshift_tuning *tuning;
    const coshift_density *density;
    const coshift_estimates *estimates;
} cs_candidate;

/* A zeroed one can be freed. */
typedef struct cs_candidates {
    bool automatic;
    int count;
    cs_candidate *items;
    const cs_value *clean; /* the prepare steps that `auto` adds; may be NULL */
    cs_value *resolved;    /* the config's `kernel` with every default filled in */
} cs_candidates;

/* Whether the config's `kernel` asks for the choice to be made. */
bool cs_is_automatic(const cs_value *spec);
/* spec names a plugin, or is automatic; defaults then supplies what it leaves out. */
coshift_status cs_candidates_load(const cs_loader *loader, cs_arena *arena, const cs_value *spec,
                                  const cs_value *defaults, cs_candidates *candidates);
static inline const char *cs_candidates_name(const cs_candidates *candidates) {
    return candidates->automatic ? "auto" : candidates->items[0].name;
}

void cs_candidates_free(cs_candidates *candidates);

#endif
