/* The Gregorian calendar. A day is a count from 1970-01-01. */
#ifndef CS_CALENDAR_H
#define CS_CALENDAR_H

#define CS_DAY_SECONDS 86400

typedef struct cs_date {
    int year;
    int month; /* 1 to 12 */
    int day;
} cs_date;

/* Rounds down, for a positive divisor. */
static inline int cs_floor_divide(int value, int divisor) {
    return value / divisor - (value % divisor < 0 ? 1 : 0);
}

int cs_days_in_month(int year, int month);
int cs_day_of(cs_date date);
cs_date cs_date_of(int day);
/* Monday is 0. */
int cs_weekday(int day);
/* The Monday of an ISO week. */
int cs_week_start(int year, int week);

#endif
