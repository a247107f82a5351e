/* Checks of a writer, on real results and a folder in memory. */
#include "check.h"

#include "run/analysis.h"

#include <coshift/writer.h>

#include <stdlib.h>
#include <string.h>

static const char markup[] = "</script><b>x";
static const char *const series_names[] = {markup, "=1+1", "a, \"b\"\n\\c", "Z\xc3\xbcrich %s%n"};

typedef struct memory_folder {
    coshift_folder folder; /* first, so that open can find the rest */
    cli_subject *subject;
    int opens_left; /* before open fails, if not negative */
    cs_value *names;
    const char *name;
    FILE *file;
    char *bytes;
    size_t length;
    uint64_t digest;
} memory_folder;

static bool ends_with(const char *name, const char *ending) {
    const char *dot = strrchr(name, '.');
    return dot && strcmp(dot, ending) == 0;
}

static void end_file(memory_folder *self) {
    if (!self->file) {
        return;
    }
    fclose(self->file);
    self->file = NULL;
    if ((ends_with(self->name, ".html") || ends_with(self->name, ".svg")) &&
        memmem(self->bytes, self->length, markup, strlen(markup))) {
        cli_fault(self->subject, "%s holds a series' name as markup: escape it", self->name);
    }
    self->digest = cli_digest(self->digest, self->name, strlen(self->name));
    self->digest = cli_digest(self->digest, self->bytes, self->length);
    free(self->bytes);
}

static FILE *open_file(coshift_folder *folder, const char *name) {
    memory_folder *self = (memory_folder *)folder;
    cs_arena *arena = &self->subject->arena;
    end_file(self);
    if (!name || !*name || *name == '/' || strstr(name, "..")) {
        cli_fault(self->subject, "opened '%s', which is not a name within the folder",
                  name ? name : "");
    }
    if (cs_value_get(self->names, name)) {
        cli_fault(self->subject, "opened %s twice", name);
    }
    if (self->opens_left == 0) {
        return NULL;
    }
    self->opens_left -= self->opens_left > 0;
    self->name = cs_copy_text(arena, name);
    cs_value_put(arena, self->names, self->name, cs_value_new(arena, CS_NULL, NULL, NULL));
    self->file = open_memstream(&self->bytes, &self->length);
    if (arena->failed || !self->file) {
        cli_fault(self->subject, "out of memory");
    }
    return self->file;
}

/* Writes the result, or else the study. */
static coshift_status write_files(cli_subject *subject, const coshift_result *result,
                                  const coshift_study *study, int opens_left, memory_folder *into) {
    const coshift_descriptor *descriptor = subject->plugin->descriptor;
    const coshift_writer *writer = descriptor->table;
    const coshift_study_writer *study_writer = cs_ability(descriptor, COSHIFT_STUDY_WRITER);
    *into = (memory_folder){{sizeof(coshift_folder), open_file},
                            subject,
                            opens_left,
                            .names = CLI_NEW(subject, cs_value, 1)};
    into->names->kind = CS_MAP;
    const coshift_status status =
        result ? writer->write(&subject->plugin->host, result, &into->folder)
               : study_writer->write(&subject->plugin->host, study, &into->folder);
    end_file(into);
    return status;
}

static void write_twice(cli_subject *subject, const coshift_result *result,
                        const coshift_study *study, const char *what) {
    memory_folder first;
    memory_folder second;
    const char *call = cs_format(&subject->arena, "writing %s", what);
    cli_require_of_plugin(subject, call, write_files(subject, result, study, -1, &first));
    cli_require_of_plugin(subject, call, write_files(subject, result, study, -1, &second));
    if (first.names->count == 0) {
        cli_fault(subject, "wrote no file for %s", what);
    }
    if (first.digest != second.digest) {
        cli_fault(subject, "wrote %s in two different ways", what);
    }
}

