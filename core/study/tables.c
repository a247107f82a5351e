#include "study/tables.h"

#include <coshift/kit/csv_text.h>

#include <inttypes.h>
#include <math.h>
#include <string.h>

static void average(const cs_record *records, int count, int score, double *mean, double *error) {
    double n = 0;
    double centre = 0;
    double squares = 0;
    for (int i = 0; i < count; i++) {
        const double value = records[i].scores[score];
        if (!isnan(value)) {
            const double step = value - centre;
            n++;
            centre += step / n;
            squares += step * (value - centre);
        }
    }
    *mean = n > 0 ? centre : NAN;
    *error = n > 1 ? sqrt(squares / (n - 1) / n) : NAN;
}

static cs_cell_tally tally_cell(const cs_record *records, int count) {
    cs_cell_tally tally = {0};
    for (int i = 0; i < count; i++) {
        tally.finished += records[i].error == NULL;
        tally.failed += records[i].error != NULL;
        tally.converged += records[i].converged;
        tally.approximate = tally.approximate || records[i].approximate;
    }
    return tally;
}

static bool ends_with(const char *text, const char *ending) {
    const size_t length = strlen(text);
    return length >= strlen(ending) && strcmp(text + length - strlen(ending), ending) == 0;
}

/* key is dotted, so its ending is the same in the base config, the grid and the variants. */
static bool is_path(const char *key, const char *text) {
    return ends_with(key, ".input.path") || ends_with(key, ".study.truth") ||
           ends_with(key, ".plugin_path") || (strchr(text, '/') != NULL && ends_with(text, ".so"));
}

/* The saved config lies in another folder than the given one, so its paths become absolute. */
static void anchor_paths(cs_arena *arena, const cs_config *config, const char *key,
                         cs_value *value) {
    if (value->kind == CS_SCALAR && is_path(key, value->text)) {
        value->text = cs_config_path(arena, config, value);
    }
    for (int i = 0; i < value->count; i++) {
        cs_value *item = value->items[i];
        const char *own = value->kind == CS_MAP ? cs_format(arena, "%s.%s", key, item->key) : key;
        if (own != NULL) {
            anchor_paths(arena, config, own, item);
        }
    }
}

/* Defaults are not filled in, since the grid may swap the plugins that declare them. */
static const char *config_text(cs_arena *arena, const cs_design *design) {
    cs_value *root = cs_value_clone(arena, design->config->root);
    if (!arena->failed) {
        anchor_paths(arena, design->config, "", root);
    }
    return arena->failed ? NULL : cs_yaml_text(arena, root, false);
}

coshift_status cs_tables_make(coshift_context *context, cs_arena *arena, const cs_design *design,
                              const cs_record *records, cs_tables *tables) {
    const int n_keys = design->n_axes;
    const int n_replicates = design->n_replicates;
    const char **keys = CS_NEW(arena, const char *, n_keys + 1);
    const char **settings = CS_NEW(arena, const char *, design->n_cells *n_keys + 1);
    coshift_study_run *runs = CS_NEW(arena, coshift_study_run, design->n_runs);
    double *means = CS_NEW(arena, double, (int64_t)design->n_cells *CS_N_SCORES);
    double *errors = CS_NEW(arena, double, (int64_t)design->n_cells *CS_N_SCORES);
    cs_cell_tally *tallies = CS_NEW(arena, cs_cell_tally, design->n_cells);
    CS_TRY(cs_check_arena(context, arena));
    for (int cell = 0; cell < design->n_cells; cell++) {
        const cs_record *own = records + (ptrdiff_t)cell * n_replicates;
        for (int key = 0; key < n_keys; key++) {
            keys[key] = cs_design_key(design, key);
            settings[cell * n_keys + key] = cs_design_setting(arena, design, cell, key);
        }
        for (int score = 0; score < CS_N_SCORES; score++) {
            const int at = cell * CS_N_SCORES + score;
            average(own, n_replicates, score, &means[at], &errors[at]);
        }
        for (int i = 0; i < n_replicates; i++) {
            runs[cell * n_replicates + i] = (coshift_study_run){
                cell, i, own[i].error, own[i].converged, own[i].approximate, own[i].scores};
        }
        tallies[cell] = tally_cell(own, n_replicates);
    }
    const coshift_study study = {.struct_size = sizeof study,
                                 .n_keys = n_keys,
                                 .keys = keys,
                                 .n_cells = design->n_cells,
                                 .settings = settings,
                                 .n_replicates = n_replicates,
                                 .n_scores = CS_N_SCORES,
                                 .score_names = cs_score_names,
                                 .n_runs = design->n_runs,
                                 .runs = runs,
                                 .means = means,
                                 .standard_errors = errors,
                                 .config = config_text(arena, design),
                                 .version = coshift_version()};
    *tables = (cs_tables){study, design, records, tallies};
    return cs_check_arena(context, arena);
}

