/* The evenly spaced grid that a set of moments lies on. */
#ifndef CS_SPACING_H
#define CS_SPACING_H

#include "data/time/moment.h"

typedef enum cs_scale {
    CS_NUMBERS,
    CS_SECONDS,
    CS_MINUTES, /* this and the next are only for reading and writing a step; grids use seconds */
    CS_HOURS,
    CS_DAYS,
    CS_BUSINESS_DAYS,
    CS_WEEKS,
    CS_MONTHS,
    CS_QUARTERS,
    CS_HALVES,
    CS_YEARS
} cs_scale;

typedef struct cs_spacing {
    cs_scale scale;
    double stride;  /* in units of the scale */
    double n_times; /* of the grid; infinite if the moments lie on none */
    int n_distinct; /* moments */
} cs_spacing;

/* Such as the number of the month that holds the moment. Whole but for numbers and seconds. */
double cs_coordinate(cs_scale scale, const cs_moment *moment);
/* The moment at which a coordinate starts. */
cs_moment cs_moment_at(cs_scale scale, double coordinate);
/* The scale that tells the moments apart without rounding them. They share a unit. */
cs_scale cs_finest_scale(const cs_moment *moments, int count);

/* The fullest grid with at most one distinct moment at each point. false when memory runs out. */
bool cs_find_spacing(const cs_moment *moments, int count, cs_spacing *spacing);

#endif
