#include "prepare/prepare.h"

#include "prepare/step.h"

#include <coshift/random.h>

#include <math.h>
#include <string.h>

#define OPTIONS(...) ((const coshift_option[]){__VA_ARGS__, {0}})
#define NAMES (COSHIFT_TEXT | COSHIFT_OR_LIST | COSHIFT_REQUIRED)

typedef struct step_kind {
    const char *name;
    cs_step_action *action;
    const coshift_option *options; /* a bare value is for the first */
} step_kind;

static const step_kind kinds[] = {
    {"select", cs_step_select, OPTIONS({"series", NAMES, NULL, NULL, "the series to keep"})},
    {"exclude", cs_step_exclude, OPTIONS({"series", NAMES, NULL, NULL, "the series to drop"})},
    {"rename", cs_step_rename,
     OPTIONS({"names", COSHIFT_TEXT | COSHIFT_OR_MAP | COSHIFT_REQUIRED, NULL, NULL,
              "a mapping from old names to new"})},
    {"combine", cs_step_combine,
     OPTIONS({"by", COSHIFT_CHOICE, "sum", "sum|mean", "how to join series that share a name"})},
    {"largest", cs_step_largest,
     OPTIONS({"count", COSHIFT_INTEGER | COSHIFT_REQUIRED, NULL, "[1, inf)", "how many to keep"},
             {"by", COSHIFT_CHOICE, "sum", "sum|mean|max|last", "what makes a series large"})},
    {"drop_sparse", cs_step_drop_sparse,
     OPTIONS(
         {"max_missing", COSHIFT_NUMBER, "0.5", "[0, 1]", "the largest share of missing values"},
         {"max_zero", COSHIFT_NUMBER, "1", "[0, 1]", "the largest share of zeros"},
         {"min_total", COSHIFT_NUMBER, NULL, NULL, "the least sum"})},
    {"window", cs_step_window,
     OPTIONS({"from", COSHIFT_TEXT, NULL, NULL, "the first time"},
             {"to", COSHIFT_TEXT, NULL, NULL, "the last time"})},
    {"difference", cs_step_difference,
     OPTIONS({"lag", COSHIFT_INTEGER, "1", "[1, 10000000]", "how many steps back to subtract"})},
    {"log", cs_step_log, OPTIONS({"offset", COSHIFT_NUMBER, "0", NULL, "added first"})},
    {"clip", cs_step_clip,
     OPTIONS({"min", COSHIFT_NUMBER, NULL, NULL, "the least value"},
             {"max", COSHIFT_NUMBER, NULL, NULL, "the largest value"},
             {"to", COSHIFT_CHOICE, "bound", "bound|missing", "what a value outside becomes"})},
    {"fill", cs_step_fill,
     OPTIONS(
         {"with", COSHIFT_TEXT | COSHIFT_REQUIRED, NULL, NULL, "a number, previous or linear"},
         {"ends", COSHIFT_BOOLEAN, "true", NULL, "also put the number outside a series' span"})},
    {"rolling_mean", cs_step_rolling_mean,
     OPTIONS({"width", COSHIFT_INTEGER | COSHIFT_REQUIRED, NULL, "[1, 10000000]",
              "how many times to average"})},
    {"round", cs_step_round, NULL},
    {"scale_to", cs_step_scale_to,
     OPTIONS({"total", COSHIFT_NUMBER | COSHIFT_REQUIRED, NULL, "(0, inf)", "each series' sum"})},
    {"subsample", cs_step_subsample,
     OPTIONS({"total", COSHIFT_INTEGER | COSHIFT_REQUIRED, NULL, "[1, 10000000]",
              "how many of each series' events to keep"})},
    {"season", cs_step_season,
     OPTIONS({"period", COSHIFT_INTEGER | COSHIFT_OR_AUTO, "auto", "[2, 10000000]",
              "the times in a cycle; auto asks the calendar, or else searches"})},
    {"outliers", cs_step_outliers,
     OPTIONS({"distance", COSHIFT_NUMBER, "4", "[2, inf)",
              "how far from the running median a value may lie, in local noise scales"})}};

void cs_step_say(const cs_step *step, coshift_level level, const char *format, ...) {
    char line[CS_ERROR_SIZE];
    CS_FORMAT_ARGUMENTS(line, format);
    cs_say(step->context, level, "%s: %s", step->name, line);
}

