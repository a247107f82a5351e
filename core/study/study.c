#include "study/study.h"

#include "base/files.h"
#include "run/output.h"
#include "study/queue.h"

#include <string.h>
#include <unistd.h>

/* Fails now, and not after hours of runs, if the folder cannot take the results. Shards take turns,
 * since an open output belongs to one process. */
static coshift_status claim_folder(cs_study *study, const cs_study_request *request) {
    const cs_store *store = &study->store;
    const char *table = cs_format(&study->arena, "%s/" CS_RUNS_FILE, request->folder);
    CS_TRY(cs_check_arena(store->context, &study->arena));
    CS_TRY(cs_make_folder(store->context, store->folder));
    const int lock = cs_store_lock(store);
    const bool finished = cs_exists(table);
    cs_output output = {0};
    coshift_status status = COSHIFT_OK;
    if (finished && !request->force && !request->resume) {
        status = cs_fail(store->context, COSHIFT_BAD_USAGE,
                         "%s already holds a finished study; add --resume to use its runs, --force "
                         "to start afresh, or choose another folder with -o",
                         request->folder);
    } else {
        status =
            cs_output_open(store->context, request->folder, request->force || finished, &output);
    }
    cs_output_close(&output);
    cs_store_unlock(lock);
    return status;
}

static coshift_status check_builds(const cs_store *store, const cs_study_request *request) {
    int n_outdated = 0;
    int n_unknown = 0;
    int n_old_chains = 0;
    for (int run = 0; run < store->design->n_runs; run++) {
        const int cell = run / store->design->n_replicates;
        cs_arena arena = {0};
        cs_record record = {0};
        if (store->original[cell] == cell && cs_store_has(store, run) &&
            cs_store_load(store, &arena, run, &record) == COSHIFT_OK) {
            n_outdated += cs_store_is_outdated(store, run, &record);
            const bool first_release = record.error == NULL && record.builds == NULL;
            n_unknown += first_release && store->builds[cell] != 0;
            n_old_chains +=
                first_release && record.method != NULL && strcmp(record.method, "mcmc") == 0;
        }
        cs_arena_free(&arena);
    }
    if (n_outdated > 0 && !request->force) {
        return cs_fail(store->context, COSHIFT_BAD_USAGE,
                       "%s holds %d runs made by another build of a plugin. Choose another folder "
                       "with -o, or add --resume --force to make those runs again",
                       store->folder, n_outdated);
    }
    if (n_unknown > 0) {
        cs_say(store->context, COSHIFT_WARNING,
               "%d stored runs do not say which build of your plugin made them; if its code has "
               "changed since, use --force in place of --resume",
               n_unknown);
    }
    if (n_old_chains > 0) {
        cs_say(store->context, COSHIFT_WARNING,
               "%d stored runs are of the chains of coshift 1.0, whose moves and stopping rule "
               "differ; to compare ESS, times or convergence, use --force in place of --resume",
               n_old_chains);
    }
    return COSHIFT_OK;
}

static coshift_status open_store(cs_study *study, const cs_study_request *request) {
    const cs_store *store = &study->store;
    const bool is_new = !cs_exists(store->folder);
    const coshift_status status = claim_folder(study, request);
    if (status != COSHIFT_OK && is_new) {
        cs_store_remove_if_empty(store);
    }
    CS_TRY(status);
    const int strangers = cs_store_strangers(store, request->force && !request->resume);
    if (strangers > 0 && !request->force) {
        return cs_fail(store->context, COSHIFT_BAD_USAGE,
                       "%s holds %d runs of other settings, data or versions. Choose another "
                       "folder with -o, add --force to start afresh, or add --resume --force to "
                       "keep them and use the runs that fit",
                       store->folder, strangers);
    }
    return request->force && !request->resume ? COSHIFT_OK : check_builds(store, request);
}

/* A failed run is tried again, since its cause may have passed. */
static bool keep_stored(const cs_store *store, int run, bool afresh) {
    if (!cs_store_has(store, run)) {
        return false;
    }
    cs_arena arena = {0};
    cs_record record = {0};
    const bool sound = !afresh && cs_store_load(store, &arena, run, &record) == COSHIFT_OK;
    if (!afresh && !sound) {
        cs_remark(store->context, "%s; the run is made again",
                  coshift_context_error(store->context));
    }
    const bool keep = sound && record.error == NULL && !cs_store_is_outdated(store, run, &record);
    const char *path = cs_store_path(&arena, store, run);
    if (!keep && path != NULL) {
        unlink(path);
    }
    cs_arena_free(&arena);
    return keep;
}

/* Replicate by replicate, so that a study that is cut short has as much of each cell. */
static coshift_status list_runs(cs_study *study, const cs_study_request *request, int **runs,
                                int *count) {
    const cs_design *design = &study->design;
    coshift_context *context = study->store.context;
    *runs = CS_NEW(&study->arena, int, design->n_runs);
    CS_TRY(cs_check_arena(context, &study->arena));
    int kept = 0;
    for (int replicate = 0; replicate < design->n_replicates; replicate++) {
        for (int cell = 0; cell < design->n_cells; cell++) {
            const int run = cell * design->n_replicates + replicate;
            if (run % request->n_shards != request->shard || study->store.original[cell] != cell) {
                continue;
            }
            if (keep_stored(&study->store, run, request->force && !request->resume)) {
                kept++;
            } else {
                (*runs)[(*count)++] = run;
            }
        }
    }
    if (kept > 0) {
        cs_remark(context, "%d runs are already stored in %s; %d are left", kept,
                  study->store.folder, *count);
    }
    return COSHIFT_OK;
}

