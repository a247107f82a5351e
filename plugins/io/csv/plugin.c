#include "read.h"
#include "write.h"

COSHIFT_PLUGIN(&csv_reader, &csv_writer);