coshift_status cs_step_fail(const cs_step *step, const char *format, ...) {
    char line[CS_ERROR_SIZE];
    CS_FORMAT_ARGUMENTS(line, format);
    if (step->options == NULL) {
        return cs_fail(step->context, COSHIFT_BAD_DATA, "%s: %s", step->name, line);
    }
    return cs_value_fail(step->context, step->options, "%s: %s", step->name, line);
}

coshift_status cs_step_track_units(const cs_step *step) {
    cs_table *table = step->table;
    coshift_units_map *units = CS_NEW(&table->arena, coshift_units_map, cs_step_n_rows(step));
    CS_TRY(cs_check_arena(step->context, &table->arena));
    for (int row = 0; row < cs_step_n_rows(step); row++) {
        units[row] = cs_table_units(table, row);
    }
    table->units = units;
    return COSHIFT_OK;
}

cs_row_summary cs_summarise_row(const cs_table *table, int row) {
    cs_row_summary summary = {.max = -INFINITY};
    for (int t = table->n_history; t < table->n_times; t++) {
        const double value = table->values[row][t];
        if (!isnan(value)) {
            summary.count++;
            summary.n_zeros += value == 0;
            summary.sum += value;
            summary.max = fmax(summary.max, value);
            summary.last = value;
        }
    }
    return summary;
}

static const step_kind *kind_named(const char *name) {
    for (int i = 0; i < CS_COUNT(kinds); i++) {
        if (strcmp(name, kinds[i].name) == 0) {
            return &kinds[i];
        }
    }
    return NULL;
}

/* What the options' declarations cannot say. */
static coshift_status check_together(const cs_step *step) {
    const cs_value *with = cs_value_get(step->options, "with");
    const cs_value *names = cs_value_get(step->options, "names");
    double number = 0;
    if (with != NULL && !cs_value_number(with, &number) && strcmp(with->text, "previous") != 0 &&
        strcmp(with->text, "linear") != 0) {
        return cs_step_fail(step, "give a number, previous or linear, not '%s'", with->text);
    }
    if (names != NULL && names->kind != CS_MAP) {
        return cs_step_fail(step, "give a mapping, such as {old name: new name}");
    }
    const double least = cs_step_number(step, "min");
    const double most = cs_step_number(step, "max");
    if (strcmp(step->name, "clip") == 0 && ((isnan(least) && isnan(most)) || least > most)) {
        return cs_step_fail(step, "give min, max or both, with min at most max");
    }
    if (strcmp(step->name, "window") == 0 &&
        cs_option_count(step->options, "from") + cs_option_count(step->options, "to") == 0) {
        return cs_step_fail(step, "give from, to or both");
    }
    return COSHIFT_OK;
}

static cs_value *single(cs_arena *arena, const char *key, cs_value *item, const cs_value *place) {
    cs_value *map = cs_value_new(arena, CS_MAP, NULL, place);
    cs_value_put(arena, map, key, item);
    return map;
}

static coshift_status resolve_step(coshift_context *context, cs_arena *arena, const cs_value *spec,
                                   cs_value **resolved) {
    if (spec->kind != CS_SCALAR && (spec->kind != CS_MAP || spec->count != 1)) {
        return cs_value_fail(context, spec,
                             "prepare: each item must be one step, such as '- log' or '- clip: "
                             "{min: 0}'");
    }
    const cs_value *given = spec->kind == CS_MAP ? spec->items[0] : NULL;
    const char *name = given != NULL ? given->key : spec->text;
    const step_kind *kind = kind_named(name);
    if (kind == NULL) {
        const char *known[CS_COUNT(kinds) + 1] = {NULL};
        for (int i = 0; i < CS_COUNT(kinds); i++) {
            known[i] = kinds[i].name;
        }
        return cs_value_fail(context, spec, "prepare: unknown step '%s'; %s",
                             cs_excerpt(arena, name), cs_suggest(arena, name, known));
    }
    const coshift_option *first = kind->options;
    /* "log: true" is a natural way to write a step that needs no value. */
    if (given == NULL || given->kind == CS_NULL ||
        (given->kind == CS_SCALAR && strcmp(given->text, "true") == 0 &&
         (first == NULL || first->default_value != NULL))) {
        given = cs_value_new(arena, CS_MAP, NULL, spec);
    } else if (first == NULL) {
        if (given->kind != CS_MAP || given->count > 0) {
            return cs_value_fail(context, given, "%s takes no options", name);
        }
    } else {
        const cs_value *inner = cs_value_get(given, first->name);
        const bool free_keys =
            (first->type & COSHIFT_OR_MAP) != 0 && (inner == NULL || inner->kind != CS_MAP);
        if (given->kind != CS_MAP || free_keys) {
            given = single(arena, first->name, cs_value_clone(arena, given), spec);
        }
    }
    CS_TRY(cs_check_arena(context, arena));
    cs_value *options = NULL;
    CS_TRY(cs_options_resolve(context, arena, kind->options, given, name, &options));
    *resolved = single(arena, kind->name, options, spec);
    return check_together(&(cs_step){.context = context, .name = name, .options = options});
}

