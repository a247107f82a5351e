/* How a column of time labels is written. */
#include "data/time/axis.h"

#include "config/options.h"
#include "data/phrase.h"
#include "data/time/spacing.h"

#include <math.h>
#include <string.h>

enum { N_ORDERS = 3 };
static const char *const order_names[N_ORDERS] = {"day_first", "month_first", "year_first"};

static const char *label(cs_observations *seen, int time) {
    return cs_excerpt(&seen->arena, seen->times.texts[time]);
}

/* Gives the number of labels read before the first that does not fit. */
static int read_all(const cs_observations *seen, cs_notation notation, cs_moment *moments) {
    int count = 0;
    while (count < seen->times.count && cs_goes_on(seen, count) &&
           cs_parse_moment(seen->times.texts[count], notation, &moments[count])) {
        count++;
    }
    return count;
}

static bool fits(const cs_observations *seen, cs_notation notation, cs_moment *moments) {
    return read_all(seen, notation, moments) == seen->times.count;
}

static coshift_status check_units(cs_observations *seen, const cs_moment *moments) {
    for (int i = 1; i < seen->times.count; i++) {
        if (moments[i].unit != moments[0].unit) {
            return cs_refuse(seen, cs_place_of_time(seen, i),
                             "the times '%s' and '%s' are of different kinds; correct the file",
                             label(seen, 0), label(seen, i));
        }
    }
    return COSHIFT_OK;
}

/* The first label whose day depends on which of two orders is taken, or -1. */
static int first_difference(const cs_observations *seen, cs_notation order, cs_notation other) {
    for (int i = 0; i < seen->times.count && cs_goes_on(seen, i); i++) {
        cs_moment a;
        cs_moment b;
        if (cs_parse_moment(seen->times.texts[i], order, &a) !=
                cs_parse_moment(seen->times.texts[i], other, &b) ||
            a.day != b.day) {
            return i;
        }
    }
    return -1;
}

/* The share of their grid that the days fill when read in this order; -1 if some is no date. */
static coshift_status regularity(cs_observations *seen, cs_notation order, cs_moment *moments,
                                 double *share) {
    *share = -1;
    if (!fits(seen, order, moments)) {
        return COSHIFT_OK;
    }
    CS_TRY(check_units(seen, moments));
    for (int i = 0; i < seen->times.count; i++) {
        moments[i].number = 0;
    }
    cs_spacing spacing;
    if (!cs_find_spacing(moments, seen->times.count, &spacing)) {
        return cs_no_memory(seen->context);
    }
    *share = spacing.n_distinct / spacing.n_times;
    return COSHIFT_OK;
}

/* A wrong order scatters evenly spaced dates, so one that is far more regular is the right one.
 * Leaves *order at -1 if none reads every label. */
static coshift_status choose_order(cs_observations *seen, cs_moment *moments, int *order) {
    double shares[N_ORDERS];
    *order = -1;
    for (int i = 0; i < N_ORDERS; i++) {
        CS_TRY(regularity(seen, (cs_notation)i, moments, &shares[i]));
        /* 13/01/20 to 20/01/20 could be eight years, but nobody means that. */
        shares[i] *= i == CS_YEAR_FIRST ? 0.3 : 1;
        *order = shares[i] >= 0 && (*order < 0 || shares[i] > shares[*order]) ? i : *order;
    }
    int example = -1;
    for (int i = 0; *order >= 0 && i < N_ORDERS; i++) {
        const int differs = first_difference(seen, (cs_notation)*order, (cs_notation)i);
        example = example < 0 ? differs : example;
        const bool dotted = differs >= 0 && i == CS_MONTH_FIRST && *order == CS_DAY_FIRST &&
                            strchr(seen->times.texts[differs], '.') != NULL &&
                            seen->times.texts[differs][0] != 'X';
        if (differs >= 0 && !dotted && shares[i] > 0.5 * shares[*order]) {
            return cs_refuse(seen, cs_place_of_time(seen, differs),
                             "the dates, such as '%s', can be read in two ways; set "
                             "input.date_order to %s or %s",
                             label(seen, differs), order_names[*order], order_names[i]);
        }
    }
    cs_moment moment;
    if (example >= 0 && cs_parse_moment(seen->times.texts[example], (cs_notation)*order, &moment)) {
        const cs_date date = cs_date_of(moment.day);
        cs_tell(seen, COSHIFT_NOTE,
                "dates are read as %s, so '%s' is %04d-%02d-%02d (input.date_order)",
                order_names[*order], label(seen, example), date.year, date.month, date.day);
    }
    return COSHIFT_OK;
}

