/* The parameter that moved is the one whose estimates differ by the most standard errors. A spread
 * counts half: a crash that is followed by calm is a crash. */
#include "summary/movement.h"

#include "summary/models.h"

#include <gsl/gsl_cdf.h>
#include <string.h>

typedef enum aspect { LEVEL, SLOPE, SPREAD, RATE, JUMP, OTHER } aspect;
static const char *const aspect_names[] = {"level", "slope", "spread", "rate", "level"};

/* The names that docs/plugin-abi.md suggests for a kernel's parameters. */
static const struct {
    const char *name;
    aspect meaning;
    bool relative;
} vocabulary[] = {{"mean", LEVEL, false},
                  {"level", LEVEL, false},
                  {"jump", JUMP, false},
                  {"relative_jump", JUMP, true},
                  {"slope", SLOPE, false},
                  {"drift", SLOPE, false},
                  {"growth", SLOPE, true},
                  {"sd", SPREAD, false},
                  {"volatility", SPREAD, false},
                  {"relative_sd", SPREAD, true},
                  {"relative_volatility", SPREAD, true},
                  {"rate", RATE, true},
                  {"probability", RATE, true},
                  {"reproduction_number", RATE, true}};

typedef struct reading {
    int parameter;
    aspect meaning;
    bool relative; /* it does not follow the data's units */
} reading;

typedef struct move {
    reading what;
    double before;
    double after;
    double error; /* of their difference */
    double score;
} move;

/* The dimension in a name such as "mean[price]", or else the first. */
static int dimension_of(const coshift_series *series, const char *name) {
    const char *bracket = strchr(name, '[');
    for (int dim = 1; bracket != NULL && dim < series->n_dims; dim++) {
        const size_t length = strlen(series->dim_names[dim]);
        if (strncmp(bracket + 1, series->dim_names[dim], length) == 0 &&
            strcmp(bracket + 1 + length, "]") == 0) {
            return dim;
        }
    }
    return 0;
}

static reading read_parameter(const coshift_result *result, const char *name) {
    const size_t length = strcspn(name, "[");
    reading found = {cs_find_parameter(result, name), OTHER, true};
    for (int k = 0; k < CS_COUNT(vocabulary); k++) {
        if (strlen(vocabulary[k].name) == length &&
            strncmp(name, vocabulary[k].name, length) == 0) {
            found.meaning = vocabulary[k].meaning;
            found.relative = vocabulary[k].relative;
        }
    }
    return found;
}

/* The two regimes that meet at a change, in one dimension of the series. */
typedef struct sides {
    const coshift_interval *before;
    const coshift_interval *after;
    const double *values;
    const double *fitted;
    int start; /* of the regime before */
    int time;
    int n_times;
    double width; /* of an interval, in standard errors */
    int slope;    /* the parameters of these meanings, or -1 */
    int spread;
} sides;

static double error_of(const sides *self, coshift_interval interval) {
    return (interval.upper - interval.lower) / self->width;
}

/* A walk's level is its value, and the error of a jump is that of an ordinary step. Returns the
 * move that the drift would have made. */
static double weigh_jump(const sides *self, move *found) {
    int last = self->time - 1;
    int next = self->time;
    while (last > 0 && isnan(self->values[last])) {
        last--;
    }
    while (next < self->n_times - 1 && isnan(self->values[next])) {
        next++;
    }
    const double unit = found->what.relative ? fabs(self->values[last]) : 1;
    const double step = self->spread >= 0
                            ? fmax(self->before[self->spread].mean, self->after[self->spread].mean)
                            : NAN;
    const double drift = self->slope >= 0 ? self->before[self->slope].mean : 0;
    found->error = unit * step * sqrt(next - last);
    found->before = self->values[last];
    found->after = isnan(found->after) ? NAN : self->values[next];
    return unit * drift * (next - last);
}

static move weigh(const sides *self, reading what) {
    const coshift_interval before = self->before[what.parameter];
    const coshift_interval after = self->after[what.parameter];
    move found = {what, before.mean, after.mean,
                  .error = hypot(error_of(self, before), error_of(self, after))};
    double expected = 0;
    if (what.meaning == JUMP) {
        expected = weigh_jump(self, &found);
    } else if (what.meaning == LEVEL && self->slope >= 0) {
        /* A line's level is at its start, so the one before is carried on to the change. */
        const double *last = self->fitted + self->time - 1;
        found.before = self->time - self->start > 1 ? 2 * last[0] - last[-1] : last[0];
    }
    found.score = fabs(found.after - found.before - expected) / found.error;
    if (what.meaning == SPREAD) {
        /* Spreads are compared by their ratio, whose log is nearly Normal. */
        found.error =
            hypot(log(before.upper / before.lower), log(after.upper / after.lower)) / self->width;
        found.score = fabs(log(after.mean / before.mean)) / found.error / 2;
    }
    return found;
}

