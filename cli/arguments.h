/* The command line. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "command.h"

/* The options that a command takes, beyond --quiet, --threads, --help and --version. */
enum {
    CLI_OUTPUT = 1,
    CLI_SET = 2, /* and --seed */
    CLI_FORCE = 4,
    CLI_RESUME = 8,
    CLI_JOINT = 16,
    CLI_SHARD = 32
};

typedef struct cli_line {
    const char *command; /* NULL if there is none */
    cli_arguments arguments;
    unsigned used; /* of the options above */
    int threads;
    bool help;
    bool version;
} cli_line;

coshift_status cli_parse(coshift_context *context, cs_arena *arena, int argc, char **argv,
                         cli_line *line);
/* Fails if the line uses an option outside allowed. */
coshift_status cli_check_options(coshift_context *context, const cli_line *line, unsigned allowed);

#endif
