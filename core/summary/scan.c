/* Clustering draws nearby changes to one date, even by chance, so the scan uses each series' change
 * probabilities on its own. Let m_i(t) be their sum over a window at t, up to 1. Were the series
 * independent, each m_i(t) would be as likely as its values at any other time, and by Chernoff's
 * bound the chance of a total S or more is at most
 *
 *     exp(-(theta S - sum_i log mean_t exp(theta m_i(t))))   for any theta.
 *
 * A window is an event if that is small beside the number of windows tried. A tempered run tries
 * each window at its own power, where rough series are quiet, and at full power, where a brief or
 * faint change still shows. */
#include "summary/scan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { N_THETAS = 5, WIDEST = 64, MOST_EVENTS = 1000, EDGE = 2 };
static const double false_alarm_rate = 0.05;
/* A regime of a point or two is cheap at the ends, for every series alike. */
static const double least_share_at_edge = 0.1;

typedef struct window {
    int first;
    int last;
    double rank; /* 0 unless chance fails to explain it */
} window;

typedef struct scanner {
    const cs_model *model;
    cs_arena arena;
    double *totals; /* [time]: of the probabilities, over the series */
    double *powers; /* [time]: one series' exp(theta m) */
    double *sums;   /* [time]: S */
    double *nulls;  /* [time * N_THETAS + k]: the sum of the logs, as differences along time */
    /* [first time]: the most surprising window, and the most surprising for its width */
    window *spans;
    window *cores;
} scanner;

/* Over the windows that start within the series' span. */
static void add_series(const scanner *self, const double *set, int series, int width) {
    const int n = self->model->n_times;
    const double *values = self->model->panel->series[series]->values[0];
    const double *probability = set + (int64_t)series * n;
    int from = 0;
    int to = n;
    while (from < n && isnan(values[from])) {
        from++;
    }
    while (to > from && isnan(values[to - 1])) {
        to--;
    }
    const int count = to - ++from;
    double mass = 0;
    for (int t = to - 1; t >= from; t--) {
        mass += probability[t] - (t + width < to ? probability[t + width] : 0);
        self->powers[t - from] = mass < 1 ? mass : 1;
        self->sums[t] += self->powers[t - from];
    }
    self->model->loops->exp_each(self->powers, cs_max(0, count));
    for (int k = 0; k < N_THETAS && count > 0; k++) {
        double total = 0;
#pragma omp simd reduction(+ : total)
        for (int j = 0; j < count; j++) {
            total += self->powers[j];
            self->powers[j] *= self->powers[j]; /* theta doubles */
        }
        self->nulls[from * N_THETAS + k] += log(total / count);
        self->nulls[to * N_THETAS + k] -= log(total / count);
    }
}

static void keep_better(window *kept, window other) {
    *kept = other.rank > kept->rank ? other : *kept;
}

static void scan_at_width(const scanner *self, const double *set, int width,
                          double least_surprise) {
    const int n = self->model->n_times;
    memset(self->sums, 0, (size_t)n * sizeof *self->sums);
    memset(self->nulls, 0, (size_t)(n + 1) * N_THETAS * sizeof *self->nulls);
    for (int i = 0; i < self->model->n_series; i++) {
        add_series(self, set, i, width);
    }
    double nulls[N_THETAS] = {0};
    for (int t = 1; t < n; t++) {
        const int last = cs_min(n, t + width) - 1;
        const bool at_edge = t <= EDGE || last >= n - EDGE;
        const bool too_few = at_edge && self->sums[t] < least_share_at_edge * self->model->n_series;
        for (int k = 0; k < N_THETAS; k++) {
            nulls[k] += self->nulls[t * N_THETAS + k];
            const double surprise = (1 << k) * self->sums[t] - nulls[k];
            if (surprise > least_surprise && !too_few) {
                keep_better(&self->spans[t], (window){t, last, surprise});
                keep_better(&self->cores[t], (window){t, last, surprise / cbrt(width)});
            }
        }
    }
}

