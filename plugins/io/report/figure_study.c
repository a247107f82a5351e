/* A study's loss against its time: a dot for each run, and each cell's mean with its errors. */
#include "axes.h"
#include "figures.h"

#include <math.h>
#include <string.h>

#define LEFT 60.0
#define TOP 28.0
#define WIDTH 640.0
#define HEIGHT 320.0
#define MOST_RUNS_DRAWN 5000
#define MOST_LABELS 200

typedef struct plot {
    const coshift_study *study;
    int loss;
    int seconds;
    scale losses;
    double log_first; /* of the time axis, in decades */
    double log_last;
} plot;

int find_score(const coshift_study *study, const char *name) {
    for (int score = 0; score < study->n_scores; score++) {
        if (strcmp(study->score_names[score], name) == 0) {
            return score;
        }
    }
    return -1;
}

static bool can_be_placed(const plot *chart, const double *scores) {
    return isfinite(scores[chart->loss]) && isfinite(scores[chart->seconds]) &&
           scores[chart->seconds] > 0;
}

static plot make_plot(const coshift_study *study) {
    plot chart = {.study = study,
                  .loss = find_score(study, "binder"),
                  .seconds = find_score(study, "seconds"),
                  .losses = {.top = TOP, .height = HEIGHT},
                  .log_first = INFINITY,
                  .log_last = -INFINITY};
    for (int run = 0; chart.loss >= 0 && chart.seconds >= 0 && run < study->n_runs; run++) {
        const double *scores = study->runs[run].scores;
        if (study->runs[run].error == NULL && can_be_placed(&chart, scores)) {
            include_values(&chart.losses, &scores[chart.loss], 1);
            chart.log_first = fmin(chart.log_first, log10(scores[chart.seconds]) - 0.15);
            chart.log_last = fmax(chart.log_last, log10(scores[chart.seconds]) + 0.15);
        }
    }
    chart.losses.high = fmax(1.12 * chart.losses.high, 0.01);
    chart.losses.low = -0.04 * chart.losses.high;
    return chart;
}

bool has_loss_and_time(const coshift_study *study) {
    return isfinite(make_plot(study).log_first);
}

static double seconds_x(const plot *chart, double seconds) {
    const double share =
        (log10(fmax(seconds, 1e-300)) - chart->log_first) / (chart->log_last - chart->log_first);
    return LEFT + WIDTH * fmin(1, fmax(0, share));
}

static void draw_axes(canvas *figure, const plot *chart) {
    const double bottom = TOP + HEIGHT;
    const ticks losses = round_ticks(0, chart->losses.high, 6, 0);
    for (int i = 0; i < losses.count; i++) {
        const double y = scale_y(&chart->losses, losses.values[i]);
        draw_line(figure, "grid", LEFT, y, LEFT + WIDTH, y);
        draw_text(figure, "tick end", LEFT - 6, y + 3.5, losses.labels[i]);
    }
    draw_line(figure, "axis", LEFT, bottom, LEFT + WIDTH, bottom);
    const double decades = chart->log_last - chart->log_first;
    for (int power = (int)floor(chart->log_first); power <= chart->log_last; power++) {
        for (int digit = 1; digit < 10; digit++) {
            const double seconds = digit * pow(10, power);
            const bool labelled =
                digit == 1 || decades < 0.8 || (decades < 4 && (digit == 2 || digit == 5));
            if (labelled && log10(seconds) >= chart->log_first &&
                log10(seconds) <= chart->log_last) {
                char label[NUMBER_SIZE];
                format_number(seconds, 1, label);
                draw_tick(figure, seconds_x(chart, seconds), bottom, label);
            }
        }
    }
    draw_text(figure, "note", LEFT, TOP - 12, "Binder loss");
    draw_text(figure, "note middle", LEFT + WIDTH / 2, bottom + 36, "Seconds per run (log scale)");
}

static void draw_runs(canvas *figure, const plot *chart) {
    const coshift_study *study = chart->study;
    for (int index = 0; index < study->n_runs; index += study->n_runs / MOST_RUNS_DRAWN + 1) {
        const coshift_study_run *run = &study->runs[index];
        if (run->error != NULL || !can_be_placed(chart, run->scores)) {
            continue;
        }
        put(figure->out, "<circle class=\"run\" fill=\"%s\" cx=\"%f\" cy=\"%f\" r=\"2.5\"",
            palette_colour(run->cell), seconds_x(chart, run->scores[chart->seconds]),
            scale_y(&chart->losses, run->scores[chart->loss]));
        if (figure->in_page) {
            put(figure->out, " data-tip=\"Cell %d, replicate %d\nBinder loss %g\n%g seconds\"",
                run->cell + 1, run->replicate + 1, run->scores[chart->loss],
                run->scores[chart->seconds]);
        }
        put(figure->out, "/>\n");
    }
}

