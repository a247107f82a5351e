/* A cluster's estimated changes, from draws of its order. */
#ifndef CS_CHANGES_H
#define CS_CHANGES_H

#include "base/context.h"

/* Finds each stretch where most draws have a change, and gives its likeliest time and a central
 * interval. The changes go in the arena. */
coshift_status cs_estimate_changes(coshift_context *context, const coshift_order *orders,
                                   int n_orders, int n_times, double interval, cs_arena *arena,
                                   coshift_cluster *cluster);

#endif
