#include "data/cells/number.h"

#include "base/context.h"
#include "data/cells/unit.h"
#include "data/time/moment.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400, LONGEST_UNIT = 20 };

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Steps over the first of the texts, ended by NULL, that *at starts with. */
static bool take_any(const char **at, const char *const *texts) {
    for (; *texts != NULL; texts++) {
        if (**at == **texts && strncmp(*at, *texts, strlen(*texts)) == 0) {
            *at += strlen(*texts);
            return true;
        }
    }
    return false;
}

static const char *const spaces[] = {" ", "\u00a0", "\u202f", "\u2009", NULL};
static const char *const apostrophes[] = {"'", "\u2019", NULL};
static const char *const minus_signs[] = {"-", "\u2212", "\u2013", NULL};
static const char *const unit_signs[] = {"$", "€", "£", "¥", "%", NULL};

/* The letters by which agencies mark a figure as provisional, estimated and so on. Letters that
 * could be a magnitude (k, m, bn), a unit or a month (Feb) are not among them. */
static bool is_flag(const char *at) {
    const bool spaced = take_any(&at, spaces);
    const char *closing = *at == '(' ? ")" : *at == '[' ? "]" : "";
    at += strlen(closing);
    const bool apart = spaced || *closing != '\0';
    const size_t length = strspn(at, apart ? "bcdefinprsuzEFPR*" : "pre*#");
    return length >= 1 && length <= 3 && strcmp(at + length, closing) == 0 &&
           strncmp(at, "bn", 2) != 0 && (length < 2 || (!cs_is_month(at) && !cs_unit_is_known(at)));
}

/* After a space, any short word may be a unit. */
static bool is_unit(const char *at) {
    const bool spaced = take_any(&at, spaces);
    const size_t length = strcspn(at, "0123456789,;:()[]-+.*#?!\"'<>=&\n");
    const size_t first = strcspn(at, " ");
    if (length == 0 || length > LONGEST_UNIT ||
        (at[length] != '\0' && strcmp(at + length, "3") != 0) || first == 0) {
        return false;
    }
    char head[LONGEST_UNIT + 2] = {0};
    memcpy(head, at, first);
    return at[first] == ' '
               ? cs_unit_is_magnitude(head)
               : cs_unit_is_known(at) || (spaced && at[length] == '\0' && !cs_is_month(at)) ||
                     (spaced && strchr(at, '/') != NULL);
}

static void copy_digits(const char **at, char **to) {
    while (is_digit(**at)) {
        *(*to)++ = *(*at)++;
    }
}

/* Copies the groups after the first. They have three digits, or in India two until the last. */
static bool copy_groups(const char **at, char **to, char mark, unsigned *liberties) {
    const char *const marks[] = {mark == ',' ? "," : ".", NULL};
    long size = 3;
    const char *next = *at;
    while ((take_any(&next, marks) || take_any(&next, spaces) || take_any(&next, apostrophes)) &&
           is_digit(*next)) {
        const char *start = next;
        copy_digits(&next, to);
        size = next - start;
        if (size != 3 && (size != 2 || start[-1] != ',')) {
            return false;
        }
        *at = next;
        *liberties |= CS_GROUPED;
    }
    return size == 3;
}

/* Copies the number without its sign, as strtod wants it. */
static bool copy_magnitude(const char **at, char decimal, char *to, unsigned *liberties) {
    const char *start = to;
    copy_digits(at, &to);
    if (to > start && to - start <= 3 && *start != '0' && **at != decimal && **at != '\0' &&
        !copy_groups(at, &to, decimal == '.' ? ',' : '.', liberties)) {
        return false;
    }
    if (**at == decimal && (to > start || is_digit((*at)[1]))) {
        *to++ = '.';
        ++*at;
        copy_digits(at, &to);
    }
    const char *mark = *at;
    if (to > start && (*mark == 'e' || *mark == 'E') &&
        is_digit(mark[mark[1] == '+' || mark[1] == '-' ? 2 : 1])) {
        *to++ = *(*at)++;
        *to++ = *(*at)++;
        copy_digits(at, &to);
    }
    *to = '\0';
    return to > start;
}

