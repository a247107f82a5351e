/* A config as the user wrote it. A zeroed one can be freed. */
#ifndef CS_CONFIG_H
#define CS_CONFIG_H

#include "config/value.h"

typedef struct cs_config {
    cs_arena arena;
    cs_value *root;        /* a map */
    const char *directory; /* absolute; relative paths start here */
} cs_config;

/* path is a config (.yaml, .yml), or else a data file to run on the defaults. */
coshift_status cs_config_load(coshift_context *context, const char *path, cs_config *config);
coshift_status cs_config_parse(coshift_context *context, const char *text, const char *name,
                               cs_config *config);
coshift_status cs_config_clone(coshift_context *context, const cs_config *source,
                               cs_config *config);
/* Sets a copy of value at a dotted path. A number in the path indexes a list, from 1. */
coshift_status cs_config_put(coshift_context *context, cs_config *config, const char *path,
                             const cs_value *value);
/* Applies "key.path=YAML" from the command line. */
coshift_status cs_config_set(coshift_context *context, cs_config *config, const char *assignment);
/* The absolute form of a path that the config holds. NULL when memory runs out. */
const char *cs_config_path(cs_arena *arena, const cs_config *config, const cs_value *path);
void cs_config_free(cs_config *config);

#endif
