#ifndef CSV_READ_H
#define CSV_READ_H

#include <coshift/reader.h>

extern const coshift_descriptor csv_reader;

#endif
