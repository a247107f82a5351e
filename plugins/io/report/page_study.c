/* Fills assets/study.html. */
#include "assets.h"
#include "figures.h"
#include "page.h"
#include "template.h"

#include <math.h>
#include <string.h>

#define MOST_FAILURES 20

typedef struct study_view {
    const coshift_study *study;
    const char *title;
    bool writes_figures;
} study_view;

typedef struct tally {
    int finished;
    int failed;
    int unconverged;
    int approximate;
} tally;

static const coshift_study *study_of(const void *subject) {
    return ((const study_view *)subject)->study;
}

/* Of one cell, or of all for -1. */
static tally count_runs(const coshift_study *study, int cell) {
    tally runs = {0};
    for (int index = 0; index < study->n_runs; index++) {
        const coshift_study_run *run = &study->runs[index];
        if (cell >= 0 && run->cell != cell) {
            continue;
        }
        const bool finished = run->error == NULL;
        runs.finished += finished;
        runs.failed += !finished;
        runs.unconverged += finished && !run->converged;
        runs.approximate += finished && run->approximate;
    }
    return runs;
}

static void write_title(sink *out, const void *subject) {
    const char *title = ((const study_view *)subject)->title;
    put(out, "%t", title != NULL ? title : "Study");
}

static void write_study_headline(sink *out, const void *subject) {
    const coshift_study *study = study_of(subject);
    put(out, "%c setting%n, on %c replicate%n", study->n_cells, study->n_cells, study->n_replicates,
        study->n_replicates);
}

static double mean_of(const coshift_study *study, int cell, int score) {
    return study->means[cell * study->n_scores + score];
}

/* The cell with the lowest mean of a score, and how many share that mean. */
static void write_lowest(sink *out, const coshift_study *study, const char *name,
                         const char *words) {
    const int score = find_score(study, name);
    int best = -1;
    int n_tied = 0;
    for (int cell = 0; score >= 0 && cell < study->n_cells; cell++) {
        const double mean = mean_of(study, cell, score);
        if (isfinite(mean) && (best < 0 || mean < mean_of(study, best, score))) {
            best = cell;
            n_tied = 0;
        } else if (best >= 0 && mean == mean_of(study, best, score)) {
            n_tied++;
        }
    }
    if (best < 0) {
        return;
    }
    put(out, "The %s%s is <b>", study->n_cells > 1 ? "lowest " : "", words);
    put_number(out, mean_of(study, best, score), 3);
    put(out, study->n_cells > 1 ? "</b>, in cell %d" : "</b>", best + 1);
    put(out, n_tied > 0 ? " and %c other%n. " : ". ", n_tied, n_tied);
}

static void write_findings(sink *out, const void *subject) {
    write_lowest(out, study_of(subject), "binder", "mean Binder loss");
    write_lowest(out, study_of(subject), "seconds", "mean time in seconds");
}

static void write_study_warnings(sink *out, const void *subject) {
    const coshift_study *study = study_of(subject);
    const tally runs = count_runs(study, -1);
    const int64_t n_missing = (int64_t)study->n_cells * study->n_replicates - study->n_runs;
    if (runs.failed + runs.unconverged + runs.approximate == 0 && n_missing <= 0) {
        return;
    }
    put(out, "<div class=\"warnings\">");
    if (n_missing > 0) {
        put(out, "<p><b>Warning:</b> runs not yet made: %l.</p>", n_missing);
    }
    if (runs.unconverged > 0) {
        put(out, "<p><b>Warning:</b> %c run%n did not converge. The means include them.</p>",
            runs.unconverged, runs.unconverged);
    }
    if (runs.approximate > 0) {
        put(out,
            "<p><b>Approximation:</b> %c run%n used settings that do not give the model's "
            "exact posterior.</p>",
            runs.approximate, runs.approximate);
    }
    if (runs.failed > 0) {
        put(out,
            "<p><b>Warning:</b> %c run%n failed. The means leave them out.</p>"
            "<details><summary>%s</summary>",
            runs.failed, runs.failed, runs.failed > MOST_FAILURES ? "The first failures" : "Why");
        for (int index = 0, count = 0; index < study->n_runs && count < MOST_FAILURES; index++) {
            const coshift_study_run *run = &study->runs[index];
            if (run->error != NULL) {
                put(out, "<p>Cell %d, replicate %d: %t</p>", run->cell + 1, run->replicate + 1,
                    run->error);
                count++;
            }
        }
        put(out, "</details>");
    }
    put(out, "</div>");
}

