/* coshift plugins: find, describe, start and validate plugins. */
#include "plugins/actions.h"

#include <string.h>

static const struct {
    const char *name;
    int n_operands;
    const char *usage;
    cli_command *run;
} actions[] = {
    {"list", 0, "list", cli_plugins_list},
    {"show", 1, "show NAME", cli_plugins_show},
    {"new", 2, "new KIND NAME", cli_plugins_new},
    {"check", 1, "check PATH", cli_plugins_check},
};

static coshift_status unknown_action(coshift_context *context, const char *word) {
    const char *known[CS_COUNT(actions) + 1] = {0};
    for (int i = 0; i < CS_COUNT(actions); i++) {
        known[i] = actions[i].name;
    }
    cs_arena arena = {0};
    const char *suggestion = cs_suggest(&arena, word, known);
    const coshift_status status =
        cs_fail(context, COSHIFT_BAD_USAGE, "plugins has no action '%s'; %s", word,
                suggestion ? suggestion : "");
    cs_arena_free(&arena);
    return status;
}

coshift_status cli_plugins(coshift_context *context, const cli_arguments *arguments) {
    if (arguments->n_words == 0) {
        return cli_plugins_list(context, arguments);
    }
    cli_arguments operands = *arguments;
    operands.n_words--;
    operands.words++;
    for (int i = 0; i < CS_COUNT(actions); i++) {
        if (strcmp(arguments->words[0], actions[i].name) != 0) {
            continue;
        }
        if (operands.n_words != actions[i].n_operands) {
            return cs_fail(context, COSHIFT_BAD_USAGE, "usage: coshift plugins %s",
                           actions[i].usage);
        }
        return actions[i].run(context, &operands);
    }
    return unknown_action(context, arguments->words[0]);
}
