#include "simulate/roughness.h"

#include "config/options.h"

#include <coshift/kit/random_gsl.h>

#include <gsl/gsl_randist.h>
#include <limits.h>

/* Each kind has streams of its own, so that a grid which varies one leaves all else as it was. */
#define OUTLIER_STREAMS UINT64_C(0x53494d4f00000000)
#define TAIL_STREAMS UINT64_C(0x53494d5400000000)
#define SEASON_STREAMS UINT64_C(0x53494d5000000000)

static const coshift_option options[] = {
    {"outliers.share", COSHIFT_NUMBER, "0.01", "[0, 1]", "the chance that a value is an outlier"},
    {"outliers.size", COSHIFT_NUMBER, "5", "[0, 1e100]", "how far an outlier is moved"},
    {"heavy_tails.degrees_of_freedom", COSHIFT_NUMBER, "3", "[1, 1e6]", "of added Student noise"},
    {"heavy_tails.scale", COSHIFT_NUMBER, "0.5", "[0, 1e100]", "of that noise"},
    {"season.period", COSHIFT_NUMBER, "12", "[2, 1e7]", "the times in a cycle"},
    {"season.amplitude", COSHIFT_NUMBER, NULL, "[0, 1e100]", "of a sine added to real values"},
    {"season.loss", COSHIFT_NUMBER, NULL, "[0, 1]", "the share of a count lost at the trough"},
    {"drift.slope", COSHIFT_NUMBER, NULL, "[-1e100, 1e100]", "added to real values at each step"},
    {"drift.loss", COSHIFT_NUMBER, NULL, "[0, 1]", "the share of a count lost by the last time"},
    {0}};

static bool is_asked(const cs_value *simulate, const char *key) {
    const cs_value *value = cs_value_get(simulate, key);
    return value != NULL && value->kind != CS_NULL;
}

static double number_or_zero(const cs_value *resolved, const char *name) {
    return cs_option_count(resolved, name) > 0 ? cs_option_number(resolved, name, 0) : 0;
}

static coshift_status need_either(coshift_context *context, const cs_value *simulate,
                                  const char *key, const char *for_reals) {
    const cs_value *map = cs_value_get(simulate, key);
    if (is_asked(simulate, key) && !is_asked(map, for_reals) && !is_asked(map, "loss")) {
        return cs_value_fail(context, map,
                             "simulate.%s needs %s for real values, or loss for counts", key,
                             for_reals);
    }
    return COSHIFT_OK;
}

coshift_status cs_roughness_read(coshift_context *context, cs_arena *arena,
                                 const cs_value *simulate, cs_roughness *roughness) {
    static const char *const keys[] = {CS_ROUGHNESS_KEYS};
    cs_value *asked = cs_value_new(arena, CS_MAP, NULL, simulate);
    for (int i = 0; i < CS_COUNT(keys); i++) {
        if (is_asked(simulate, keys[i])) {
            cs_value_append(arena, asked, cs_value_clone(arena, cs_value_get(simulate, keys[i])));
        }
    }
    CS_TRY(cs_check_arena(context, arena));
    cs_value *all = NULL;
    CS_TRY(cs_options_resolve(context, arena, options, asked, "simulate", &all));
    CS_TRY(need_either(context, simulate, "season", "amplitude"));
    CS_TRY(need_either(context, simulate, "drift", "slope"));
    *roughness = (cs_roughness){
        .given = asked->count > 0 ? simulate : NULL,
        .outlier_share = is_asked(simulate, "outliers") ? number_or_zero(all, "outliers.share") : 0,
        .outlier_size = number_or_zero(all, "outliers.size"),
        .tail_degrees = number_or_zero(all, "heavy_tails.degrees_of_freedom"),
        .tail_scale =
            is_asked(simulate, "heavy_tails") ? number_or_zero(all, "heavy_tails.scale") : 0,
        .period = number_or_zero(all, "season.period"),
        .amplitude = number_or_zero(all, "season.amplitude"),
        .season_loss = number_or_zero(all, "season.loss"),
        .slope = number_or_zero(all, "drift.slope"),
        .drift_loss = number_or_zero(all, "drift.loss")};
    return COSHIFT_OK;
}