static void draw_mean(canvas *figure, const plot *chart, int cell, double x, double y) {
    const coshift_study *study = chart->study;
    const double *means = study->means + (ptrdiff_t)cell * study->n_scores;
    const double *errors = study->standard_errors + (ptrdiff_t)cell * study->n_scores;
    const double loss = means[chart->loss];
    const double seconds = means[chart->seconds];
    put(figure->out, "<g color=\"%s\">", palette_colour(cell));
    if (isfinite(errors[chart->loss]) && isfinite(errors[chart->seconds])) {
        put(figure->out, "<path class=\"mark\" d=\"M%f %fV%fM%f %fH%f\"/>", x,
            scale_y(&chart->losses, loss - errors[chart->loss]),
            scale_y(&chart->losses, loss + errors[chart->loss]),
            seconds_x(chart, seconds - errors[chart->seconds]), y,
            seconds_x(chart, seconds + errors[chart->seconds]));
    }
    put(figure->out, "<circle class=\"mean\" cx=\"%f\" cy=\"%f\" r=\"5.5\"", x, y);
    if (figure->in_page) {
        put(figure->out, " data-tip=\"Cell %d", cell + 1);
        for (int key = 0; key < study->n_keys; key++) {
            put(figure->out, "\n%t: %t", study->keys[key],
                study->settings[cell * study->n_keys + key]);
        }
        put(figure->out, "\nmean Binder loss %g, in %g seconds\"", loss, seconds);
    }
    put(figure->out, "/></g>\n");
}

typedef struct point {
    double x;
    double y;
} point;

static bool is_free(point place, const point *taken, int n_taken) {
    for (int i = 0; i < n_taken; i++) {
        if (fabs(taken[i].x - place.x) < 15 && fabs(taken[i].y - place.y) < 12) {
            return false;
        }
    }
    return place.x > LEFT && place.x < LEFT + WIDTH && place.y > TOP && place.y < TOP + HEIGHT - 6;
}

/* At the nearest free place, with a line to the mean if that is far. */
static void label_mean(canvas *figure, int cell, point mean, point *taken, int *n_taken) {
    for (int attempt = 0; attempt < 96; attempt++) {
        const int ring = attempt / 12;
        const double distance = 17 + 13 * ring;
        /* Twelve directions, none of them along an error bar. */
        const int quadrant = attempt / 3;
        const double angle =
            quadrant * M_PI / 2 + M_PI / 4 + (attempt % 3 == 2 ? -0.3 : 0.3 * (attempt % 3));
        const point place = {mean.x + distance * cos(angle), mean.y - distance * sin(angle)};
        if (is_free(place, taken, *n_taken)) {
            char number[NUMBER_SIZE];
            format_number(cell + 1, 1, number);
            draw_line(figure, "leader", mean.x + 6 * cos(angle), mean.y - 6 * sin(angle),
                      place.x - 8 * cos(angle), place.y + 8 * sin(angle));
            draw_text(figure, "number middle", place.x, place.y + 4, number);
            taken[(*n_taken)++] = place;
            return;
        }
    }
}

void draw_loss_against_time(canvas *figure, const coshift_study *study) {
    const plot chart = make_plot(study);
    begin_rigid_figure(figure, "Loss against time for each cell", LEFT + WIDTH + 20,
                       TOP + HEIGHT + 44);
    draw_axes(figure, &chart);
    draw_runs(figure, &chart);
    point taken[2 * MOST_LABELS];
    int cells[MOST_LABELS];
    int n_means = 0;
    for (int cell = 0; cell < study->n_cells; cell++) {
        const double *means = study->means + (ptrdiff_t)cell * study->n_scores;
        if (can_be_placed(&chart, means)) {
            const point mean = {seconds_x(&chart, means[chart.seconds]),
                                scale_y(&chart.losses, means[chart.loss])};
            draw_mean(figure, &chart, cell, mean.x, mean.y);
            if (n_means < MOST_LABELS) {
                cells[n_means] = cell;
                taken[n_means++] = mean;
            }
        }
    }
    for (int i = 0, n_taken = n_means; i < n_means; i++) {
        label_mean(figure, cells[i], taken[i], taken, &n_taken);
    }
    end_figure(figure);
}
