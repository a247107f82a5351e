/* Messages and progress on standard error: a bar on a terminal, occasional lines elsewhere. */
#include "terminal.h"

#include "base/context.h"
#include "terminal_text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SECONDS_BEFORE_BAR 0.25 /* a quick run shows none */
#define SECONDS_BETWEEN_BARS 0.1
#define SECONDS_BETWEEN_LINES 10.0
#define SECONDS_BEFORE_ESTIMATE 0.5

struct cli_terminal {
    coshift_context *context;
    cli_screen screen;
    bool quiet;
    bool bar_is_shown;
    double next_display;
    char stage[96];
    double fraction;
    /* Where the stage began, or last went backwards: the time left is extrapolated from there. */
    double origin_seconds;
    double origin_fraction;
};

static void clear_bar(cli_terminal *terminal) {
    if (terminal->bar_is_shown) {
        fputs("\r\033[K", stderr);
        terminal->bar_is_shown = false;
    }
}

static void show_message(void *user, coshift_level level, const char *text) {
    cli_terminal *terminal = user;
    if (terminal->quiet && level == COSHIFT_NOTE) {
        return;
    }
    clear_bar(terminal);
    const char *label = level == COSHIFT_NOTE      ? "note"
                        : level == COSHIFT_WARNING ? "warning"
                                                   : "approximation";
    if (terminal->screen.colour) {
        fprintf(stderr, "\033[%sm%s:\033[0m ", level == COSHIFT_NOTE ? "2" : "1;33", label);
    } else {
        fprintf(stderr, "%s: ", label);
    }
    cli_print_text(stderr, text);
    fputc('\n', stderr);
}

/* Such as " 42%, 3 min left". */
static void describe_progress(const cli_terminal *terminal, double now, char *text, size_t size) {
    const int percent = (int)(100 * terminal->fraction);
    const double elapsed = now - terminal->origin_seconds;
    const double done = terminal->fraction - terminal->origin_fraction;
    if (elapsed < SECONDS_BEFORE_ESTIMATE || done < 1e-4) {
        snprintf(text, size, "%2d%%", percent);
        return;
    }
    const double left = elapsed * (1 - terminal->fraction) / done;
    if (left < 100) {
        snprintf(text, size, "%2d%%, %.0f s left", percent, ceil(left));
    } else if (left < 6000) {
        snprintf(text, size, "%2d%%, %.0f min left", percent, left / 60);
    } else {
        snprintf(text, size, "%2d%%, %.1f h left", percent, left / 3600);
    }
}

static void draw_bar(cli_terminal *terminal, const char *progress) {
    const cli_screen screen = cli_screen_of(stderr); /* the window may have been resized */
    /* The line stays clear of the last column, since a wrapped one could not be redrawn. */
    const int room = screen.columns - (int)sizeof " 99%, 100 min left" - 2;
    fputc('\r', stderr);
    if (room >= 8) {
        const int spare = room - cli_print_fitted(stderr, terminal->stage, room) - 3;
        const int length = spare > 30 ? 30 : spare;
        if (length >= 5) {
            const int full = (int)(terminal->fraction * length);
            fprintf(stderr, " [%s", screen.colour ? "\033[36m" : "");
            for (int i = 0; i < length; i++) {
                fputs(i >= full ? " " : screen.unicode ? "█" : "#", stderr);
            }
            fprintf(stderr, "%s]", screen.colour ? "\033[0m" : "");
        }
    }
    fprintf(stderr, " %.*s\033[K", screen.columns > 2 ? screen.columns - 2 : 0, progress);
    terminal->bar_is_shown = true;
}

static void show_progress(void *user, const char *stage, double fraction) {
    cli_terminal *terminal = user;
    if (fraction >= 1) {
        clear_bar(terminal);
        terminal->stage[0] = '\0';
        return;
    }
    const double now = cs_seconds();
    fraction = fraction > 0 ? fraction : 0;
    /* Threads report slightly out of order, which is not a fresh start. */
    if (strncmp(stage, terminal->stage, sizeof terminal->stage - 1) != 0 ||
        fraction < terminal->fraction - 0.1) {
        snprintf(terminal->stage, sizeof terminal->stage, "%s", stage);
        terminal->origin_seconds = now;
        terminal->origin_fraction = fraction;
    }
    terminal->fraction = fraction;
    if (now < terminal->next_display) {
        return;
    }
    char progress[48];
    describe_progress(terminal, now, progress, sizeof progress);
    if (terminal->screen.is_terminal) {
        draw_bar(terminal, progress);
        terminal->next_display = now + SECONDS_BETWEEN_BARS;
    } else {
        cli_print_text(stderr, terminal->stage);
        fprintf(stderr, ": %s\n", progress + (progress[0] == ' '));
        terminal->next_display = now + SECONDS_BETWEEN_LINES;
    }
}

cli_terminal *cli_terminal_attach(coshift_context *context, bool quiet) {
    cli_terminal *terminal = calloc(1, sizeof *terminal);
    if (terminal == NULL) {
        return NULL;
    }
    terminal->context = context;
    terminal->quiet = quiet;
    terminal->screen = cli_screen_of(stderr);
    terminal->next_display =
        cs_seconds() +
        (terminal->screen.is_terminal ? SECONDS_BEFORE_BAR : SECONDS_BETWEEN_LINES / 2);
    coshift_context_listen(context, show_message, quiet ? NULL : show_progress, terminal);
    return terminal;
}

void cli_terminal_detach(cli_terminal *terminal) {
    coshift_context_listen(terminal->context, NULL, NULL, NULL);
    clear_bar(terminal);
    free(terminal);
}
