/* A study's means and standard errors, for the terminal. */
#ifndef CLI_STUDY_TABLE_H
#define CLI_STUDY_TABLE_H

#include "study/tables.h"

coshift_status cli_print_study(coshift_context *context, FILE *stream, const cs_tables *tables);

#endif