bool cs_prepare_has(const cs_value *resolved, const char *name) {
    for (int i = 0; i < resolved->count; i++) {
        if (cs_value_get(resolved->items[i], name) != NULL) {
            return true;
        }
    }
    return false;
}

static coshift_status add_steps(coshift_context *context, cs_arena *arena, const cs_value *steps,
                                bool once, cs_value *resolved) {
    if (steps != NULL && steps->kind != CS_LIST && steps->kind != CS_NULL) {
        return cs_value_fail(context, steps,
                             "%s must be a list of steps, such as [log, difference]",
                             once ? "clean" : "prepare");
    }
    for (int i = 0; steps != NULL && i < steps->count; i++) {
        cs_value *step = NULL;
        CS_TRY(resolve_step(context, arena, steps->items[i], &step));
        CS_TRY(cs_check_arena(context, arena));
        if (step != NULL && !(once && cs_prepare_has(resolved, step->items[0]->key))) {
            cs_value_append(arena, resolved, step);
        }
    }
    return cs_check_arena(context, arena);
}

coshift_status cs_prepare_resolve(coshift_context *context, cs_arena *arena, const cs_value *steps,
                                  const cs_value *clean, cs_value **resolved) {
    *resolved = cs_value_new(arena, CS_LIST, NULL, steps);
    CS_TRY(add_steps(context, arena, steps, false, *resolved));
    return add_steps(context, arena, clean, true, *resolved);
}

static coshift_status refuse_overflow(const cs_step *step) {
    const cs_table *table = step->table;
    for (int row = 0; row < cs_step_n_rows(step); row++) {
        for (int t = 0; t < table->n_times; t++) {
            if (isinf(table->values[row][t])) {
                return cs_step_fail(step, "series '%s' becomes too large at %s",
                                    cs_step_row_name(step, row), table->time_labels[t]);
            }
        }
    }
    return COSHIFT_OK;
}

static coshift_status perform(cs_step step, cs_step_action *action) {
    cs_arena scratch = {0};
    step.scratch = &scratch;
    coshift_status status = action(&step);
    status = status == COSHIFT_OK ? refuse_overflow(&step) : status;
    status = status == COSHIFT_OK ? cs_check_arena(step.context, &scratch) : status;
    cs_arena_free(&scratch);
    return status;
}

static cs_step_action *action_of(const cs_value *resolved, int index) {
    return kind_named(resolved->items[index]->items[0]->key)->action;
}

static bool cleans(cs_step_action *action) {
    return action == cs_step_season || action == cs_step_outliers;
}

static coshift_status perform_some(cs_step step, const cs_value *resolved, int from, int to) {
    for (int i = from; i < to; i++) {
        step.options = resolved->items[i]->items[0];
        step.name = step.options->key;
        CS_TRY(perform(step, action_of(resolved, i)));
        if (!cleans(action_of(resolved, i))) {
            /* What was taken out before no longer lines up with the table. */
            step.table->seasons = NULL;
            for (int k = 0; k < step.table->n_outliers; k++) {
                step.table->outliers[k].series = step.table->outliers[k].time = -1;
            }
        }
    }
    return COSHIFT_OK;
}

coshift_status cs_prepare_apply(coshift_context *context, const cs_value *resolved, uint64_t seed,
                                cs_table *table) {
    const cs_step step = {.context = context,
                          .name = table->source != NULL ? table->source : "data",
                          .seed = coshift_scramble(seed),
                          .table = table};
    const int count = resolved != NULL ? resolved->count : 0;
    /* Finishing can drop rows, so it comes before the last steps that keep records by row. */
    int cleaning = count;
    while (cleaning > 0 && cleans(action_of(resolved, cleaning - 1))) {
        cleaning--;
    }
    CS_TRY(perform_some(step, resolved, 0, cleaning));
    CS_TRY(perform(step, cs_step_finish));
    return perform_some(step, resolved, cleaning, count);
}