/* Names the label at which the notation that gets furthest stops. */
static coshift_status refuse_labels(cs_observations *seen, int order, cs_moment *moments) {
    int furthest = read_all(seen, CS_PLAIN_NUMBER, moments);
    for (int i = 0; i < N_ORDERS; i++) {
        const int count = order < 0 || order == i ? read_all(seen, (cs_notation)i, moments) : 0;
        furthest = count > furthest ? count : furthest;
    }
    CS_TRY(cs_check_interrupt(seen->context));
    const int place = cs_place_of_time(seen, furthest);
    if (order >= 0 && cs_looks_like_date(seen->times.texts[furthest])) {
        return cs_refuse(seen, place, "'%s' is not a date with input.date_order: %s",
                         label(seen, furthest), order_names[order]);
    }
    if (furthest > 0) {
        return cs_refuse(seen, place,
                         "'%s' is not a time written like those before it, such as '%s'",
                         label(seen, furthest), label(seen, furthest - 1));
    }
    return cs_refuse(seen, place,
                     "'%s' is not a date or a number. Name the right column in input.time, or set "
                     "input.time_format: labels to keep the labels in the file's order",
                     label(seen, 0));
}

static coshift_status apply_format(cs_observations *seen, const char *format, cs_moment *moments) {
    const cs_notation notation = strcmp(format, "spreadsheet") == 0 ? CS_SPREADSHEET_SERIAL
                                 : strcmp(format, "unix") == 0      ? CS_UNIX_TIME
                                 : strcmp(format, "unix_ms") == 0   ? CS_UNIX_MILLISECONDS
                                                                    : CS_PLAIN_NUMBER;
    const int count = read_all(seen, notation, moments);
    if (count < seen->times.count) {
        return cs_refuse(seen, cs_place_of_time(seen, count),
                         "'%s' is not a time with input.time_format: %s", label(seen, count),
                         format);
    }
    for (int i = 0; notation == CS_SPREADSHEET_SERIAL && seen->day_zero != 0 && i < count; i++) {
        moments[i].day += seen->day_zero - CS_SPREADSHEET_DAY_ZERO;
    }
    return COSHIFT_OK;
}

/* Numbers in the range of recent dates may count from an epoch. */
static coshift_status consider_epochs(cs_observations *seen, cs_moment *moments) {
    double least = INFINITY;
    double most = -INFINITY;
    for (int i = 0; i < seen->times.count; i++) {
        least = fmin(least, moments[i].number);
        most = fmax(most, moments[i].number);
    }
    const char *format = least > 20000 && most < 60000 ? "spreadsheet"
                         : least > 3e8 && most < 4e9   ? "unix"
                         : least > 3e11 && most < 4e12 ? "unix_ms"
                                                       : NULL;
    if (format != NULL && most < 60000 && seen->day_zero != 0 && seen->times_called_dates) {
        cs_tell(seen, COSHIFT_NOTE,
                "times such as '%s' are read as the workbook's count of days (input.time_format)",
                label(seen, 0));
        return apply_format(seen, format, moments);
    }
    if (format != NULL) {
        cs_tell(seen, COSHIFT_NOTE,
                "times such as '%s' are read as plain numbers; if they are dates, set "
                "input.time_format: %s",
                label(seen, 0), format);
    }
    return COSHIFT_OK;
}

