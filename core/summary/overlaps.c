#include "summary/overlaps.h"

#include "summary/similarity.h"

#include <string.h>

void cs_overlaps_make(cs_arena *arena, cs_visited *visited, int n_visited, int n_series,
                      cs_overlaps *overlaps) {
    *overlaps = (cs_overlaps){n_visited, visited};
    for (cs_visited *each = visited; each < visited + n_visited; each++) {
        each->sorted = CS_NEW(arena, int, n_series);
        each->ends = CS_NEW(arena, int, each->draw->n_clusters);
        each->overlaps = CS_NEW(arena, cs_overlap, n_series);
        each->n_overlaps = CS_NEW(arena, int, each->draw->n_clusters);
        if (arena->failed) {
            return;
        }
        cs_sort_by_label(each->draw, n_series, NULL, each->ends, each->sorted);
    }
}

static int start_of(const cs_visited *visited, int cluster) {
    return cluster > 0 ? visited->ends[cluster - 1] : 0;
}

void cs_overlaps_change(const cs_overlaps *overlaps, int series, int label, int step) {
    for (int v = 0; v < overlaps->n_visited; v++) {
        const cs_visited *visited = &overlaps->visited[v];
        const int cluster = visited->draw->labels[series];
        cs_overlap *list = visited->overlaps + start_of(visited, cluster);
        int *length = &visited->n_overlaps[cluster];
        int i = 0;
        while (i < *length && list[i].label != label) {
            i++;
        }
        if (i == *length) {
            list[(*length)++] = (cs_overlap){label, 0};
        }
        list[i].count += step;
        if (list[i].count == 0) {
            list[i] = list[--*length];
        }
    }
}

void cs_overlaps_expect(const cs_overlaps *overlaps, int series, const double *value, int n_labels,
                        double *means) {
    memset(means, 0, (size_t)n_labels * sizeof *means);
    for (int v = 0; v < overlaps->n_visited; v++) {
        const cs_visited *visited = &overlaps->visited[v];
        const int cluster = visited->draw->labels[series];
        const cs_overlap *list = visited->overlaps + start_of(visited, cluster);
        for (int i = 0; i < visited->n_overlaps[cluster]; i++) {
            means[list[i].label] += visited->weight * value[list[i].count];
        }
    }
}

double cs_overlaps_alone(const cs_overlaps *overlaps, int series) {
    double probability = 0;
    for (int v = 0; v < overlaps->n_visited; v++) {
        const cs_visited *visited = &overlaps->visited[v];
        const int cluster = visited->draw->labels[series];
        probability +=
            visited->ends[cluster] - start_of(visited, cluster) == 1 ? visited->weight : 0;
    }
    return probability < 1 ? probability : 1;
}
