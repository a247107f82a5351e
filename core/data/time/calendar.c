#include "data/time/calendar.h"

#include <stdbool.h>

int cs_days_in_month(int year, int month) {
    if (month == 2) {
        const bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
        return leap ? 29 : 28;
    }
    return month == 4 || month == 6 || month == 9 || month == 11 ? 30 : 31;
}

static int leap_days_before(int year) {
    return cs_floor_divide(year - 1, 4) - cs_floor_divide(year - 1, 100) +
           cs_floor_divide(year - 1, 400);
}

int cs_day_of(cs_date date) {
    int day = 365 * (date.year - 1970) + leap_days_before(date.year) - leap_days_before(1970);
    for (int month = 1; month < date.month; month++) {
        day += cs_days_in_month(date.year, month);
    }
    return day + date.day - 1;
}

cs_date cs_date_of(int day) {
    cs_date date = {1971 + (int)(day / 365.2425), 1, 1};
    while (cs_day_of(date) > day) {
        date.year--;
    }
    date.day += day - cs_day_of(date);
    while (date.day > cs_days_in_month(date.year, date.month)) {
        date.day -= cs_days_in_month(date.year, date.month++);
    }
    return date;
}

int cs_weekday(int day) {
    return day + 3 - 7 * cs_floor_divide(day + 3, 7);
}

int cs_week_start(int year, int week) {
    const int in_first_week = cs_day_of((cs_date){year, 1, 4});
    return in_first_week - cs_weekday(in_first_week) + 7 * (week - 1);
}
