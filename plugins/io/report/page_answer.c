/* The top of the page: the answer in plain words. */
#include "page.h"

#include <math.h>
#include <string.h>

#define MOST_ROWS 30
#define MOST_NAMES 8
#define MOST_DATES 8

static int64_t count_changes(const coshift_result *result, double least_probability) {
    int64_t count = 0;
    for (int index = 0; index < result->n_clusters; index++) {
        const coshift_cluster *cluster = &result->clusters[index];
        for (int change = 0; change < cluster->n_changes; change++) {
            count += cluster->changes[change].probability >= least_probability;
        }
    }
    return count;
}

void write_headline(sink *out, const void *subject) {
    const view *shown = subject;
    const coshift_result *result = shown->result;
    const int n_series = shown->panel->n_series;
    const int64_t n_changes = count_changes(result, 0);
    const int one_if_single = n_changes == 1;
    if (n_series == 1 && n_changes == 0) {
        put(out, "No change found in %t", series_name(shown, 0));
    } else if (n_series == 1) {
        put(out, "%l change%n in %t", n_changes, one_if_single, series_name(shown, 0));
    } else if (n_changes == 0 && (result->n_clusters == 1 || !is_clustering(shown))) {
        put(out, "No change found in the %c series", n_series);
    } else if (result->task == COSHIFT_DETECT_JOINT) {
        put(out, "%l change%n common to %c series", n_changes, one_if_single, n_series);
    } else if (result->task == COSHIFT_DETECT_EACH) {
        put(out, "%l change%n in %c series, each taken alone", n_changes, one_if_single, n_series);
    } else if (result->n_clusters == 1) {
        put(out, "The %c series change at the same moments", n_series);
    } else if (result->n_clusters == n_series) {
        put(out, "Each of the %c series changes at moments of its own", n_series);
    } else {
        put(out, "The %c series fall into %c clusters", n_series, result->n_clusters);
    }
}

static void assure_of_clusters(sink *out, const view *shown) {
    const coshift_result *result = shown->result;
    const double *probability = result->n_clusters_probability;
    int mode = result->n_clusters;
    int least_certain = 0;
    int n_doubtful = 0;
    for (int series = 0; series < shown->panel->n_series; series++) {
        mode = probability[series + 1] > probability[mode] ? series + 1 : mode;
        n_doubtful += result->certainty[series] < DOUBTFUL;
        if (result->certainty[series] < result->certainty[least_certain]) {
            least_certain = series;
        }
    }
    put(out, "The probability of exactly %c cluster%n is <b>%p</b>", result->n_clusters,
        result->n_clusters, probability[result->n_clusters]);
    if (mode != result->n_clusters) {
        put(out, "; the most probable number is %c (%p)", mode, probability[mode]);
    }
    if (n_doubtful == 0) {
        put(out, ". Every series is placed with a certainty of <b>%p</b>%s. ",
            result->certainty[least_certain],
            result->certainty[least_certain] < 0.995 ? " or more" : "");
    } else {
        put(out, ". The place of <b>%c series</b> is in doubt (certainty under %p)%s ", n_doubtful,
            DOUBTFUL, n_doubtful == 1 ? ":" : ", most of all that of");
        write_series_link(out, shown, least_certain);
        put(out, ". ");
    }
}

static double least_change_probability(const coshift_result *result) {
    double least = 1;
    for (int index = 0; index < result->n_clusters; index++) {
        for (int change = 0; change < result->clusters[index].n_changes; change++) {
            least = fmin(least, result->clusters[index].changes[change].probability);
        }
    }
    return least;
}

static void assure_of_changes(sink *out, const coshift_result *result) {
    const int64_t n_changes = count_changes(result, 0);
    const int64_t n_weak = n_changes - count_changes(result, DOUBTFUL);
    const double least = least_change_probability(result);
    if (n_changes == 1) {
        put(out, "The change has a probability of <b>%p</b>. ", least);
    } else if (n_changes > 0 && n_weak == 0) {
        put(out, "Every change has a probability of <b>%p</b>%s. ", least,
            least < 0.995 ? " or more" : "");
    } else if (n_changes > 0) {
        put(out, "Of the %l changes, %l %s a probability under %p. ", n_changes, n_weak,
            n_weak == 1 ? "has" : "have", DOUBTFUL);
    }
}

