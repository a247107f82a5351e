/* What the name of a column, or the label of a row, says about it. */
#ifndef CS_WORDS_H
#define CS_WORDS_H

#include <stdbool.h>

#define CS_DAY_OF_YEAR_NAMES "|doy|yday|day_of_year|dayofyear|"
#define CS_HOUR_NAMES "|hour|hr|hh|stunde|"

/* Whether a name is one of those in a list such as "|year|jahr|", in any case. */
bool cs_name_among(const char *name, const char *list);
/* 2 for a name such as "date", 1 for one such as "year" or "report_date", and otherwise 0. */
int cs_time_name_score(const char *name);
/* Such as "series" or "id". */
bool cs_is_series_name(const char *name);
/* Such as "id" or "station_code". */
bool cs_is_code_name(const char *name);
/* Something that readings come from, such as "sensor" or "host". */
bool cs_is_source_name(const char *name);
/* A line of metadata, such as "Source" or "Release date". */
bool cs_is_metadata_name(const char *name);

#endif
