/* Sorts numbers, none of them NaN, in rising order. */
#ifndef CS_SORT_H
#define CS_SORT_H

void cs_sort(double *values, int count);
/* Sorts, and gives how many distinct values now lead the array. */
int cs_sort_distinct(double *values, int count);

#endif