static int compare_ranks(const void *left, const void *right) {
    const window *a = left;
    const window *b = right;
    return a->rank != b->rank ? (a->rank > b->rank ? -1 : 1) : a->first - b->first;
}

/* Each event takes with it the times nearby, where its tail would pass for another. */
static int pick_events(const scanner *self, bool *taken, coshift_event *events) {
    const int n = self->model->n_times;
    int count = 0;
    qsort(self->cores, (size_t)n, sizeof *self->cores, compare_ranks);
    for (const window *w = self->cores; w < self->cores + n && w->rank > 0 && count < MOST_EVENTS;
         w++) {
        coshift_event event = {w->first, w->first, .upper = w->last};
        bool free = true;
        for (int t = w->first; t <= w->last; t++) {
            free = free && !taken[t];
            event.time = self->totals[t] > self->totals[event.time] ? t : event.time;
        }
        const int margin = (w->last - w->first) / 2 + 1;
        for (int t = cs_max(0, w->first - margin); free && t <= cs_min(n - 1, w->last + margin);
             t++) {
            taken[t] = true;
        }
        events[count] = event;
        count += free;
    }
    return count;
}

/* The most surprising window may swallow two events that are merely near. So events are found by
 * their cores, and each then grows as far as it can without meeting another. */
static void widen(const scanner *self, coshift_event *events, int count, int index) {
    coshift_event *event = &events[index];
    window best = {event->lower, event->upper, 0};
    for (int t = cs_max(0, event->upper - WIDEST); t <= event->lower; t++) {
        const window span = self->spans[t];
        bool fits = span.last >= event->upper;
        for (int other = 0; fits && other < count; other++) {
            fits = other == index || events[other].upper < t || events[other].lower > span.last;
        }
        if (fits) {
            keep_better(&best, span);
        }
    }
    event->lower = best.first;
    event->upper = best.last;
}

static coshift_status scan(scanner *self, const cs_lone_changes *lone, coshift_event *events,
                           int *count) {
    const cs_model *model = self->model;
    const int64_t n = model->n_times;
    self->totals = CS_NEW(&self->arena, double, n);
    self->powers = CS_NEW(&self->arena, double, n);
    self->sums = CS_NEW(&self->arena, double, n);
    self->nulls = CS_NEW(&self->arena, double, (n + 1) * N_THETAS);
    self->spans = CS_NEW(&self->arena, window, n);
    self->cores = CS_NEW(&self->arena, window, n);
    bool *taken = CS_NEW(&self->arena, bool, n);
    CS_TRY(cs_check_arena(model->context, &self->arena));
    const int widest = cs_max(1, cs_min(WIDEST, (int)n / 10));
    double n_windows = 0;
    for (int width = 1; width <= widest; width += (width + 1) / 2) {
        n_windows += (double)(lone->n_sets * n) / width;
    }
    for (const double *const *set = lone->sets; set < lone->sets + lone->n_sets; set++) {
        for (int i = 0; i < model->n_series; i++) {
            model->loops->add_scaled(*set + i * n, 1, (int)n, self->totals);
        }
        for (int width = 1; width <= widest; width += (width + 1) / 2) {
            CS_TRY(cs_check_interrupt(model->context));
            scan_at_width(self, *set, width, log(n_windows / false_alarm_rate));
        }
    }
    *count = pick_events(self, taken, events);
    for (int index = 0; index < *count; index++) {
        widen(self, events, *count, index);
    }
    return COSHIFT_OK;
}

coshift_status cs_scan_for_events(const cs_model *model, const cs_lone_changes *lone,
                                  cs_arena *arena, coshift_event **events, int *count) {
    *count = 0;
    *events = CS_NEW(arena, coshift_event, MOST_EVENTS + 1);
    CS_TRY(cs_check_arena(model->context, arena));
    scanner self = {.model = model};
    const coshift_status status =
        model->n_series > 1 ? scan(&self, lone, *events, count) : COSHIFT_OK;
    cs_arena_free(&self.arena);
    return status;
}