/* Leaves *rest at what follows the number. */
static bool scan(const char *text, char decimal, double *value, unsigned *liberties,
                 const char **rest) {
    static const char *const below[] = {"<=", "<", "≤", NULL};
    static const char *const above[] = {">=", ">", "≥", NULL};
    *liberties = 0;
    if (strnlen(text, LONGEST_NUMBER) == LONGEST_NUMBER) {
        return false;
    }
    const bool halved = !is_digit(*text) && take_any(&text, below);
    if (halved || (!is_digit(*text) && take_any(&text, above))) {
        *liberties |= CS_BOUND;
        take_any(&text, spaces);
    }
    const char *at = text;
    const bool bracketed = *at == '(';
    at += bracketed ? 1 : 0;
    bool negative = !bracketed && take_any(&at, minus_signs);
    at += at == text && *at == '+' ? 1 : 0;
    if (!is_digit(*at) && take_any(&at, unit_signs)) {
        *liberties |= CS_UNIT_SIGN;
        take_any(&at, spaces);
        negative = negative || (!bracketed && take_any(&at, minus_signs));
    }
    char plain[LONGEST_NUMBER + 1];
    if (!copy_magnitude(&at, decimal, plain, liberties)) {
        return false;
    }
    if (*at != '\0' || bracketed) {
        const char *sign = at;
        take_any(&sign, spaces);
        if (take_any(&sign, unit_signs)) {
            *liberties |= CS_UNIT_SIGN;
            at = sign;
        }
        if (bracketed || (!negative && strcmp(at, "-") == 0)) {
            if (*at++ != (bracketed ? ')' : '-')) {
                return false;
            }
            *liberties |= CS_ACCOUNTING;
            negative = true;
        }
        if (*at != '\0') {
            const bool flag = is_flag(at);
            if (!flag && !is_unit(at)) {
                return false;
            }
            *liberties |= flag ? CS_FLAGGED : CS_WITH_UNIT;
        }
    }
    if (value != NULL) {
        *value = (negative ? -1 : halved ? 0.5 : 1) * strtod(plain, NULL);
        *liberties |= fabs(*value) > 0x1p53 && strpbrk(plain, ".eE") == NULL ? CS_ROUNDED : 0;
    }
    *rest = at;
    return true;
}

bool cs_scan_number(const char *text, char decimal, double *value, unsigned *liberties) {
    const char *rest = NULL;
    return scan(text, decimal, value, liberties, &rest);
}

const char *cs_unit_of(const char *number) {
    unsigned liberties = 0;
    const char *rest = "";
    if (scan(number, '.', NULL, &liberties, &rest) || scan(number, ',', NULL, &liberties, &rest)) {
        take_any(&rest, spaces);
    }
    return rest;
}

const char *cs_sign_of(const char *number) {
    const char *const *sign = unit_signs;
    while (*sign != NULL && strstr(number, *sign) == NULL) {
        sign++;
    }
    return *sign != NULL ? *sign : "";
}

bool cs_means_missing(const char *text) {
    static const char *const words[] = {
        "na",     "n/a", "nan",     "-nan",        "n.a.",    "n.a",       "<na>",    "null",
        "none",   "nd",  "n.d.",    "missing",     ":",       ".",         "..",      "...",
        "…",      "-",   "--",      "–",           "—",       "?",         "\\n",     "#n/a",
        "#na",    "#nv", "#div/0!", "#ref!",       "#value!", "#num!",     "#name?",  "#null!",
        "#wert!", "/",   "---",     "unavailable", "unknown", "undefined", "#spill!", "#calc!"};
    for (int i = 0; i < CS_COUNT(words); i++) {
        if ((text[0] | 0x20) == (words[i][0] | 0x20) && strcasecmp(text, words[i]) == 0) {
            return true;
        }
    }
    return (text[0] == '*' && text[strspn(text, "*")] == '\0') ||
           (text[0] == ':' && (is_flag(text + 1) || strncmp(text, ": ", 2) == 0));
}
