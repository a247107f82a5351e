/* The only file that starts threads. */
#include "base/context.h"

#include <omp.h>

typedef struct loop {
    coshift_context *context;
    const char *stage;
    int count;
    cs_work *work;
    void *job;
    atomic_int next;
    atomic_int done;
    atomic_int status;
} loop;

static void take_work(loop *shared, int worker) {
    for (int index = shared->next++; index < shared->count && shared->status == COSHIFT_OK;
         index = shared->next++) {
        coshift_status status = cs_check_interrupt(shared->context);
        if (status == COSHIFT_OK) {
            status = shared->work(shared->job, index, worker);
        }
        if (status != COSHIFT_OK) {
            shared->status = (int)status;
        }
        const int done = ++shared->done;
        if (shared->stage != NULL && done < shared->count) {
            cs_progress(shared->context, shared->stage, (double)done / shared->count);
        }
    }
}

coshift_status cs_parallel_for(coshift_context *context, const char *stage, int count,
                               cs_work *work, void *job) {
    loop shared = {.context = context, .stage = stage, .count = count, .work = work, .job = job};
    if (stage != NULL) {
        cs_progress(context, stage, 0);
    }
    if (context->threads > 1) {
#pragma omp parallel num_threads(context->threads)
        take_work(&shared, omp_get_thread_num());
    } else {
        take_work(&shared, 0);
    }
    if (stage != NULL) {
        cs_progress(context, stage, 1);
    }
    return (coshift_status)shared.status;
}

void cs_share_with_idle(const coshift_context *context, int count,
                        void (*work)(void *job, int index), void *job) {
    if (context->threads == 1 || count == 1) {
        for (int index = 0; index < count; index++) {
            work(job, index);
        }
        return;
    }
    for (int index = 0; index < count; index++) {
#pragma omp task firstprivate(index, work, job)
        work(job, index);
    }
#pragma omp taskwait
}
