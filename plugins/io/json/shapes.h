/* The shapes that tables take in JSON. */
#ifndef JSON_SHAPES_H
#define JSON_SHAPES_H

#include <coshift/reader.h>

#include <jansson.h>

/* Hands the table in root to the host as a sheet. */
coshift_status json_hand_over(const coshift_host *host, coshift_input *input, json_t *root);

#endif
