/* The program's commands. Each reports failure through the context, and main prints it. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "config/config.h"

typedef struct cli_arguments {
    int n_words; /* what follows the command, options aside */
    char **words;
    const char *output; /* -o; NULL if not given */
    int n_assignments;
    const char **assignments; /* --set, and --seed in the same form */
    const char *shard;
    bool resume;
    bool force;
    bool quiet;
    bool joint;
} cli_arguments;

typedef coshift_status cli_command(coshift_context *context, const cli_arguments *arguments);
cli_command cli_run, cli_detect, cli_check, cli_simulate, cli_study, cli_plugins;

/* Loads the command's one FILE, and applies the assignments. */
coshift_status cli_load_config(coshift_context *context, const cli_arguments *arguments,
                               cs_config *config);
/* -o, or else FILE's name with "-results" for its ending. NULL when memory runs out. */
const char *cli_output_folder(cs_arena *arena, const cli_arguments *arguments);

#endif
