/* A check in a process of its own. */
#include "check.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

void cli_conclude(cli_subject *subject, cli_grade grade, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(subject->verdict->text, sizeof subject->verdict->text, format, arguments);
    va_end(arguments);
    subject->verdict->grade = grade;
    fflush(NULL);
    _exit(0);
}

_Noreturn static void be_child(cli_subject *subject, const cli_plugin_check *check) {
    const struct rlimit no_core_file = {0, 0};
    setrlimit(RLIMIT_CORE, &no_core_file);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGSEGV, SIG_DFL); /* a sanitizer's handler would make the crash look like an exit */
    dup2(STDERR_FILENO, STDOUT_FILENO); /* a plugin's own printing is not part of the result */
    cli_open_subject(subject, check->role);
    check->run(subject);
    cli_conclude(subject, CLI_PASSED, "%s", check->claim);
}

/* False if the child had to be killed. */
static bool wait_for(coshift_context *context, pid_t child, double time_limit, int *ending) {
    const double deadline = cs_seconds() + time_limit;
    const struct timespec pause = {0, 1000000};
    while (waitpid(child, ending, WNOHANG) == 0) {
        if (cs_seconds() > deadline || cs_check_interrupt(context) != COSHIFT_OK) {
            kill(child, SIGKILL);
            waitpid(child, ending, 0);
            return false;
        }
        nanosleep(&pause, NULL);
    }
    return true;
}

static void explain_early_end(bool in_time, int ending, double time_limit, cli_verdict *verdict) {
    verdict->grade = CLI_FAILED;
    if (!in_time) {
        snprintf(verdict->text, sizeof verdict->text,
                 "did not finish in %g s; --set time_limit=SECONDS allows longer", time_limit);
    } else if (WIFSIGNALED(ending)) {
        snprintf(verdict->text, sizeof verdict->text, "crashed: %s", strsignal(WTERMSIG(ending)));
    } else {
        snprintf(verdict->text, sizeof verdict->text, "ended the process with exit code %d",
                 WEXITSTATUS(ending));
    }
}

coshift_status cli_run_isolated(cli_subject *subject, const cli_plugin_check *check,
                                double time_limit, cli_verdict *verdict) {
    cli_verdict *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED) {
        return cs_no_memory(subject->context);
    }
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        subject->verdict = shared;
        be_child(subject, check);
    }
    coshift_status status = COSHIFT_OK;
    if (child < 0) {
        status = cs_fail(subject->context, COSHIFT_FAILED, "cannot start a process for a check: %s",
                         strerror(errno));
    } else {
        int ending = 0;
        const bool in_time = wait_for(subject->context, child, time_limit, &ending);
        *verdict = *shared;
        verdict->text[sizeof verdict->text - 1] = '\0';
        if (verdict->grade < CLI_PASSED || verdict->grade > CLI_FAILED) {
            explain_early_end(in_time, ending, time_limit, verdict);
        }
        status = cs_check_interrupt(subject->context);
    }
    munmap(shared, sizeof *shared);
    return status;
}