static void tell_warnings(coshift_context *context, const cs_tables *tables) {
    int first = 0;
    int n_warned = 0;
    for (int run = tables->study.n_runs - 1; run >= 0; run--) {
        if (tables->records[run].warnings != NULL) {
            first = run;
            n_warned++;
        }
    }
    if (n_warned > 0) {
        cs_say(context, COSHIFT_WARNING,
               "%d of %d runs have warnings, which " CS_RUNS_FILE
               " lists; cell %d, replicate %d: %s",
               n_warned, tables->study.n_runs, tables->study.runs[first].cell + 1,
               tables->study.runs[first].replicate + 1, tables->records[first].warnings);
    }
}

static coshift_status tell_failures(coshift_context *context, const cs_tables *tables) {
    const coshift_study_run *first = NULL;
    int n_failed = 0;
    for (int i = tables->study.n_runs - 1; i >= 0; i--) {
        if (tables->study.runs[i].error != NULL) {
            first = &tables->study.runs[i];
            n_failed++;
        }
    }
    if (first != NULL && n_failed == tables->study.n_runs) {
        return cs_fail(context, COSHIFT_FAILED, "every run failed; the first: %s", first->error);
    }
    if (first != NULL) {
        cs_say(context, COSHIFT_WARNING,
               "%d of %d runs failed, and the means leave them out; cell %d, replicate %d: %s",
               n_failed, tables->study.n_runs, first->cell + 1, first->replicate + 1, first->error);
    }
    return COSHIFT_OK;
}

static coshift_status publish(cs_study *study, const char *folder, cs_output *output) {
    coshift_context *context = study->store.context;
    cs_record *records = CS_NEW(&study->arena, cs_record, study->design.n_runs);
    CS_TRY(cs_check_arena(context, &study->arena));
    for (int run = 0; run < study->design.n_runs; run++) {
        CS_TRY(cs_store_load(&study->store, &study->arena, run, &records[run]));
        if (cs_store_is_outdated(&study->store, run, &records[run])) {
            return cs_fail(context, COSHIFT_BAD_PLUGIN,
                           "the shards used different builds of a plugin; once all have ended, "
                           "run the study with --resume --force and without --shard");
        }
    }
    CS_TRY(cs_tables_make(context, &study->arena, &study->design, records, &study->tables));
    CS_TRY(cs_output_open(context, folder, true, output));
    CS_TRY(cs_tables_write(&study->tables, &output->folder));
    CS_TRY(cs_output_publish(output));
    tell_warnings(context, &study->tables);
    return tell_failures(context, &study->tables);
}

static coshift_status finish(cs_study *study, const cs_study_request *request) {
    const int lock = cs_store_lock(&study->store);
    for (int run = 0; run < study->design.n_runs; run++) {
        study->n_missing += !cs_store_has(&study->store, run);
    }
    coshift_status status = COSHIFT_OK;
    if (study->n_missing == 0) {
        cs_output output = {0};
        status = publish(study, request->folder, &output);
        cs_output_close(&output);
    } else if (request->n_shards == 1) {
        status =
            cs_fail(study->store.context, COSHIFT_FAILED,
                    "%d runs were not stored; run the study again to make them", study->n_missing);
    }
    cs_store_unlock(lock);
    return status;
}

static coshift_status plan_study(coshift_context *context, const cs_config *config,
                                 const char *folder, cs_study *study) {
    CS_TRY(cs_design_make(context, config, &study->design));
    return cs_store_make(context, &study->arena, &study->design, folder, &study->store);
}

coshift_status cs_study_run(coshift_context *context, coshift_status status,
                            const cs_config *config, const cs_study_request *request,
                            cs_study *study) {
    const cs_messenger *messenger = request->messenger;
    study->store.context = context;
    if (status == COSHIFT_OK) {
        status = plan_study(context, config, request->folder, study);
    }
    if (messenger != NULL && messenger->rank > 0) {
        cs_queue_follow(context, &study->store, messenger, status);
        return COSHIFT_OK;
    }
    int *runs = NULL;
    int count = 0;
    if (status == COSHIFT_OK) {
        status = open_store(study, request);
    }
    if (status == COSHIFT_OK) {
        status = list_runs(study, request, &runs, &count);
    }
    const coshift_status worked = cs_queue_lead(&study->store, runs, count, messenger);
    CS_TRY(status);
    if (worked == COSHIFT_INTERRUPTED) {
        return cs_fail(context, worked,
                       "interrupted; the finished runs are kept, and --resume goes on from them");
    }
    CS_TRY(worked);
    return finish(study, request);
}

void cs_study_free(cs_study *study) {
    cs_design_free(&study->design);
    cs_arena_free(&study->arena);
}
