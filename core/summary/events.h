/* The panel's events, and the series that take part in each. */
#ifndef CS_SUMMARY_EVENTS_H
#define CS_SUMMARY_EVENTS_H

#include "summary/lone.h"

/* Sets the result's events, from its shifts. */
coshift_status cs_find_events(const cs_model *model, const cs_lone_changes *lone, cs_arena *arena,
                              coshift_result *result);

#endif
