/* Numbers as people and spreadsheets write them. */
#ifndef CS_NUMBER_H
#define CS_NUMBER_H

#include <stdbool.h>

/* What was done to a cell to get its number. Each is reported to the user. */
#define CS_FLAGGED 1U
#define CS_UNIT_SIGN 2U
#define CS_ACCOUNTING 4U
#define CS_GROUPED 8U
#define CS_BOUND 16U   /* <1 is half its bound, and >9 is 9 */
#define CS_ROUNDED 32U /* a whole number too long for a double; set only with a value */
#define CS_WITH_UNIT 64U

/* decimal is '.' or ','; the other of the two may separate thousands. value may be NULL, which is
 * faster. Needs the C locale. */
bool cs_scan_number(const char *text, char decimal, double *value, unsigned *liberties);
/* The unit or flag after a number, or "". */
const char *cs_unit_of(const char *number);
/* The currency or percent sign of a number, or "". */
const char *cs_sign_of(const char *number);
/* Such as NA, or Eurostat's colon with a flag. */
bool cs_means_missing(const char *text);

#endif
