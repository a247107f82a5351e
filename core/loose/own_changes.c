/* Expanding the product of the g(c, e), each event is missed or is taken by one change. So inside a
 * window the recursion carries one more bit. With r the tilt of the private rate,
 *
 *     untaken(t) = r sum_s R(s | t) live(s),
 *     taken(t)   = r sum_{s in the window} R(s | t) taken(s) + bonus(t - e) untaken(t),
 *
 * and live = untaken until the window has passed. Then live = miss * live + taken, for every start.
 */
#include "loose/own_changes.h"

#include "recursion/backward.h"

#include <coshift/kit/vector.h>

#include <string.h>

COSHIFT_LOOP void dot(const float *row, const double *weights, int count, double *out) {
    double total = 0;
#pragma omp simd reduction(+ : total) simdlen(8)
    for (int j = 0; j < count; j++) {
        total += row[j] * weights[j];
    }
    *out = total;
}
COSHIFT_PATHS(dot, (const float *row, const double *weights, int count, double *out),
              (row, weights, count, out));

void cs_own_pass_make(const cs_loose *loose, cs_arena *arena, cs_own_pass *pass) {
    const int64_t size = (int64_t)loose->model->n_times + 1;
    *pass = (cs_own_pass){.loose = loose, .scratch = CS_NEW(arena, double, 3 * size)};
    double **const arrays[] = {&pass->live,    &pass->untaken,   &pass->taken,
                               &pass->settled, &pass->log_scale, &pass->settled_scale};
    for (int k = 0; k < CS_COUNT(arrays); k++) {
        *arrays[k] = CS_NEW(arena, double, size);
    }
}

/* Closes the window from..end, and brings the largest live weight to 1. Returns the log of that. */
static double settle(const cs_own_pass *pass, int from, int end, double miss, double *log_scale) {
    const int oldest = cs_min(from, pass->links->first[end + 1]);
    double largest = 0;
    for (int s = oldest; s <= end; s++) {
        pass->live[s] = miss * pass->live[s] + (s >= from ? pass->taken[s] : 0);
        largest = pass->live[s] > largest ? pass->live[s] : largest;
    }
    for (int s = oldest; s <= end; s++) {
        pass->live[s] = pass->live[s] > 1e-250 * largest ? pass->live[s] * (1 / largest) : 0;
    }
    *log_scale += log(miss / largest);
    for (int s = from; s <= end; s++) {
        pass->settled[s] = pass->live[s];
        pass->settled_scale[s] = *log_scale;
    }
    return log(largest);
}

double cs_sum_own_changes(cs_own_pass *pass, int series, cs_looseness at, coshift_order events) {
    const cs_loose *loose = pass->loose;
    const cs_model *model = loose->model;
    const cs_links *links = pass->links = &loose->links[series];
    const int n = model->n_times;
    const double tilt = cs_tilt(loose, at);
    void (*const product)(const float *, const double *, int, double *) =
        dot_paths[model->settings->instructions];
    pass->at = at;
    pass->events = events;
    pass->live[0] = pass->settled[0] = 1;
    double log_scale = 0;
    double log_taken_out = 0;
    for (int t = 1, next = 0; t <= n; t++) {
        if (t % 1024 == 0 && cs_check_interrupt(model->context) != COSHIFT_OK) {
            return NAN;
        }
        const float *row = cs_links_row(model, links, t, pass->scratch);
        const int first = links->first[t];
        double total = 0;
        product(row, pass->live + first, t - first, &total);
        pass->live[t] = pass->untaken[t] = pass->settled[t] = t < n ? tilt * total : total;
        pass->log_scale[t] = pass->settled_scale[t] = log_scale;
        pass->taken[t] = 0;
        const int event = next < events.n_changes ? events.changes[next] : 0;
        if (event > 0 && t >= event - loose->lag) {
            const int from = cs_window_first(loose, event);
            total = 0;
            for (int s = cs_max(first, from); s < t; s++) {
                total += row[s - first] * pass->taken[s];
            }
            pass->taken[t] = tilt * total + cs_bonus(loose, at, t - event) * pass->untaken[t];
            if (t == cs_window_last(loose, event)) {
                log_taken_out += settle(pass, from, t, cs_miss(loose, at, event), &log_scale);
                next++;
            }
        } else if (t < n && !(pass->live[t] < 1e50 && pass->live[t] > 1e-50)) {
            log_taken_out += settle(pass, t, t, 1, &log_scale);
        }
    }
    pass->log_likelihood =
        log(pass->live[n]) + log_taken_out + links->before[n] + (n - 1) * log1p(-at.private_rate);
    return pass->log_likelihood;
}

/* The event whose window holds a time, or 0. Times descend, and *next follows them. */
static int event_around(const cs_own_pass *pass, int time, int *next) {
    const int lag = pass->loose->lag;
    while (*next >= 0 && pass->events.changes[*next] - lag > time) {
        --*next;
    }
    const bool within = *next >= 0 && time <= pass->events.changes[*next] + lag;
    return within && time > 0 && time < pass->loose->model->n_times ? pass->events.changes[*next]
                                                                    : 0;
}

/* The start of the block that ends at `end`. `from` is where the window of that end begins. */
static int draw_start(const cs_own_pass *pass, int end, int from, bool taken,
                      coshift_random *random) {
    const cs_model *model = pass->loose->model;
    const int first = pass->links->first[end];
    const float *row = cs_links_row(model, pass->links, end, pass->scratch);
    double *cumulative = pass->scratch + 2 * (int64_t)model->n_times;
    double total = 0;
    double scale = NAN;
    double factor = 0;
    for (int s = first; s < end; s++) {
        if (s < from && pass->settled_scale[s] != scale) {
            scale = pass->settled_scale[s];
            factor = taken ? 0 : exp(fmin(690, pass->log_scale[end] - scale));
        }
        total += row[s - first] * (s < from ? factor * pass->settled[s]
                                   : taken  ? pass->taken[s]
                                            : pass->untaken[s]);
        cumulative[s - first] = total;
    }
    return first + cs_pick(random, cumulative, end - first);
}

coshift_order cs_draw_own_changes(cs_own_pass *pass, coshift_random *random, int *buffer) {
    const cs_loose *loose = pass->loose;
    const int n = loose->model->n_times;
    int *out = buffer + n;
    int next = pass->events.n_changes - 1;
    int event = 0;
    bool taken = false; /* at or before the current change */
    for (int t = n; (t = draw_start(pass, t, event > 0 ? cs_window_first(loose, event) : t, taken,
                                    random)) > 0;) {
        *--out = t;
        const int around = event_around(pass, t, &next);
        if (around != event && around > 0) {
            const double missed = cs_miss(loose, pass->at, around) * pass->untaken[t];
            taken = coshift_uniform(random) * (missed + pass->taken[t]) >= missed;
        }
        event = around;
        taken = taken && coshift_uniform(random) * pass->taken[t] >=
                             cs_bonus(loose, pass->at, t - event) * pass->untaken[t];
    }
    const int count = (int)(buffer + n - out);
    return (coshift_order){count, memmove(buffer, out, (size_t)count * sizeof *buffer)};
}
