/* The closing summary: for each cluster a timeline, its members and its changes. */
#include "terminal.h"

#include "terminal_text.h"

#include <math.h>
#include <string.h>

#define INDENT 4
#define MOST_COLUMNS 120
#define MOST_LIST_LINES 8
#define MOST_LINES 52 /* on a short screen, scrolling a little beats hiding most clusters */
#define HEADING_LINES 3

typedef struct summary {
    FILE *stream;
    const coshift_result *result;
    cli_screen screen;
    int title_columns; /* what stands before a timeline */
    int timeline_columns;
    int list_lines; /* the most for one list of members or changes */
} summary;

typedef enum list_kind { MEMBERS, CHANGES } list_kind;

static const char *plural(int count) {
    return count == 1 ? "" : "s";
}

static void set_style(const summary *page, const char *code) {
    if (page->screen.colour) {
        fprintf(page->stream, "\033[%sm", code);
    }
}

static const char *list_item(const summary *page, const coshift_cluster *cluster, list_kind kind,
                             int index) {
    const coshift_panel *panel = page->result->panel;
    return kind == MEMBERS ? panel->series[cluster->members[index]]->name
                           : panel->time_labels[cluster->changes[index].time];
}

/* Wraps a list, and ends it with "and N more" when its lines run out. Returns the lines that it
 * takes; with a NULL stream it only counts them. */
static int print_list(const summary *page, FILE *stream, const coshift_cluster *cluster,
                      list_kind kind) {
    const int count = kind == MEMBERS ? cluster->n_members : cluster->n_changes;
    const char *label = kind == MEMBERS ? "members: " : count > 0 ? "changes: " : "no change";
    const int margin = INDENT + 9;
    const int room = page->screen.columns - margin - 1;
    const int more_columns = snprintf(NULL, 0, ", and %d more", count);
    int lines = 1;
    int used = 0;
    int shown = 0;
    if (stream != NULL) {
        fprintf(stream, "%*s%s", INDENT, "", label);
    }
    for (; shown < count; shown++) {
        const char *item = list_item(page, cluster, kind, shown);
        const int width = cli_text_width(item);
        const int reserve = shown + 1 < count ? more_columns : 0;
        const char *separator = shown == 0 ? "" : ", ";
        int limit = room - (lines == page->list_lines ? reserve : 0);
        if (shown > 0 && used + 2 + width > limit) {
            if (lines == page->list_lines) {
                break;
            }
            separator = ",\n             ";
            used = 0;
            limit = room - (++lines == page->list_lines ? reserve : 0);
        } else if (shown > 0) {
            used += 2;
        }
        if (stream != NULL) {
            fputs(separator, stream);
            cli_print_fitted(stream, item, limit - used);
        }
        used += width;
    }
    if (stream != NULL) {
        fprintf(stream, shown < count ? ", and %d more\n" : "\n", count - shown);
    }
    return lines;
}

static int timeline_column(const summary *page, int time) {
    const coshift_panel *panel = page->result->panel;
    const double *positions = panel->time_positions;
    const double span = positions[panel->n_times - 1] - positions[0];
    const double share = span > 0 ? (positions[time] - positions[0]) / span : 0;
    return (int)lround(share * (page->timeline_columns - 1));
}

static void print_timeline(const summary *page, const coshift_cluster *cluster) {
    int next = 0;
    for (int column = 0; column < page->timeline_columns; column++) {
        const int first = next;
        while (next < cluster->n_changes &&
               timeline_column(page, cluster->changes[next].time) <= column) {
            next++;
        }
        if (next > first) {
            set_style(page, "1;36");
            fputs(page->screen.unicode ? "┼" : "|", page->stream);
            set_style(page, "0");
        } else {
            fputs(page->screen.unicode ? "─" : "-", page->stream);
        }
    }
    fputc('\n', page->stream);
}

/* A series alone is named in its title, and a group by its size and mean certainty. */
static void print_title(const summary *page, int index) {
    const coshift_result *result = page->result;
    const coshift_cluster *cluster = &result->clusters[index];
    const int room = page->title_columns - INDENT - 1;
    set_style(page, "1");
    fprintf(page->stream, "%2d  ", index + 1);
    int filled = 0;
    if (cluster->n_members == 1) {
        filled = cli_print_fitted(page->stream, list_item(page, cluster, MEMBERS, 0), room);
    } else {
        filled = fprintf(page->stream, "%d series", cluster->n_members);
    }
    set_style(page, "0");
    if (cluster->n_members > 1 && result->task == COSHIFT_CLUSTER) {
        double total = 0;
        for (int member = 0; member < cluster->n_members; member++) {
            total += result->certainty[cluster->members[member]];
        }
        filled += fprintf(page->stream, ", certainty %.2f", total / cluster->n_members);
    }
    fprintf(page->stream, "%*s", room + 1 > filled ? room + 1 - filled : 1, "");
}

