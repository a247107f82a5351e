/* The stretches of time in which more series change than chance explains. */
#ifndef CS_SCAN_H
#define CS_SCAN_H

#include "summary/lone.h"

/* Gives events their time, lower and upper, the most surprising first, in the arena. */
coshift_status cs_scan_for_events(const cs_model *model, const cs_lone_changes *lone,
                                  cs_arena *arena, coshift_event **events, int *count);

#endif
