#ifndef JSON_WRITE_H
#define JSON_WRITE_H

#include <coshift/plugin.h>

extern const coshift_descriptor json_writer;

#endif
