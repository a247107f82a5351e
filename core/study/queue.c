#include "study/queue.h"

#include "study/trial.h"

#include <stdlib.h>

/* A message's number is a run: one to make, or one whose record is the text. Or else: */
enum { NO_RUN = -1, LEAVING = -2 };

#define STAGE "runs"

typedef struct queue {
    const cs_store *store;
    const cs_messenger *messenger;
    int n_followers; /* ranks that have yet to leave */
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

/* Answers the next message, and returns its number. */
static int serve_rank(queue *self) {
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
    self->n_followers -= run == NO_RUN;
    free(text);
    return number;
}

static void *serve_ranks(void *job) {
    queue *self = job;
    while (self->n_followers > 0) {
        serve_rank(self);
    }
    return NULL;
}

static void work_and_serve(queue *self) {
    /* Each rank gets its first run before this one starts, so a faulty rank shows at once. */
    for (int unheard = self->n_followers; unheard > 0;) {
        unheard -= serve_rank(self) < 0;
    }
    pthread_t server;
    const bool serving =
        self->n_followers > 0 && pthread_create(&server, NULL, serve_ranks, self) == 0;
    cs_parallel_for(self->store->context, NULL, self->store->context->threads, work_here, self);
    if (serving) {
        pthread_join(server, NULL);
    }
}

coshift_status cs_queue_lead(const cs_store *store, const int *runs, int count,
                             const cs_messenger *messenger) {
    queue self = {.store = store,
                  .messenger = messenger,
                  .n_followers = messenger != NULL ? messenger->size - 1 : 0,
                  .runs = runs,
                  .count = count};
    if (count > 0) {
        cs_progress(store->context, STAGE, 0);
        work_and_serve(&self);
        cs_progress(store->context, STAGE, 1);
    }
    serve_ranks(&self);
    CS_TRY(cs_check_interrupt(store->context));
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
