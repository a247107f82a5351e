/* Numbers as people and spreadsheets write them. */
#ifndef CS_NUMBER_H
#define CS_NUMBER_H

#include <stdbool.h>

/* What was done to a cell to get its number. Each is reported to the user. */
enum { CS_FLAGGED = 1, CS_UNIT_SIGN = 2, CS_ACCOUNTING = 4, CS_GROUPED = 8 };

/* decimal is '.' or ','; the other of the two may separate thousands. value may be NULL, which is
 * faster. Needs the C locale. */
bool cs_scan_number(const char *text, char decimal, double *value, unsigned *liberties);
/* Such as NA, or Eurostat's colon with a flag. */
bool cs_means_missing(const char *text);

#endif