void write_assurance(sink *out, const void *subject) {
    const view *shown = subject;
    const coshift_result *result = shown->result;
    if (is_clustering(shown)) {
        assure_of_clusters(out, shown);
    }
    assure_of_changes(out, result);
    if (!result->converged) {
        put(out, "<b>The sampler has not converged, so these figures are provisional.</b>");
    } else if (strcmp(result->method, "exact") == 0) {
        put(out, "The method is exact, so there is no convergence to check.");
    } else {
        put(out, "The sampler converged, with %d chain%n.", result->n_chains, result->n_chains);
    }
}

void write_warnings(sink *out, const void *subject) {
    const coshift_result *result = ((const view *)subject)->result;
    int count = 0;
    for (int index = 0; index < result->n_messages; index++) {
        const coshift_message *message = &result->messages[index];
        if (message->level == COSHIFT_NOTE) {
            continue;
        }
        put(out, "%s%s<p><b>%s:</b> %t</p>\n", count == 0 ? "<div class=\"warnings\">" : "",
            count == 5 ? "<details><summary>More warnings</summary>" : "",
            message->level == COSHIFT_WARNING ? "Warning" : "Approximation", message->text);
        count++;
    }
    put(out, "%s%s", count > 5 ? "</details>" : "", count > 0 ? "</div>" : "");
}

void write_badge(sink *out, const view *shown, int cluster) {
    put(out, "<span class=\"badge\" style=\"border-color:%s\">%d</span>",
        cluster_colour(shown, cluster), cluster + 1);
}

void write_series_link(sink *out, const view *shown, int series) {
    const int cluster = shown->result->cluster_of[series];
    put(out, "<a class=\"series\" data-name=\"%d\" href=\"#", series);
    put(out, cluster < shown->n_clusters ? "cluster-%d" : "clusters", cluster + 1);
    put(out, "\"><bdi>%t</bdi>", series_name(shown, series));
    if (is_clustering(shown) && shown->result->certainty[series] < DOUBTFUL) {
        put(out, " <small>(%p)</small>", shown->result->certainty[series]);
    }
    put(out, "</a>");
}

void write_members(sink *out, const view *shown, int cluster, int most) {
    const coshift_cluster *group = &shown->result->clusters[cluster];
    for (int member = 0; member < group->n_members && member < most; member++) {
        write_series_link(out, shown, group->members[member]);
        put(out, " ");
    }
    if (group->n_members > most) {
        put(out, "<span class=\"more\">and %c more</span>", group->n_members - most);
    }
}

static void write_dates(sink *out, const view *shown, const coshift_cluster *cluster) {
    const int count = cluster->n_changes;
    const char *const *labels = shown->panel->time_labels;
    if (count > MOST_DATES) {
        put(out,
            "%c changes, from <span class=\"when\">%t</span> to <span class=\"when\">%t</span>",
            count, labels[cluster->changes[0].time], labels[cluster->changes[count - 1].time]);
        return;
    }
    put(out, count == 0 ? "No change found" : "%c change%n: ", count, count);
    for (int index = 0; index < count; index++) {
        const coshift_change *change = &cluster->changes[index];
        put(out, "%s<span class=\"when\">%t",
            index == 0           ? ""
            : index + 1 == count ? " and "
                                 : ", ",
            labels[change->time]);
        if (change->probability < DOUBTFUL) {
            put(out, " <small>(%p)</small>", change->probability);
        }
        put(out, "</span>");
    }
}

void write_answer(sink *out, const void *subject) {
    const view *shown = subject;
    const coshift_result *result = shown->result;
    const int n_rows = result->n_clusters < MOST_ROWS ? result->n_clusters : MOST_ROWS;
    put(out, "<ol class=\"answer\">\n");
    for (int index = 0; index < n_rows; index++) {
        const coshift_cluster *cluster = &result->clusters[index];
        put(out, "<li>");
        write_badge(out, shown, index);
        put(out, "<div class=\"who\">");
        write_members(out, shown, index,
                      shown->panel->n_series <= 60 ? cluster->n_members : MOST_NAMES);
        put(out, "</div><div class=\"what\">");
        write_dates(out, shown, cluster);
        put(out, "</div></li>\n");
    }
    put(out, "</ol>\n");
    if (n_rows < result->n_clusters) {
        const int n_more = result->n_clusters - n_rows;
        put(out, "<p class=\"aside\">And %c more, which the search box finds.</p>\n", n_more);
    }
}
