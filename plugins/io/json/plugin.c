#include "read.h"
#include "write.h"

COSHIFT_PLUGIN(&json_reader, &json_writer);
