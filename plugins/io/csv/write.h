#ifndef CSV_WRITE_H
#define CSV_WRITE_H

#include <coshift/plugin.h>

extern const coshift_descriptor csv_writer;

#endif