static int lines_of(const summary *page, int index) {
    const coshift_cluster *cluster = &page->result->clusters[index];
    return 1 + (cluster->n_members > 1 ? print_list(page, NULL, cluster, MEMBERS) : 0) +
           print_list(page, NULL, cluster, CHANGES);
}

static int clusters_within(const summary *page, int lines) {
    int count = 0;
    lines -= HEADING_LINES;
    while (count < page->result->n_clusters && (lines -= lines_of(page, count)) >= 0) {
        count++;
    }
    return count;
}

static void print_heading(const summary *page) {
    const coshift_result *result = page->result;
    const coshift_panel *panel = result->panel;
    FILE *stream = page->stream;
    set_style(page, "1");
    if (result->task == COSHIFT_CLUSTER && panel->n_series > 1) {
        fprintf(stream, "%d cluster%s among", result->n_clusters, plural(result->n_clusters));
    } else {
        long n_changes = 0;
        for (int index = 0; index < result->n_clusters; index++) {
            n_changes += result->clusters[index].n_changes;
        }
        fprintf(stream, "%ld %schange%s in", n_changes,
                result->task == COSHIFT_DETECT_JOINT ? "joint " : "", n_changes == 1 ? "" : "s");
    }
    fprintf(stream, " %d series of %d time%s", panel->n_series, panel->n_times,
            plural(panel->n_times));
    set_style(page, "0");
    const bool exact = strcmp(result->method, "exact") == 0;
    fprintf(stream, " (%s%s)\n\n%*s", result->method,
            !result->converged ? ", NOT converged"
            : exact            ? ""
                               : ", converged",
            page->title_columns, "");

    const int half = (page->timeline_columns - 1) / 2;
    const char *last = panel->time_labels[panel->n_times - 1];
    const int last_width = cli_text_width(last) < half ? cli_text_width(last) : half;
    const int filled = cli_print_fitted(stream, panel->time_labels[0], half);
    fprintf(stream, "%*s", page->timeline_columns - filled - last_width, "");
    cli_print_fitted(stream, last, half);
    fputc('\n', stream);
}

/* Wide enough for the names of series alone, within half the screen. */
static int title_columns(const summary *page) {
    const coshift_result *result = page->result;
    int widest = 0;
    for (int index = 0; index < result->n_clusters && index < MOST_LINES; index++) {
        const coshift_cluster *cluster = &result->clusters[index];
        const int width = cluster->n_members > 1
                              ? snprintf(NULL, 0, "%d series, certainty 1.00", cluster->n_members)
                              : cli_text_width(list_item(page, cluster, MEMBERS, 0));
        widest = width > widest ? width : widest;
    }
    const int most = page->screen.columns / 2 + 5;
    return INDENT + widest + 2 < most ? INDENT + widest + 2 : most;
}

void cli_print_result(FILE *stream, const coshift_result *result) {
    summary page = {.stream = stream, .result = result, .screen = cli_screen_of(stream)};
    const int columns = page.screen.columns;
    page.screen.columns = columns < 56 ? 56 : columns > MOST_COLUMNS ? MOST_COLUMNS : columns;
    page.title_columns = title_columns(&page);
    page.timeline_columns = page.screen.columns - page.title_columns - 1;
    page.list_lines = MOST_LIST_LINES;
    const int lines = page.screen.rows - 3 < MOST_LINES ? page.screen.rows - 3 : MOST_LINES;
    while (page.list_lines > 1 && clusters_within(&page, lines) < result->n_clusters) {
        page.list_lines--;
    }

    print_heading(&page);
    const int n_shown = clusters_within(&page, MOST_LINES);
    for (int index = 0; index < n_shown; index++) {
        const coshift_cluster *cluster = &result->clusters[index];
        print_title(&page, index);
        print_timeline(&page, cluster);
        if (cluster->n_members > 1) {
            print_list(&page, stream, cluster, MEMBERS);
        }
        print_list(&page, stream, cluster, CHANGES);
    }
    const int n_hidden = result->n_clusters - n_shown;
    if (n_hidden > 0 && result->task == COSHIFT_CLUSTER) {
        fprintf(stream, "and %d more cluster%s, in the result files\n", n_hidden, plural(n_hidden));
    } else if (n_hidden > 0) {
        fprintf(stream, "and %d more series, in the result files\n", n_hidden);
    }
}
