#include "label.h"

#include <stdbool.h>
#include <string.h>

static bool continues_character(char c) {
    return ((unsigned char)c & 0xc0) == 0x80;
}

static double byte_width(char c) {
    const unsigned char byte = (unsigned char)c;
    double ems = 0.57;
    if (continues_character(c)) {
        ems = 0;
    } else if (byte < 0x20 || byte == 0x7f) {
        ems = 2; /* shown as an escape */
    } else if (byte >= 0xe0 || strchr("mwMW@%", c) != NULL) {
        ems = 1;
    } else if (strchr(" .,:;'!|/()[]-fijlrtI", c) != NULL) {
        ems = 0.32;
    } else if (byte >= 0x80 || (c >= 'A' && c <= 'Z')) {
        ems = 0.72;
    }
    return ems * FONT_SIZE;
}

double label_width(const char *text) {
    double width = 0;
    for (; *text != '\0'; text++) {
        width += byte_width(*text);
    }
    return width;
}

const char *shorten(const char *text, double width, char buffer[LABEL_SIZE]) {
    if (label_width(text) <= width) {
        return text;
    }
    const size_t length = strlen(text);
    const size_t most_bytes = LABEL_SIZE / 2 - 4;
    double room = width - FONT_SIZE;
    size_t head = 0;
    while (head < length && head < most_bytes && room - byte_width(text[head]) >= width / 3) {
        room -= byte_width(text[head++]);
    }
    while (head > 0 && continues_character(text[head])) {
        head--;
    }
    size_t tail = length;
    while (tail > head && length - tail < most_bytes && room >= byte_width(text[tail - 1])) {
        room -= byte_width(text[--tail]);
    }
    while (continues_character(text[tail])) {
        tail++;
    }
    memcpy(buffer, text, head);
    memcpy(buffer + head, "…", sizeof "…");
    memcpy(buffer + head + strlen("…"), text + tail, length - tail + 1);
    return buffer;
}
