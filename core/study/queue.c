#include "study/queue.h"

#include "study/trial.h"

#include <stdlib.h>

/* A message's number is a run: one to make, or one whose record is the text. Or else: */
enum { NO_RUN = -1, LEAVING = -2 };

#define STAGE "runs"

typedef struct queue {
    const cs_store *store;
    const cs_messenger *messenger;
    const int *runs;
    int count;
    atomic_int next;
    atomic_int done;
    atomic_int status;
} queue;

static int take_run(queue *self) {
    const bool open =
        self->status == COSHIFT_OK && cs_check_interrupt(self->store->context) == COSHIFT_OK;
    const int index = open ? self->next++ : self->count;
    return index < self->count ? self->runs[index] : NO_RUN;
}

static coshift_status make_run(const cs_store *store, cs_arena *arena, int run, const char **text) {
    cs_record record;
    CS_TRY(cs_trial_run(store->context, arena, store->design, run, &record));
    *text = cs_record_text(arena, &record, cs_store_id(arena, store, run));
    return *text != NULL ? COSHIFT_OK : cs_no_memory(store->context);
}

static void finish_run(queue *self, int run, const char *text, coshift_status status) {
    if (status == COSHIFT_OK) {
        status = cs_store_save(self->store, run, text);
    }
    if (status != COSHIFT_OK) {
        self->status = (int)status;
        return;
    }
    const int done = ++self->done;
    if (done < self->count) {
        cs_progress(self->store->context, STAGE, (double)done / self->count);
    }
}

static coshift_status work_here(void *job, int index, int worker) {
    (void)index, (void)worker;
    queue *self = job;
    for (int run = take_run(self); run != NO_RUN; run = take_run(self)) {
        cs_arena arena = {0};
        const char *text = NULL;
        const coshift_status status = make_run(self->store, &arena, run, &text);
        finish_run(self, run, text, status);
        cs_arena_free(&arena);
    }
    return COSHIFT_OK;
}

/* The record's id shows whether the rank read the same config and data as this one. */
static void accept_run(queue *self, int from, int run, const char *text) {
    cs_arena arena = {0};
    cs_record record;
    const char *id = cs_store_id(&arena, self->store, run);
    const char *name = cs_format(&arena, "the run from rank %d", from);
    const coshift_status status =
        arena.failed ? cs_no_memory(self->store->context)
                     : cs_record_parse(self->store->context, &arena, text, name, id, &record);
    finish_run(self, run, text, status);
    cs_arena_free(&arena);
}

static void *serve_ranks(void *job) {
    queue *self = job;
    for (int working = self->messenger->size - 1; working > 0;) {
        int from = 0;
        int number = 0;
        char *text = self->messenger->receive(&from, &number);
        if (number >= 0) {
            accept_run(self, from, number, text);
        }
        const int run = number == LEAVING ? NO_RUN : take_run(self);
        if (number != LEAVING) {
            self->messenger->send(from, run, "");
        } else if (self->count > 0 && cs_check_interrupt(self->store->context) == COSHIFT_OK) {
            cs_say(self->store->context, COSHIFT_WARNING, "rank %d left the study: %s", from, text);
        }
        working -= run == NO_RUN;
        free(text);
    }
    return NULL;
}

coshift_status cs_queue_lead(const cs_store *store, const int *runs, int count,
                             const cs_messenger *messenger) {
    queue self = {.store = store, .messenger = messenger, .runs = runs, .count = count};
    coshift_context *context = store->context;
    pthread_t server;
    const bool serving =
        messenger != NULL && count > 0 && pthread_create(&server, NULL, serve_ranks, &self) == 0;
    if (count > 0) {
        cs_progress(context, STAGE, 0);
        cs_parallel_for(context, NULL, context->threads, work_here, &self);
    }
    if (serving) {
        pthread_join(server, NULL);
    } else if (messenger != NULL) {
        serve_ranks(&self);
    }
    if (count > 0) {
        cs_progress(context, STAGE, 1);
    }
    CS_TRY(cs_check_interrupt(context));
    return (coshift_status)self.status;
}

static coshift_status serve_leader(const cs_store *store, const cs_messenger *messenger) {
    messenger->send(0, NO_RUN, "");
    for (;;) {
        int from = 0;
        int run = NO_RUN;
        free(messenger->receive(&from, &run));
        if (run == NO_RUN) {
            return COSHIFT_OK;
        }
        if (run >= store->design->n_runs) {
            return cs_fail(store->context, COSHIFT_BAD_CONFIG, "its config is not that of rank 0");
        }
        cs_arena arena = {0};
        const char *text = NULL;
        const coshift_status status = make_run(store, &arena, run, &text);
        if (status == COSHIFT_OK) {
            messenger->send(0, run, text);
        }
        cs_arena_free(&arena);
        CS_TRY(status);
    }
}

void cs_queue_follow(coshift_context *context, const cs_store *store, const cs_messenger *messenger,
                     coshift_status status) {
    if (status != COSHIFT_OK || serve_leader(store, messenger) != COSHIFT_OK) {
        messenger->send(0, LEAVING, coshift_context_error(context));
    }
}