static bool score_applies(const coshift_study *study, int score) {
    for (int cell = 0; cell < study->n_cells; cell++) {
        if (!isnan(mean_of(study, cell, score))) {
            return true;
        }
    }
    return false;
}

static void write_row(sink *out, const coshift_study *study, int cell) {
    put(out, "<tr><td><span class=\"badge\" style=\"border-color:%s\">%d</span>",
        palette_colour(cell), cell + 1);
    for (int key = 0; key < study->n_keys; key++) {
        put(out, "<td class=\"setting\">%t", study->settings[cell * study->n_keys + key]);
    }
    for (int score = 0; score < study->n_scores; score++) {
        if (score_applies(study, score)) {
            const double error = study->standard_errors[cell * study->n_scores + score];
            put(out, "<td class=\"figures\">");
            put_number(out, mean_of(study, cell, score), 3);
            if (isfinite(error)) {
                put(out, "<small>± ");
                put_number(out, error, 2);
                put(out, "</small>");
            }
        }
    }
    const tally runs = count_runs(study, cell);
    put(out, "<td class=\"figures\">%c", runs.finished);
    put(out, runs.failed > 0 ? "<small>%c failed</small>" : "", runs.failed);
    put(out, runs.unconverged > 0 ? "<small>%c unconverged</small>" : "", runs.unconverged);
    put(out, runs.approximate > 0 ? "<small>approximate</small>\n" : "\n");
}

static void write_table(sink *out, const void *subject) {
    const coshift_study *study = study_of(subject);
    put(out, "<thead><tr><th>Cell");
    for (int key = 0; key < study->n_keys; key++) {
        put(out, "<th class=\"setting\">%t", study->keys[key]);
    }
    for (int score = 0; score < study->n_scores; score++) {
        if (score_applies(study, score)) {
            char words[64];
            snprintf(words, sizeof words, "%s", study->score_names[score]);
            for (char *at = strchr(words, '_'); at != NULL; at = strchr(at, '_')) {
                *at = ' '; /* so that the heading can wrap */
            }
            put(out, "<th class=\"figures\">%t", words);
        }
    }
    put(out, "<th class=\"figures\">Runs<tbody>\n");
    for (int cell = 0; cell < study->n_cells; cell++) {
        write_row(out, study, cell);
    }
}

static bool if_figure(const void *subject) {
    return has_loss_and_time(study_of(subject));
}

static void write_figure(sink *out, const void *subject) {
    const study_view *shown = subject;
    draw_loss_against_time(&(canvas){.out = out, .in_page = true}, shown->study);
    put(out, "<figcaption>");
    write_figure_link(out, shown->writes_figures, "loss-against-time");
    put(out, "</figcaption>");
}

static void write_config(sink *out, const void *subject) {
    put(out, "%v", study_of(subject)->config);
}

static void write_version(sink *out, const void *subject) {
    put(out, "%t", study_of(subject)->version);
}

void write_study_page(sink *out, const coshift_study *study, const char *title, bool with_figures) {
    static const slot slots[] = {
        {"title", .write = write_title},
        {"headline", .write = write_study_headline},
        {"findings", .write = write_findings},
        {"warnings", .write = write_study_warnings},
        {"table", .write = write_table},
        {"figure", .write = write_figure, .holds = if_figure},
        {"config", .write = write_config},
        {"version", .write = write_version},
        {0},
    };
    fill_template(out, asset_study_html, slots, &(study_view){study, title, with_figures});
}