static double interval_width(const coshift_result *result) {
    return 2 * gsl_cdf_ugaussian_Pinv((1 + result->interval_probability) / 2);
}

static sides sides_of(const cs_model *model, const coshift_result *result, int series, int index,
                      int dim) {
    const coshift_regimes *regimes = &result->regimes[series];
    const coshift_series *data = model->panel->series[series];
    const coshift_interval *before = regimes->fit.intervals + (int64_t)index * result->n_parameters;
    sides self = {.before = before,
                  .after = before + result->n_parameters,
                  .values = data->values[dim],
                  .fitted = regimes->fit.fitted + (int64_t)dim * model->n_times,
                  .start = index > 0 ? regimes->changes[index - 1].time : 0,
                  .time = regimes->changes[index].time,
                  .n_times = model->n_times,
                  .width = interval_width(result),
                  .slope = -1,
                  .spread = -1};
    const char *name = NULL;
    for (int p = 0; (name = cs_own_parameter(&model->series[series], p)) != NULL; p++) {
        if (dimension_of(data, name) == dim) {
            const reading what = read_parameter(result, name);
            self.slope = what.meaning == SLOPE ? what.parameter : self.slope;
            self.spread = what.meaning == SPREAD ? what.parameter : self.spread;
        }
    }
    return self;
}

static bool has_known_parameter(const coshift_result *result, const cs_model_series *own) {
    for (int p = 0; cs_own_parameter(own, p) != NULL; p++) {
        if (read_parameter(result, cs_own_parameter(own, p)).meaning != OTHER) {
            return true;
        }
    }
    return false;
}

/* Its score is negative if no parameter can be compared. */
static move largest_move(const cs_model *model, const coshift_result *result, int series,
                         int index) {
    const cs_model_series *own = &model->series[series];
    const bool any_known = has_known_parameter(result, own);
    move best = {.score = -1};
    for (int dim = 0; dim < model->panel->n_dims; dim++) {
        const sides self = sides_of(model, result, series, index, dim);
        const char *name = NULL;
        for (int p = 0; (name = cs_own_parameter(own, p)) != NULL; p++) {
            if (dimension_of(model->panel->series[series], name) == dim) {
                const move found = weigh(&self, read_parameter(result, name));
                const bool counts = found.what.meaning != OTHER || !any_known;
                best = counts && found.score > best.score ? found : best;
            }
        }
    }
    return best;
}

void cs_find_movement(const cs_model *model, const coshift_result *result, int series, int index,
                      coshift_shift *shift) {
    if (result->regimes[series].fit.intervals == NULL) {
        return;
    }
    const move best = largest_move(model, result, series, index);
    if (best.score < 0) {
        return;
    }
    const char *name = result->parameter_names[best.what.parameter];
    const int dim = dimension_of(model->panel->series[series], name);
    const coshift_units_map units = result->units[(int64_t)series * model->panel->n_dims + dim];
    const double width = interval_width(result);
    const bool is_level = best.what.meaning == LEVEL || best.what.meaning == JUMP;
    const double stretch = best.what.relative && !is_level ? 1 : 1 / units.factor;
    shift->parameter = name;
    shift->moved = best.what.meaning != OTHER ? aspect_names[best.what.meaning] : shift->parameter;
    shift->before = is_level ? coshift_in_file_units(units, best.before) : stretch * best.before;
    shift->after = is_level ? coshift_in_file_units(units, best.after) : stretch * best.after;
    const double size = shift->after - shift->before;
    const double scale = best.after != best.before ? size / (best.after - best.before) : stretch;
    const double reach = scale * best.error * width / 2;
    shift->size = (coshift_interval){size, size - reach, size + reach};
    if (best.what.meaning == SPREAD) {
        /* The larger spread holds most of the doubt. */
        const double ratio = exp(best.error * width / 2);
        const double larger = fmax(shift->before, shift->after);
        const double less = larger - larger / ratio;
        const double more = larger * ratio - larger;
        shift->size.lower = size - (size > 0 ? less : more);
        shift->size.upper = size + (size > 0 ? more : less);
    }
}
