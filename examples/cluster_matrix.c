/* Clusters four series held in memory.
 *
 *     cc cluster_matrix.c $(pkg-config --cflags --libs coshift) -lm -o cluster_matrix */
#include <coshift/coshift.h>
#include <coshift/random.h>

#include <math.h>
#include <stdio.h>

enum { N_SERIES = 4, N_TIMES = 100 };

static void on_message(void *user, coshift_level level, const char *text) {
    (void)user;
    fprintf(stderr, "%s: %s\n", level == COSHIFT_NOTE ? "note" : "warning", text);
}

int main(void) {
    /* The first two series jump at time 30 and the others at 70, up or down. */
    double values[N_SERIES * N_TIMES];
    coshift_random random = coshift_random_stream(1, 0);
    for (int i = 0; i < N_SERIES; i++) {
        for (int t = 0; t < N_TIMES; t++) {
            const double jump = t < (i < 2 ? 30 : 70) ? 0 : i % 2 ? -8 : 8;
            values[i * N_TIMES + t] = jump + coshift_normal(&random);
        }
    }
    values[5] = NAN; /* a missing value */

    coshift_context *context = coshift_context_new();
    if (context == NULL) {
        return 1;
    }
    coshift_context_listen(context, on_message, NULL, NULL);
    coshift_result *result = NULL;
    const coshift_status status =
        coshift_analyse_matrix(context, COSHIFT_CLUSTER, "kernel: {plugin: ou, gamma: 0}", values,
                               N_SERIES, 1, N_TIMES, &result);
    if (status != COSHIFT_OK) {
        fprintf(stderr, "error: %s\n", coshift_context_error(context));
        coshift_context_free(context);
        return 1;
    }

    for (int i = 0; i < coshift_result_n_series(result); i++) {
        const int cluster = coshift_result_cluster_of(result, i);
        printf("series %s: cluster %d, changes at", coshift_result_series_name(result, i), cluster);
        for (int k = 0; k < coshift_result_n_changes(result, cluster); k++) {
            printf(" %d", coshift_result_change(result, cluster, k));
        }
        printf("\n");
    }
    coshift_result_free(result);
    coshift_context_free(context);
    return 0;
}
