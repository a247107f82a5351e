#include "data/time/step.h"

#include "config/options.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *const scale_names[] = {"",        "second",       "minute", "hour",
                                          "day",     "business day", "week",   "month",
                                          "quarter", "half year",    "year"};

static bool read_scale(const char *word, cs_time_step *step) {
    static const struct {
        const char *word;
        cs_scale scale;
        double size;
    } short_forms[] = {{"ms", CS_SECONDS, 0.001}, {"millisecond", CS_SECONDS, 0.001},
                       {"s", CS_SECONDS, 1},      {"sec", CS_SECONDS, 1},
                       {"min", CS_MINUTES, 1},    {"h", CS_HOURS, 1},
                       {"d", CS_DAYS, 1}};
    for (int i = 0; i < CS_COUNT(short_forms); i++) {
        if (strcmp(word, short_forms[i].word) == 0) {
            step->scale = short_forms[i].scale;
            step->stride *= short_forms[i].size;
            return true;
        }
    }
    for (int scale = CS_NUMBERS; scale <= CS_YEARS; scale++) {
        if (strcmp(word, scale_names[scale]) == 0) {
            step->scale = (cs_scale)scale;
            return true;
        }
    }
    return false;
}

static bool parse_step(const char *text, cs_time_step *step) {
    char *rest = (char *)text;
    step->stride = strspn(text, "0123456789.") > 0 ? strtod(text, &rest) : 1;
    rest += strspn(rest, " ");
    char word[16] = {0};
    const size_t length = strlen(rest);
    if (length >= sizeof word || *text == '\0') {
        return false;
    }
    for (size_t i = 0; i < length; i++) {
        word[i] = (char)(rest[i] == '_' ? ' ' : rest[i]);
    }
    if (length > 2 && word[length - 1] == 's') {
        word[length - 1] = '\0';
    }
    if (!read_scale(word, step)) {
        return false;
    }
    if (step->scale == CS_MINUTES || step->scale == CS_HOURS) {
        step->stride *= step->scale == CS_HOURS ? 3600 : 60;
        step->scale = CS_SECONDS;
    }
    return step->scale == CS_NUMBERS ? step->stride > 1e-100 && step->stride < 1e100
           : step->scale == CS_SECONDS
               ? step->stride >= 1e-5 && step->stride <= 1e9
               : step->stride >= 1 && step->stride <= 1000 && step->stride == floor(step->stride);
}

coshift_status cs_read_time_step(coshift_context *context, const cs_value *options,
                                 cs_time_step *step) {
    const char *text = cs_option_text(options, "step", 0);
    *step = (cs_time_step){.observed = strcmp(text, "observed") == 0};
    if (step->observed || strcmp(text, "auto") == 0 || parse_step(text, step)) {
        return COSHIFT_OK;
    }
    return cs_value_fail(context, cs_value_get(options, "step"),
                         "input: step must be auto, observed, a number, or a period such as '5 "
                         "minutes' (of seconds, minutes, hours, days, business_days, weeks, "
                         "months, quarters, half_years or years), not %s",
                         text);
}

const char *cs_time_step_text(cs_arena *arena, cs_scale scale, double stride) {
    static const struct {
        cs_scale from, to;
        int ratio;
    } larger[] = {{CS_SECONDS, CS_MINUTES, 60},
                  {CS_MINUTES, CS_HOURS, 60},
                  {CS_DAYS, CS_WEEKS, 7},
                  {CS_MONTHS, CS_YEARS, 12},
                  {CS_MONTHS, CS_QUARTERS, 3}};
    for (int i = 0; i < CS_COUNT(larger); i++) {
        if (scale == larger[i].from && fmod(stride, larger[i].ratio) == 0) {
            scale = larger[i].to;
            stride /= larger[i].ratio;
        }
    }
    const char *text = cs_format(arena, "%g%s%s%s", stride, scale == CS_NUMBERS ? "" : " ",
                                 scale_names[scale], scale == CS_NUMBERS || stride == 1 ? "" : "s");
    return text != NULL ? text : "";
}

static double round_number(double least) {
    const double power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

cs_time_step cs_round_time_step(double gap, bool of_time) {
    static const double seconds[] = {1,   2,   5,    10,   15,   20,   30,    60,    120,  300,
                                     600, 900, 1200, 1800, 3600, 7200, 10800, 21600, 43200};
    static const struct {
        cs_scale scale;
        double days;
    } periods[] = {
        {CS_DAYS, 1}, {CS_WEEKS, 7}, {CS_MONTHS, 31}, {CS_QUARTERS, 92}, {CS_YEARS, 366}};
    const double least = 0.9 * gap;
    if (!of_time || least < 1) {
        return (cs_time_step){.scale = of_time ? CS_SECONDS : CS_NUMBERS,
                              .stride = round_number(least)};
    }
    for (int i = 0; i < CS_COUNT(seconds); i++) {
        if (seconds[i] >= least) {
            return (cs_time_step){.scale = CS_SECONDS, .stride = seconds[i]};
        }
    }
    for (int i = 0; i < CS_COUNT(periods); i++) {
        if (periods[i].days * CS_DAY_SECONDS >= least) {
            return (cs_time_step){.scale = periods[i].scale, .stride = 1};
        }
    }
    return (cs_time_step){.scale = CS_YEARS,
                          .stride = fmin(1000, round_number(least / CS_DAY_SECONDS / 365))};
}
