/* Values checked against declared options. */
#ifndef CS_OPTIONS_H
#define CS_OPTIONS_H

#include "config/value.h"

#include <coshift/plugin.h>

/* Checks the map `given` (NULL for an empty one) and makes a map with every default filled in.
 * owner names the thing configured in errors, such as "kernel ou". */
coshift_status cs_options_resolve(coshift_context *context, cs_arena *arena,
                                  const coshift_option *declared, const cs_value *given,
                                  const char *owner, cs_value **resolved);

/* As the host's functions of these names in coshift/plugin.h. */
int cs_option_count(const cs_value *resolved, const char *name);
double cs_option_number(const cs_value *resolved, const char *name, int index);
const char *cs_option_text(const cs_value *resolved, const char *name, int index);
const char *cs_option_key(const cs_value *resolved, const char *name, int index);

/* Such as "a number in (0, 1), or auto". */
const char *cs_option_describe(cs_arena *arena, const coshift_option *option);

#endif
