#ifndef JSON_READ_H
#define JSON_READ_H

#include <coshift/reader.h>

extern const coshift_descriptor json_reader;

#endif
