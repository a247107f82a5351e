/* The user's text on a terminal: its width, and no character that the terminal would obey. */
#include "terminal_text.h"

#include "terminal.h"

#include <coshift/kit/csv_text.h>

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool is_set(const char *variable) {
    const char *value = getenv(variable);
    return value != NULL && value[0] != '\0';
}

static bool locale_is_utf8(void) {
    const char *variable = is_set("LC_ALL") ? "LC_ALL" : is_set("LC_CTYPE") ? "LC_CTYPE" : "LANG";
    const char *locale = getenv(variable);
    return locale != NULL && (strcasestr(locale, "utf-8") || strcasestr(locale, "utf8"));
}

cli_screen cli_screen_of(FILE *stream) {
    cli_screen screen = {.columns = 80};
    const int descriptor = fileno(stream);
    const char *kind = getenv("TERM");
    if (descriptor < 0 || !isatty(descriptor) || (kind != NULL && strcmp(kind, "dumb") == 0)) {
        return screen;
    }
    screen.is_terminal = true;
    screen.colour = !is_set("NO_COLOR");
    screen.unicode = locale_is_utf8();
    struct winsize size;
    if (ioctl(descriptor, TIOCGWINSZ, &size) == 0 && size.ws_col > 0) {
        screen.columns = size.ws_col;
    }
    return screen;
}

/* One character as it is shown. */
typedef struct glyph {
    int n_bytes; /* read from the text */
    int width;
    char shown[12];
} glyph;

/* The length of the UTF-8 sequence at text, or 0 if it is malformed. */
static int decode(const unsigned char *text, uint32_t *code) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    *code = text[0];
    if (text[0] < 0x80) {
        return 1;
    }
    if (text[0] < 0xc0 || text[0] > 0xf4) {
        return 0;
    }
    const int length = text[0] < 0xe0 ? 2 : text[0] < 0xf0 ? 3 : 4;
    *code &= 0x7fU >> length;
    for (int i = 1; i < length; i++) {
        if ((text[i] & 0xc0) != 0x80) {
            return 0;
        }
        *code = *code << 6 | (text[i] & 0x3fU);
    }
    const bool surrogate = *code >= 0xd800 && *code <= 0xdfff;
    return *code < least[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

/* wcwidth needs a locale, which the program never sets; these are its largest ranges. */
static int width_of(uint32_t code) {
    static const struct {
        uint32_t first;
        uint32_t last;
        int width;
    } ranges[] = {{0x300, 0x36f, 0},    {0x1100, 0x115f, 2}, {0x200b, 0x200f, 0},
                  {0x2e80, 0xa4cf, 2},  {0xac00, 0xd7a3, 2}, {0xf900, 0xfaff, 2},
                  {0xfe00, 0xfe0f, 0},  {0xff00, 0xff60, 2}, {0x1f300, 0x1faff, 2},
                  {0x20000, 0x3fffd, 2}};
    for (size_t i = 0; i < sizeof ranges / sizeof ranges[0]; i++) {
        if (code >= ranges[i].first && code <= ranges[i].last) {
            return ranges[i].width;
        }
    }
    return 1;
}

static glyph read_glyph(const char *text) {
    uint32_t code = 0;
    glyph next = {.n_bytes = decode((const unsigned char *)text, &code)};
    if (next.n_bytes == 0) {
        next.n_bytes = 1;
        next.width = snprintf(next.shown, sizeof next.shown, "\\x%02x", (unsigned char)text[0]);
    } else if (code == '\n' || code == '\t') {
        next.width = snprintf(next.shown, sizeof next.shown, code == '\n' ? "\\n" : "\\t");
    } else if (coshift_control_at(text, &(unsigned){0}) > 0) {
        next.width =
            snprintf(next.shown, sizeof next.shown, code < 0x80 ? "\\x%02x" : "\\u%04x", code);
    } else {
        memcpy(next.shown, text, (size_t)next.n_bytes);
        next.width = width_of(code);
    }
    return next;
}

int cli_text_width(const char *text) {
    int width = 0;
    while (*text != '\0') {
        const glyph next = read_glyph(text);
        width += next.width;
        text += next.n_bytes;
    }
    return width;
}

void cli_print_text(FILE *stream, const char *text) {
    while (*text != '\0') {
        const glyph next = read_glyph(text);
        fputs(next.shown, stream);
        text += next.n_bytes;
    }
}

int cli_print_fitted(FILE *stream, const char *text, int columns) {
    const int width = cli_text_width(text);
    if (width <= columns) {
        cli_print_text(stream, text);
        return width;
    }
    /* Long names often differ only in their endings. */
    const int tail = (columns - 3) / 3;
    const int head = columns - 3 - tail;
    int filled = 0;
    bool cut = false;
    for (int at = 0; *text != '\0';) {
        const glyph next = read_glyph(text);
        if (at + next.width <= head || at >= width - tail) {
            fputs(next.shown, stream);
            filled += next.width;
        } else if (!cut) {
            fputs("...", stream);
            filled += 3;
            cut = true;
        }
        at += next.width;
        text += next.n_bytes;
    }
    return filled;
}
