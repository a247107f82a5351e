#include "data/sheet/words.h"

#include <string.h>

bool cs_name_among(const char *name, const char *list) {
    name += name[0] == '#' && name[1] != '\0' ? 1 : 0; /* a header may be written as a comment */
    const size_t length = strlen(name);
    for (const char *at = list + 1; *at != '\0'; at = strchr(at, '|') + 1) {
        if (strncasecmp(at, name, length) == 0 && strcspn(at, "|") == length) {
            return true;
        }
    }
    return false;
}

int cs_time_name_score(const char *name) {
    if (cs_name_among(name, "|time|date|datetime|timestamp|time period|time_period|period|ds|datum|"
                            "zeit|fecha|")) {
        return 2;
    }
    if (cs_name_among(name, "|t|year|month|quarter|week|day|hour|step|times|dates|jahr|monat|année|"
                            "annee|año|anno|yyyymm|yyyymmdd|year_week|")) {
        return 1;
    }
    const size_t length = strlen(name);
    const bool leads = (strncasecmp(name, "date", 4) == 0 || strncasecmp(name, "time", 4) == 0) &&
                       strchr(" _.([", name[4]) != NULL;
    return leads || (length > 4 && strchr(" _.", name[length - 5]) != NULL &&
                     strcasecmp(name + length - 4, "date") == 0);
}

bool cs_is_series_name(const char *name) {
    return cs_name_among(name, "|series|series_id|id|unique_id|name|variable|");
}

/* Whether the name's last word, as in "station_id" or "deviceId", is in the list. */
static bool ends_with_word(const char *name, const char *list) {
    char word[32] = {0};
    size_t length = 0;
    for (const char *at = name; *at != '\0'; at++) {
        const bool mark = strchr(" _.-", *at) != NULL;
        if (mark || (at > name && *at >= 'A' && *at <= 'Z' && at[-1] >= 'a')) {
            length = 0;
        }
        if (!mark && length + 1 < sizeof word) {
            word[length++] = *at;
        }
    }
    word[length] = '\0';
    return cs_name_among(word, list);
}

bool cs_is_code_name(const char *name) {
    return ends_with_word(name, "|id|uid|code|key|fips|serial|mac|");
}

bool cs_is_source_name(const char *name) {
    return ends_with_word(
        name, "|sensor|device|entity|station|host|hostname|node|instance|channel|probe|meter|"
              "machine|server|site|location|room|tag|topic|metric|measurement|field|"
              "parameter|signal|symbol|ticker|series|variable|name|id|uid|serial|mac|");
}

bool cs_is_metadata_name(const char *name) {
    return cs_name_among(name, "|source|source dataset id|dataset|table|release date|next release|"
                               "published|last updated|frequency|notes|important notes|remarks|"
                               "prefix|preunit|unit|units|");
}
