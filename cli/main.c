#include "arguments.h"
#include "help.h"
#include "terminal.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#define RUN_OPTIONS (CLI_OUTPUT | CLI_SET | CLI_FORCE | CLI_RESUME)

static const struct {
    const char *name;
    cli_command *run;
    const char *help;
    unsigned options;
} commands[] = {{"run", cli_run, cli_run_help, RUN_OPTIONS},
                {"detect", cli_detect, cli_detect_help, RUN_OPTIONS | CLI_JOINT},
                {"check", cli_check, cli_check_help, CLI_SET},
                {"simulate", cli_simulate, cli_simulate_help, CLI_OUTPUT | CLI_SET | CLI_FORCE},
                {"study", cli_study, cli_study_help, RUN_OPTIONS | CLI_SHARD},
                {"plugins", cli_plugins, cli_plugins_help, CLI_OUTPUT | CLI_SET | CLI_FORCE}};

/* A signal handler has no other way to its context. */
static coshift_context *_Atomic interruptible;

static void on_signal(int number) {
    static atomic_flag signalled = ATOMIC_FLAG_INIT;
    if (atomic_flag_test_and_set(&signalled)) {
        signal(number, SIG_DFL);
        raise(number);
    }
    coshift_context *context = interruptible;
    if (context != NULL) {
        coshift_context_interrupt(context);
    }
}

/* The first signal asks for a checkpoint and a clean stop; a second, of either kind, ends the
 * program. */
static void catch_signals(coshift_context *context) {
    interruptible = context;
    const struct sigaction action = {.sa_handler = on_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGXFSZ, SIG_IGN); /* a write past the size limit fails like any other */
}

static coshift_status dispatch(coshift_context *context, cs_arena *arena, const cli_line *line) {
    const bool asks_help = line->command != NULL && strcmp(line->command, "help") == 0;
    const char *name = line->command;
    if (asks_help) {
        name = line->arguments.n_words > 0 ? line->arguments.words[0] : NULL;
    }
    if (line->version) {
        printf("coshift %s\n", coshift_version());
        return COSHIFT_OK;
    }
    if (name == NULL) {
        const bool asked = asks_help || line->help;
        fputs(cli_help, asked ? stdout : stderr);
        return asked ? COSHIFT_OK : cs_fail(context, COSHIFT_BAD_USAGE, "name a command");
    }
    const char *names[CS_COUNT(commands) + 1] = {0};
    for (int i = 0; i < CS_COUNT(commands); i++) {
        names[i] = commands[i].name;
        if (strcmp(name, commands[i].name) != 0) {
            continue;
        }
        if (asks_help || line->help) {
            fputs(commands[i].help, stdout);
            return COSHIFT_OK;
        }
        CS_TRY(cli_check_options(context, line, commands[i].options));
        coshift_context_set_threads(context, line->threads);
        cli_terminal *terminal = cli_terminal_attach(context, line->arguments.quiet);
        if (terminal == NULL) {
            return cs_no_memory(context);
        }
        const coshift_status status = commands[i].run(context, &line->arguments);
        cli_terminal_detach(terminal);
        return status;
    }
    return cs_fail(context, COSHIFT_BAD_USAGE, "unknown command '%s'; %s", name,
                   cs_suggest(arena, name, names));
}

int main(int argc, char **argv) {
    /* Whole lines, so that a log which also takes standard output does not split a message. */
    if (!isatty(STDERR_FILENO)) {
        setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
    }
    coshift_context *context = coshift_context_new();
    if (context == NULL) {
        fputs("error: out of memory\n", stderr);
        return 1;
    }
    catch_signals(context);
    cs_arena arena = {0};
    cli_line line;
    coshift_status status = cli_parse(context, &arena, argc, argv, &line);
    if (status == COSHIFT_OK) {
        status = dispatch(context, &arena, &line);
    }
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == COSHIFT_OK) {
        status = cs_fail(context, COSHIFT_CANNOT_WRITE, "cannot write to standard output: %s",
                         strerror(errno));
    }
    if (status != COSHIFT_OK) {
        fputs("error: ", stderr);
        cli_print_text(stderr, coshift_context_error(context));
        fputc('\n', stderr);
    }
    interruptible = NULL;
    cs_arena_free(&arena);
    coshift_context_free(context);
    return cs_exit_code(status);
}
