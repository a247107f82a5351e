#include "sink.h"

#include <coshift/kit/csv_text.h>

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <string.h>

void put_bytes(sink *out, const char *bytes, size_t length) {
    out->written += fwrite_unlocked(bytes, 1, length, out->file);
}

static void put_markup(sink *out, const char *markup) {
    put_bytes(out, markup, strlen(markup));
}

/* scaled / 10^decimals, without trailing zeros. */
static int format_scaled(int64_t scaled, int decimals, char text[NUMBER_SIZE]) {
    uint64_t rest = scaled < 0 ? -(uint64_t)scaled : (uint64_t)scaled;
    for (; decimals > 0 && rest % 10 == 0; decimals--) {
        rest /= 10;
    }
    char reversed[NUMBER_SIZE];
    int count = 0;
    do {
        reversed[count++] = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest > 0 || count <= decimals);
    int length = 0;
    if (scaled < 0) {
        text[length++] = '-';
    }
    while (count > 0) {
        if (count == decimals) {
            text[length++] = '.';
        }
        text[length++] = reversed[--count];
    }
    text[length] = '\0';
    return length;
}

int format_number(double value, int digits, char text[NUMBER_SIZE]) {
    const double size = fabs(value);
    if (size != 0 && !(size >= 1e-5 && size < 1e15)) {
        return snprintf(text, NUMBER_SIZE, "%.*g", digits, value);
    }
    double least = 1;
    for (int digit = 1; digit < digits; digit++) {
        least *= 10;
    }
    int decimals = 0;
    double scale = 1;
    for (; size != 0 && size * scale < least; decimals++) {
        scale *= 10;
    }
    return format_scaled((int64_t)(value * scale + copysign(0.5, value)), decimals, text);
}

/* For a few bytes this is quicker than put_markup. */
static void put_short(sink *out, const char *text) {
    for (; *text != '\0'; text++) {
        put_char(out, *text);
    }
}

void put_number(sink *out, double value, int digits) {
    char text[NUMBER_SIZE];
    if (isfinite(value)) {
        format_number(value, digits, text);
        put_short(out, text);
    } else {
        put_short(out, isnan(value) ? "–" : value > 0 ? "∞" : "-∞");
    }
}

static void put_scaled(sink *out, int64_t scaled, int decimals) {
    char text[NUMBER_SIZE];
    format_scaled(scaled, decimals, text);
    put_short(out, text);
}

void put_tenths(sink *out, long tenths) {
    put_scaled(out, tenths, 1);
}

static void put_count(sink *out, int64_t count) {
    char text[NUMBER_SIZE];
    const int length = format_scaled(count, 0, text);
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0) {
            put_char(out, ',');
        }
        put_char(out, text[i]);
    }
}

/* Never 0% or 100%: both would claim more than a model can know. */
static void put_probability(sink *out, double probability) {
    if (isnan(probability)) {
        put_short(out, "–");
    } else if (probability < 0.005 || probability >= 0.995) {
        put_short(out, probability < 0.5 ? "&lt;1%" : "&gt;99%");
    } else {
        put_scaled(out, lround(100 * probability), 0);
        put_char(out, '%');
    }
}

/* The length of a character that XML forbids, or that would break or reverse the line around it;
 * 0 for any other. */
static int unprintable_length(const char *text, unsigned *code) {
    if (text[0] == '\xef' && text[1] == '\xbf' && (text[2] == '\xbe' || text[2] == '\xbf')) {
        *code = text[2] == '\xbe' ? 0xfffe : 0xffff;
        return 3;
    }
    return coshift_control_at(text, code);
}

static const char *escape_of(char c, bool json) {
    switch (c) {
    case '<':
        return json ? "\\u003c" : "&lt;";
    case '>':
        return json ? NULL : "&gt;";
    case '&':
        return json ? NULL : "&amp;";
    case '"':
        return json ? "\\\"" : "&quot;";
    case '\\':
        return json ? "\\\\" : NULL;
    default:
        return NULL;
    }
}

static void put_text(sink *out, const char *text, char directive) {
    const bool json = directive == 'j';
    while (*text != '\0') {
        unsigned code = 0;
        const int length = unprintable_length(text, &code);
        const char *escape = escape_of(*text, json);
        if (length > 0 && !(directive == 'v' && code == '\n')) {
            char shown[NUMBER_SIZE];
            snprintf(shown, sizeof shown, code < 0x80 ? "%sx%02x" : "%su%04x", json ? "\\\\" : "\\",
                     code);
            put_short(out, shown);
            text += length;
        } else if (escape != NULL) {
            put_short(out, escape);
            text++;
        } else {
            put_char(out, *text++);
        }
    }
}

void put(sink *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    for (; *format != '\0'; format++) {
        if (*format != '%') {
            put_char(out, *format);
            continue;
        }
        switch (*++format) {
        case 's':
            put_markup(out, va_arg(arguments, const char *));
            break;
        case 't':
        case 'v':
            put_text(out, va_arg(arguments, const char *), *format);
            break;
        case 'j':
            put_char(out, '"');
            put_text(out, va_arg(arguments, const char *), 'j');
            put_char(out, '"');
            break;
        case 'd':
            put_scaled(out, va_arg(arguments, int), 0);
            break;
        case 'c':
            put_count(out, (int64_t)va_arg(arguments, int));
            break;
        case 'l':
            put_count(out, va_arg(arguments, int64_t));
            break;
        case 'n':
            put_short(out, va_arg(arguments, int) == 1 ? "" : "s");
            break;
        case 'f':
            put_tenths(out, lround(10 * va_arg(arguments, double)));
            break;
        case 'g':
            put_number(out, va_arg(arguments, double), 4);
            break;
        case 'p':
            put_probability(out, va_arg(arguments, double));
            break;
        default:
            put_char(out, *format);
        }
    }
    va_end(arguments);
}
