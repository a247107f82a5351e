#include "data/time/daytime.h"

#include "base/context.h"

#include <math.h>
#include <string.h>

#define CAPITALS "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

static bool take_word(const char **at, const char *word) {
    const bool found = strncasecmp(*at, word, strlen(word)) == 0;
    *at += found ? strlen(word) : 0;
    return found;
}

/* A name with several meanings has its commonest, which the user is told. */
static bool take_zone_name(const char **at, cs_moment *moment) {
    static const struct {
        const char *names;
        int minutes;
    } zones[] = {{" HST ", -600},
                 {" AKST ", -540},
                 {" PST AKDT ", -480},
                 {" MST PDT ", -420},
                 {" CST MDT ", -360},
                 {" EST CDT ", -300},
                 {" AST EDT ", -240},
                 {" NST ", -210},
                 {" ADT BRT ART ", -180},
                 {" NDT ", -150},
                 {" WET ", 0},
                 {" CET MEZ BST WEST WAT ", 60},
                 {" CEST MESZ EET SAST CAT ", 120},
                 {" EEST MSK EAT TRT ", 180},
                 {" PKT ", 300},
                 {" ICT WIB ", 420},
                 {" AWST SGT HKT PHT ", 480},
                 {" JST KST ", 540},
                 {" ACST ", 570},
                 {" AEST ", 600},
                 {" ACDT ", 630},
                 {" AEDT ", 660},
                 {" NZST ", 720},
                 {" NZDT ", 780}};
    const size_t length = strspn(*at, CAPITALS);
    char name[8] = " ";
    if (length < 3 || length > 4) {
        return false;
    }
    memcpy(mempcpy(name + 1, *at, length), " ", 2);
    for (int i = 0; i < CS_COUNT(zones); i++) {
        if (strstr(zones[i].names, name) != NULL) {
            moment->has_offset = moment->named_zone = true;
            moment->offset = 60 * zones[i].minutes;
            *at += length;
            return true;
        }
    }
    /* India, Ireland and Israel are all likely, so this stays a local time. */
    return take_word(at, "IST");
}

/* Steps over a name without an offset: (Central European Time), [Europe/Rome] or Europe/Rome. */
static void skip_place(const char **at) {
    *at += strspn(*at, " ");
    const size_t length = strlen(*at);
    if ((length > 2 && strchr("([", **at) != NULL && strchr(")]", (*at)[length - 1]) != NULL) ||
        (strspn(*at, CAPITALS) > 0 && strchr(*at, '/') != NULL && strchr(*at, ' ') == NULL)) {
        *at += length;
    }
}

static bool read_zone(const char **at, cs_moment *moment) {
    *at += strspn(*at, " ");
    if (take_zone_name(at, moment)) {
        return true;
    }
    moment->has_offset = take_word(at, "Z") || take_word(at, "UTC") || take_word(at, "GMT");
    if (**at == '+' || **at == '-') {
        const int sign = *(*at)++ == '-' ? -1 : 1;
        int hours = 0;
        int minutes = 0;
        const bool valid = cs_take_digits(at, 2, &hours) > 0;
        take_word(at, ":");
        cs_take_digits(at, 2, &minutes);
        moment->has_offset = true;
        moment->offset = sign * (3600 * hours + 60 * minutes);
        if (!valid || hours >= 24 || minutes >= 60) {
            return false;
        }
        *at += **at == ' ' && strchr(*at, '/') == NULL ? 1 + strspn(*at + 1, CAPITALS) : 0;
    } else if (!moment->has_offset && **at == '(') {
        return false; /* it may give an offset */
    }
    skip_place(at);
    return true;
}

const char *cs_read_daytime(const char *text, cs_moment *moment) {
    const char *at = text;
    int hour = 0;
    int minute = 0;
    int second = 0;
    if (cs_take_digits(&at, 2, &hour) == 0 || !take_word(&at, ":") ||
        cs_take_digits(&at, 2, &minute) != 2 ||
        (take_word(&at, ":") && cs_take_digits(&at, 2, &second) != 2)) {
        return NULL;
    }
    double fraction = 0;
    if (take_word(&at, ".") || take_word(&at, ",")) {
        int value = 0;
        const int digits = cs_take_digits(&at, 9, &value);
        fraction = value / pow(10, digits);
    }
    at += strspn(at, " ");
    const bool afternoon = take_word(&at, "PM");
    if (afternoon || take_word(&at, "AM")) {
        if (hour < 1 || hour > 12) {
            return NULL;
        }
        hour = hour % 12 + (afternoon ? 12 : 0);
    }
    moment->number = 3600 * hour + 60 * minute + second + fraction;
    return minute < 60 && second <= 60 && moment->number <= CS_DAY_SECONDS && read_zone(&at, moment)
               ? at + strspn(at, " ")
               : NULL;
}