static bool share_prefix(const cs_observations *seen) {
    const size_t length = strcspn(seen->times.texts[0], "0123456789");
    for (int i = 1; i < seen->times.count; i++) {
        if (strcspn(seen->times.texts[i], "0123456789") != length ||
            strncasecmp(seen->times.texts[i], seen->times.texts[0], length) != 0) {
            return false;
        }
    }
    return true;
}

static bool spans_years(const cs_observations *seen) {
    for (int i = 1; i < seen->times.count; i++) {
        if (strncmp(seen->times.texts[i], seen->times.texts[0], 4) != 0) {
            return true;
        }
    }
    return false;
}

/* Every order reads such labels alike, so there is nothing to weigh. */
static bool all_lead_with_year(const cs_observations *seen) {
    int count = 0;
    while (count < seen->times.count && strspn(seen->times.texts[count], "0123456789") == 4) {
        count++;
    }
    return count == seen->times.count;
}

static coshift_status detect_notation(cs_observations *seen, cs_moment *moments) {
    if (fits(seen, CS_PACKED_DATE, moments) && check_units(seen, moments) == COSHIFT_OK) {
        cs_tell(seen, COSHIFT_NOTE, "times such as '%s' are read as %s (input.time_format)",
                label(seen, 0), moments[0].unit == CS_UNIT_DAY ? "dates" : "months");
        return COSHIFT_OK;
    }
    if (fits(seen, CS_PLAIN_NUMBER, moments) &&
        !(spans_years(seen) && fits(seen, CS_YEAR_WEEK, moments))) {
        read_all(seen, CS_PLAIN_NUMBER, moments);
        return consider_epochs(seen, moments);
    }
    if (seen->times.count > 1 && fits(seen, CS_YEAR_SPAN, moments)) {
        return COSHIFT_OK;
    }
    int given = -1;
    for (int i = 0; i < N_ORDERS; i++) {
        const char *text = cs_option_text(seen->options, "date_order", 0);
        given = strcmp(text, order_names[i]) == 0 ? i : given;
    }
    int order = given < 0 && all_lead_with_year(seen) ? CS_YEAR_FIRST : given;
    if (order < 0) {
        CS_TRY(choose_order(seen, moments, &order));
    }
    if (order >= 0 && fits(seen, (cs_notation)order, moments)) {
        return check_units(seen, moments);
    }
    /* Months with one mistyped as 13 must not turn into weeks. */
    int n_late = 0;
    for (int i = 0; i < seen->times.count && cs_goes_on(seen, i); i++) {
        n_late += cs_parse_moment(seen->times.texts[i], CS_DAY_FIRST, moments) ? 0 : 1;
    }
    if (n_late > 1 && fits(seen, CS_YEAR_WEEK, moments)) {
        cs_tell(seen, COSHIFT_NOTE, "times such as '%s' are read as a year and its ISO week",
                label(seen, 0));
        return COSHIFT_OK;
    }
    if (fits(seen, CS_NUMBERED, moments) && share_prefix(seen)) {
        return COSHIFT_OK;
    }
    return refuse_labels(seen, given, moments);
}

coshift_status cs_read_time_labels(cs_observations *seen, cs_moment **moments) {
    *moments = CS_NEW(&seen->arena, cs_moment, seen->times.count);
    if (*moments == NULL) {
        return cs_no_memory(seen->context);
    }
    const char *format = cs_option_text(seen->options, "time_format", 0);
    if (strcmp(format, "labels") == 0) {
        for (int i = 0; i < seen->times.count; i++) {
            (*moments)[i].number = i + 1;
        }
        return COSHIFT_OK;
    }
    if (strcmp(format, "auto") != 0) {
        return apply_format(seen, format, *moments);
    }
    CS_TRY(detect_notation(seen, *moments));
    if ((*moments)->short_year) {
        cs_tell(seen, COSHIFT_NOTE,
                "years of two digits are taken to lie from 1969 to 2068, so '%s' is in %d",
                label(seen, 0), cs_date_of((*moments)->day).year);
    }
    return COSHIFT_OK;
}
