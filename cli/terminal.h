/* What the program shows while it works, on standard error, and when it is done. */
#ifndef CLI_TERMINAL_H
#define CLI_TERMINAL_H

#include <coshift/coshift.h>

#include <stdio.h>

typedef struct cli_terminal cli_terminal;

/* Shows the context's messages and progress; with quiet, only warnings. NULL without memory. */
cli_terminal *cli_terminal_attach(coshift_context *context, bool quiet);
/* Clears any progress bar. A stage that reaches 1 clears its own. */
void cli_terminal_detach(cli_terminal *terminal);

/* Prints the user's text with control characters made visible and harmless. */
void cli_print_text(FILE *stream, const char *text);
/* The short result: clusters, their members and their changes. */
void cli_print_result(FILE *stream, const coshift_result *result);

#endif