/* Whole numbers from 0 up that vary within a regime, as real values without noise do not. */
static bool holds_counts(const cs_truth *truth, const cs_table *table) {
    bool varies = false;
    bool all_zero = true;
    for (int i = 0; i < table->n_series; i++) {
        const double *values = table->values[(ptrdiff_t)i * table->n_dims];
        const coshift_order order = truth->orders[i];
        for (int t = 0, block = 0; t < table->n_times; t++) {
            if (values[t] < 0 || values[t] > UINT_MAX || values[t] > floor(values[t])) {
                return false;
            }
            block += t == coshift_block_end(order, block, table->n_times);
            varies = varies || values[t] > values[coshift_block_start(order, block)];
            all_zero = all_zero && values[t] == 0;
        }
    }
    return varies || all_zero;
}

static coshift_status check_suits(coshift_context *context, const cs_roughness *rough, bool counts,
                                  int n_dims) {
    const struct {
        bool refused;
        const char *key;
        const char *reason;
    } rules[] = {
        {counts && rough->tail_scale > 0, "heavy_tails",
         "Student noise would not leave them whole"},
        {counts && rough->amplitude > 0, "season", "they take loss in place of amplitude"},
        {counts && rough->slope != 0, "drift", "they take loss in place of slope"},
        {counts && rough->outlier_share > 0 && n_dims > 1, "outliers",
         "an outlier could exceed their trials or exposure"},
        {!counts && rough->season_loss > 0, "season", "they take amplitude in place of loss"},
        {!counts && rough->drift_loss > 0, "drift", "they take slope in place of loss"}};
    for (int i = 0; i < CS_COUNT(rules); i++) {
        if (rules[i].refused) {
            return cs_value_fail(context, cs_value_get(rough->given, rules[i].key),
                                 "simulate.%s: the kernel simulates %s, and %s", rules[i].key,
                                 counts ? "counts" : "real values", rules[i].reason);
        }
    }
    return COSHIFT_OK;
}

/* Losing each event with some chance leaves a Poisson or binomial count one of its kind. */
static void add_season_and_drift(const cs_roughness *rough, coshift_random random, int n_times,
                                 double *values) {
    const gsl_rng rng = coshift_gsl_rng(&random);
    const double phase = coshift_uniform(&random);
    for (int t = 0; t < n_times; t++) {
        const double wave = sin(2 * M_PI * (t / rough->period + phase));
        const double kept =
            (1 - rough->season_loss * (1 - wave) / 2) * (1 - rough->drift_loss * t / (n_times - 1));
        if (kept < 1 && !isnan(values[t])) {
            values[t] = gsl_ran_binomial(&rng, kept, (unsigned)values[t]);
        }
        values[t] += rough->amplitude * wave + rough->slope * t;
    }
}

static void add_tails(const cs_roughness *rough, coshift_random random, int n_times,
                      double *values) {
    const gsl_rng rng = coshift_gsl_rng(&random);
    for (int t = 0; rough->tail_scale > 0 && t < n_times; t++) {
        values[t] += rough->tail_scale * gsl_ran_tdist(&rng, rough->tail_degrees);
    }
}

/* Every time draws its sign, so that a larger share keeps the outliers of a smaller one. */
static void add_outliers(const cs_roughness *rough, bool counts, coshift_random random, int n_times,
                         double *values) {
    for (int t = 0; t < n_times; t++) {
        const double sign = coshift_uniform(&random) < 0.5 ? -1 : 1;
        if (coshift_uniform(&random) < rough->outlier_share) {
            values[t] += counts ? ceil(rough->outlier_size) : sign * rough->outlier_size;
        }
    }
}

coshift_status cs_roughness_add(coshift_context *context, const cs_roughness *roughness,
                                uint64_t seed, const cs_truth *truth, cs_table *table) {
    if (roughness->given == NULL) {
        return COSHIFT_OK;
    }
    const bool counts = holds_counts(truth, table);
    CS_TRY(check_suits(context, roughness, counts, table->n_dims));
    const int n = table->n_times;
    /* Further dimensions of counts are their sizes. */
    for (int row = 0; row < table->n_series * table->n_dims; row += counts ? table->n_dims : 1) {
        CS_TRY(cs_check_interrupt(context));
        double *values = table->values[row];
        const uint64_t own = (uint64_t)row;
        add_season_and_drift(roughness, coshift_random_stream(seed, SEASON_STREAMS + own), n,
                             values);
        add_tails(roughness, coshift_random_stream(seed, TAIL_STREAMS + own), n, values);
        add_outliers(roughness, counts, coshift_random_stream(seed, OUTLIER_STREAMS + own), n,
                     values);
    }
    return COSHIFT_OK;
}
