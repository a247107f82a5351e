#include "base/context.h"

#include <gsl/gsl_errno.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MESSAGE_LIMIT = 200, NOTE_LIMIT = 100, THREAD_LIMIT = 1024 };

const char *coshift_version(void) {
    return CS_VERSION;
}

#define DESCRIBE(name, value, exit_code, text) [name] = {exit_code, text},
static const struct {
    int exit_code;
    const char *text;
} statuses[] = {COSHIFT_STATUS_LIST(DESCRIBE)};

static coshift_status known(coshift_status status) {
    return (unsigned)status < CS_COUNT(statuses) ? status : COSHIFT_FAILED;
}

const char *coshift_status_text(coshift_status status) {
    return statuses[known(status)].text;
}

int cs_exit_code(coshift_status status) {
    return statuses[known(status)].exit_code;
}

/* GSL's default is to abort the process. A handler that the caller has installed stays. */
static void disarm_gsl(void) {
    gsl_error_handler_t *installed = gsl_set_error_handler_off();
    if (installed != NULL) {
        gsl_set_error_handler(installed);
    }
}

coshift_context *coshift_context_new(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, disarm_gsl);
    coshift_context *context = calloc(1, sizeof *context);
    if (context != NULL) {
        pthread_mutex_init(&context->lock, NULL);
        coshift_context_set_threads(context, 0);
    }
    return context;
}

void coshift_context_free(coshift_context *context) {
    if (context != NULL) {
        pthread_mutex_destroy(&context->lock);
        cs_arena_free(&context->arena);
        free(context);
    }
}

const char *coshift_context_error(const coshift_context *context) {
    return context->error;
}

void coshift_context_set_threads(coshift_context *context, int threads) {
    const int wanted = threads > 0 ? threads : omp_get_max_threads();
    context->threads = wanted < THREAD_LIMIT ? wanted : THREAD_LIMIT;
}

void coshift_context_interrupt(coshift_context *context) {
    context->interrupted = true;
}

void coshift_context_listen(coshift_context *context, coshift_message_listener *on_message,
                            coshift_progress_listener *on_progress, void *user) {
    context->on_message = on_message;
    context->on_progress = on_progress;
    context->user = user;
}

void cs_format_line(char line[CS_ERROR_SIZE], const char *format, va_list arguments) {
    if (vsnprintf(line, CS_ERROR_SIZE, format, arguments) < CS_ERROR_SIZE) {
        return;
    }
    /* Cut between characters, so that the text stays UTF-8. */
    size_t end = CS_ERROR_SIZE - sizeof "...";
    while (end > 0 && ((unsigned char)line[end] & 0xc0) == 0x80) {
        end--;
    }
    memcpy(line + end, "...", sizeof "...");
}

coshift_status cs_fail(coshift_context *context, coshift_status status, const char *format, ...) {
    char line[CS_ERROR_SIZE];
    CS_FORMAT_ARGUMENTS(line, format);
    pthread_mutex_lock(&context->lock);
    memcpy(context->error, line, strlen(line) + 1);
    pthread_mutex_unlock(&context->lock);
    return status;
}

coshift_status cs_fail_within(coshift_context *context, coshift_status status, const char *format,
                              ...) {
    char line[CS_ERROR_SIZE];
    CS_FORMAT_ARGUMENTS(line, format);
    char cause[CS_ERROR_SIZE];
    pthread_mutex_lock(&context->lock);
    memcpy(cause, context->error, sizeof cause);
    pthread_mutex_unlock(&context->lock);
    return cs_fail(context, status, "%s: %s", line, cause);
}

coshift_status cs_no_memory(coshift_context *context) {
    return cs_fail(context, COSHIFT_NO_MEMORY, "out of memory");
}

coshift_status cs_check_arena(coshift_context *context, const cs_arena *arena) {
    return arena->failed ? cs_no_memory(context) : COSHIFT_OK;
}

coshift_status cs_check_interrupt(coshift_context *context) {
    const bool asked = context->interrupted || (context->parent && context->parent->interrupted);
    return asked ? cs_fail(context, COSHIFT_INTERRUPTED, "interrupted") : COSHIFT_OK;
}

/* Notes stop earlier than warnings, so that a flood of them cannot hide one. */
static bool keep_message(coshift_context *context, coshift_level level, const char *text) {
    for (int i = 0; i < context->n_messages; i++) {
        if (strcmp(context->messages[i].text, text) == 0) {
            return false;
        }
    }
    if (context->messages == NULL) {
        context->messages = CS_NEW(&context->arena, coshift_message, MESSAGE_LIMIT);
    }
    if (context->n_messages >= (level == COSHIFT_NOTE ? NOTE_LIMIT : MESSAGE_LIMIT)) {
        context->n_unsaid++;
        return false;
    }
    const char *copy = cs_copy_text(&context->arena, text);
    if (context->messages != NULL && copy != NULL) {
        context->messages[context->n_messages++] = (coshift_message){level, copy};
    }
    return true;
}

void cs_say(coshift_context *context, coshift_level level, const char *format, ...) {
    char line[CS_ERROR_SIZE];
    CS_FORMAT_ARGUMENTS(line, format);
    pthread_mutex_lock(&context->lock);
    if (keep_message(context, level, line) && context->on_message != NULL) {
        context->on_message(context->user, level, line);
    }
    pthread_mutex_unlock(&context->lock);
}

void cs_remark(coshift_context *context, const char *format, ...) {
    char line[CS_ERROR_SIZE];
    CS_FORMAT_ARGUMENTS(line, format);
    pthread_mutex_lock(&context->lock);
    if (context->on_message != NULL) {
        context->on_message(context->user, COSHIFT_NOTE, line);
    }
    pthread_mutex_unlock(&context->lock);
}

void cs_context_clear(coshift_context *context) {
    cs_arena_free(&context->arena);
    context->messages = NULL;
    context->n_messages = 0;
    context->n_unsaid = 0;
    context->error[0] = '\0';
}

void cs_progress(coshift_context *context, const char *stage, double fraction) {
    if (context->on_progress != NULL) {
        pthread_mutex_lock(&context->lock);
        context->on_progress(context->user, stage, fraction);
        pthread_mutex_unlock(&context->lock);
    }
}

double cs_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
