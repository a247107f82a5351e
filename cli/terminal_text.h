/* What a stream can show, and how the user's text fits on it. */
#ifndef CLI_TERMINAL_TEXT_H
#define CLI_TERMINAL_TEXT_H

#include <stdbool.h>
#include <stdio.h>

typedef struct cli_screen {
    bool is_terminal; /* and able to redraw a line */
    bool colour;
    bool unicode;
    int columns;
} cli_screen;

/* Anything but a terminal gets the same 80 plain columns, whatever the environment says. */
cli_screen cli_screen_of(FILE *stream);

/* The columns that cli_print_text would fill. */
int cli_text_width(const char *text);
/* Like cli_print_text within the given columns, with "..." for the middle of a longer text.
 * Returns the columns filled. */
int cli_print_fitted(FILE *stream, const char *text, int columns);

#endif
