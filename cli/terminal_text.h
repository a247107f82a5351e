/* What the progress display and the closing summary share. */
#ifndef CLI_TERMINAL_TEXT_H
#define CLI_TERMINAL_TEXT_H

#include <stdbool.h>
#include <stdio.h>

typedef struct cli_screen {
    bool is_terminal; /* and able to redraw a line */
    bool colour;
    bool unicode;
    int columns;
    int rows;
} cli_screen;

/* Anything but a terminal gets the same plain 80 by 40 screen, whatever the environment says. */
cli_screen cli_screen_of(FILE *stream);

/* The columns that cli_print_text would fill. */
int cli_text_width(const char *text);
/* Like cli_print_text within the given columns, with "..." for the middle of a longer text.
 * Returns the columns filled. */
int cli_print_fitted(FILE *stream, const char *text, int columns);

#endif