/* Two pairs of series, one pair with a change, and some values missing. */
static const coshift_result *analyse(cli_subject *subject, const char *yaml, coshift_task task,
                                     int n_series, int n_times) {
    cs_table *table = cli_blank_table(subject, n_series, 1, n_times);
    for (int i = 0; i < n_series; i++) {
        table->names[i] = series_names[i];
        for (int t = 0; t < n_times; t++) {
            const double level = i < 2 && t >= n_times / 2 ? 9 : 0;
            table->values[i][t] = t % 11 == 3 ? NAN : level + coshift_normal(&subject->random);
        }
    }
    cs_config *config = CLI_NEW(subject, cs_config, 1);
    cs_plan *plan = CLI_NEW(subject, cs_plan, 1);
    coshift_result *result = NULL;
    coshift_context_set_threads(subject->context, 1);
    cli_require(subject, cs_config_parse(subject->context, yaml, "the check's config", config));
    cli_require(subject, cs_plan_make(subject->context, config, plan));
    cli_require(subject, cs_analyse(plan, table, task, NULL, &result));
    return result;
}

void cli_check_writer_results(cli_subject *subject) {
    const char *const exact = "sampler: {method: exact, draws: 50}";
    const char *const mcmc = "sampler: {method: mcmc, warmup: 20, draws: 50}";
    const coshift_result *result = analyse(subject, exact, COSHIFT_CLUSTER, 4, 30);
    write_twice(subject, result, NULL, "an exact result");
    write_twice(subject, analyse(subject, mcmc, COSHIFT_CLUSTER, 4, 30), NULL, "a sampled result");
    write_twice(subject, analyse(subject, exact, COSHIFT_DETECT_EACH, 4, 30), NULL,
                "the result of detect");
    write_twice(subject, analyse(subject, exact, COSHIFT_DETECT_JOINT, 4, 30), NULL,
                "the result of detect --joint");
    write_twice(subject, analyse(subject, exact, COSHIFT_CLUSTER, 1, 2), NULL,
                "one series of two points");

    coshift_result sparse = *result;
    sparse.similarity = NULL;
    write_twice(subject, &sparse, NULL, "a result without a similarity matrix");
    sparse.cluster_similarity = NULL;
    sparse.fits = CLI_NEW(subject, coshift_fit, 4);
    write_twice(subject, &sparse, NULL, "a result whose regimes could not be fitted");
    sparse.n_parameters = 0;
    write_twice(subject, &sparse, NULL, "a result without similarities or estimates");
}

void cli_check_writer_failure(cli_subject *subject) {
    const coshift_result *result = analyse(subject, "sampler: {draws: 50}", COSHIFT_CLUSTER, 4, 30);
    memory_folder folder;
    cli_require_of_plugin(subject, "write", write_files(subject, result, NULL, -1, &folder));
    const int n_files = folder.names->count;
    for (int opens = 0; opens < n_files; opens++) {
        if (write_files(subject, result, NULL, opens, &folder) != COSHIFT_CANNOT_WRITE) {
            cli_fault(subject,
                      "did not return COSHIFT_CANNOT_WRITE when file %d could not be opened",
                      opens + 1);
        }
    }
}

void cli_check_study_writer(cli_subject *subject) {
    const char *const keys[] = {"kernel"};
    const char *const settings[] = {"{plugin: one, a: 1}", markup};
    const char *const score_names[] = {"binder", "seconds", "acceptance"};
    const double scores[2][3] = {{0, 0.5, NAN}, {0.25, 1.5, NAN}};
    const double unknown[] = {NAN, NAN, NAN};
    const double means[] = {0.125, 1, NAN, NAN, NAN, NAN};
    const double standard_errors[] = {0.125, 0.5, NAN, NAN, NAN, NAN};
    const coshift_study_run runs[] = {
        {0, 0, NULL, true, false, scores[0]},
        {0, 1, NULL, false, true, scores[1]},
        {1, 0, markup, false, false, unknown},
        {1, 1, "it failed, \"twice\"", false, false, unknown},
    };
    const coshift_study study = {
        .struct_size = sizeof study,
        .n_keys = CS_COUNT(keys),
        .keys = keys,
        .n_cells = CS_COUNT(settings),
        .settings = settings,
        .n_replicates = 2,
        .n_scores = CS_COUNT(score_names),
        .score_names = score_names,
        .n_runs = CS_COUNT(runs),
        .runs = runs,
        .means = means,
        .standard_errors = standard_errors,
        .config = "study: {replicates: 2}\n",
        .version = coshift_version(),
    };
    write_twice(subject, NULL, &study, "a study");
}