/* Each of these starts with the comma that ends the field before. */
static void put_text(FILE *file, const char *text) {
    fputc(',', file);
    if (text != NULL) {
        coshift_csv_text(file, text);
    }
}

static void put_number(FILE *file, double number) {
    fputc(',', file);
    if (isfinite(number)) {
        fprintf(file, "%.6g", number);
    }
}

static void put_flag(FILE *file, bool flag) {
    fputs(flag ? ",true" : ",false", file);
}

static void start_header(FILE *file, const coshift_study *study) {
    fputs("cell", file);
    for (int key = 0; key < study->n_keys; key++) {
        put_text(file, study->keys[key]);
    }
}

static void start_row(FILE *file, const coshift_study *study, int cell) {
    fprintf(file, "\n%d", cell + 1);
    for (int key = 0; key < study->n_keys; key++) {
        put_text(file, study->settings[cell * study->n_keys + key]);
    }
}

static void write_runs(FILE *file, const cs_tables *tables) {
    const coshift_study *study = &tables->study;
    start_header(file, study);
    fputs(",replicate,seed,method,converged,approximate", file);
    for (int score = 0; score < CS_N_SCORES; score++) {
        put_text(file, cs_score_names[score]);
    }
    fputs(",acceptances,warnings,error", file);
    for (int i = 0; i < study->n_runs; i++) {
        const cs_record *record = &tables->records[i];
        const int replicate = study->runs[i].replicate;
        start_row(file, study, study->runs[i].cell);
        fprintf(file, ",%d,%" PRIu64, replicate + 1,
                cs_replicate_seed(tables->design->plan.settings.seed, replicate));
        put_text(file, record->method);
        put_flag(file, record->converged);
        put_flag(file, record->approximate);
        for (int score = 0; score < CS_N_SCORES; score++) {
            put_number(file, record->scores[score]);
        }
        put_text(file, record->acceptances);
        put_text(file, record->warnings);
        put_text(file, record->error);
    }
    fputc('\n', file);
}

static void write_summary(FILE *file, const cs_tables *tables) {
    const coshift_study *study = &tables->study;
    start_header(file, study);
    fputs(",n_finished,n_failed,n_converged,approximate", file);
    for (int score = 0; score < CS_N_SCORES; score++) {
        fprintf(file, ",%s,%s_se", cs_score_names[score], cs_score_names[score]);
    }
    for (int cell = 0; cell < study->n_cells; cell++) {
        const cs_cell_tally *tally = &tables->tallies[cell];
        start_row(file, study, cell);
        fprintf(file, ",%d,%d,%d", tally->finished, tally->failed, tally->converged);
        put_flag(file, tally->approximate);
        for (int score = 0; score < CS_N_SCORES; score++) {
            put_number(file, study->means[cell * CS_N_SCORES + score]);
            put_number(file, study->standard_errors[cell * CS_N_SCORES + score]);
        }
    }
    fputc('\n', file);
}

static void write_config(FILE *file, const cs_tables *tables) {
    fprintf(file, "# A study by coshift %s, which supplies the defaults.\n%s",
            tables->study.version, tables->study.config);
}

coshift_status cs_tables_write(const cs_tables *tables, coshift_folder *folder) {
    static const struct {
        const char *name;
        void (*write)(FILE *file, const cs_tables *tables);
    } files[] = {
        {CS_RUNS_FILE, write_runs}, {"summary.csv", write_summary}, {"config.yaml", write_config}};
    for (int i = 0; i < CS_COUNT(files); i++) {
        FILE *file = folder->open(folder, files[i].name);
        if (file == NULL) {
            return COSHIFT_CANNOT_WRITE;
        }
        files[i].write(file, tables);
    }
    const cs_plan *plan = &tables->design->plan;
    for (int i = 0; i < plan->n_writers; i++) {
        cs_plugin *plugin = plan->writers[i];
        const coshift_study_writer *writer = cs_ability(plugin->descriptor, COSHIFT_STUDY_WRITER);
        if (writer != NULL) {
            CS_TRY(cs_plugin_outcome(plugin, writer->write(&plugin->host, &tables->study, folder)));
        }
    }
    return COSHIFT_OK;
}
