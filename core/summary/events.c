#include "summary/events.h"

#include "summary/scan.h"

#include <stdlib.h>
#include <string.h>

/* The series' shown change that is nearest to the event, of those near enough and not yet used. */
static int member_shift(const coshift_result *result, const coshift_event *event, int series,
                        const bool *used) {
    const int margin = (event->upper - event->lower) / 2 + 1;
    int best = -1;
    for (int k = result->first_shift[series]; k < result->first_shift[series + 1]; k++) {
        const coshift_change *change = &result->shifts[k].change;
        const bool near =
            (change->time >= event->lower - margin && change->time <= event->upper + margin) ||
            (change->lower <= event->time && event->time <= change->upper);
        if (near && result->shifts[k].shown && !used[k] &&
            (best < 0 || abs(change->time - event->time) <
                             abs(result->shifts[best].change.time - event->time))) {
            best = k;
        }
    }
    return best;
}

static void count_direction(const coshift_shift *shift, coshift_event *event) {
    const bool spread = shift->moved != NULL && strcmp(shift->moved, "spread") == 0;
    *(spread ? &event->n_wider : &event->n_up) += shift->size.mean > 0;
    *(spread ? &event->n_narrower : &event->n_down) += shift->size.mean < 0;
}

static int compare_sizes(const void *left, const void *right) {
    const coshift_event *a = left;
    const coshift_event *b = right;
    return a->n_series != b->n_series ? b->n_series - a->n_series : a->time - b->time;
}

coshift_status cs_find_events(const cs_model *model, const cs_lone_changes *lone, cs_arena *arena,
                              coshift_result *result) {
    coshift_event *events = NULL;
    int count = 0;
    CS_TRY(cs_scan_for_events(model, lone, arena, &events, &count));
    bool *used = CS_NEW(arena, bool, result->n_shifts + 1);
    int *members = CS_NEW(arena, int, result->n_shifts + 1);
    CS_TRY(cs_check_arena(model->context, arena));
    for (int e = 0; e < count; e++) {
        coshift_event event = events[e];
        event.shifts = members;
        for (int i = 0; i < model->n_series; i++) {
            const int k = member_shift(result, &event, i, used);
            if (k >= 0) {
                used[k] = true;
                members[event.n_series++] = k;
                count_direction(&result->shifts[k], &event);
            }
        }
        members += event.n_series;
        events[result->n_events] = event;
        result->n_events += event.n_series >= 2;
    }
    qsort(events, (size_t)result->n_events, sizeof *events, compare_sizes);
    result->events = events;
    return COSHIFT_OK;
}
