/* Puts each series in one unit, where its cells have several such as MiB and GiB. */
#include "data/sheet/stages.h"

#include "data/cells/number.h"
#include "data/cells/unit.h"
#include "data/phrase.h"

#include <math.h>

enum { MOST_UNITS = 8 };

typedef struct series_unit {
    const char *unit; /* NULL for a series of plain numbers */
    const char *cell; /* the first that has a unit */
    bool has_plain;
} series_unit;

typedef struct scaler {
    const cs_frame *frame;
    series_unit *series;
    const char *units[MOST_UNITS]; /* that series are read in */
    int n_units;
} scaler;

static series_unit *series_of(const scaler *self, const cs_observation *item) {
    return &self->series[(size_t)item->series * (size_t)self->frame->seen->dims.count +
                         (size_t)item->dim];
}

/* Series that measure the same thing share a unit, so that they can be added up. */
static const char *shared_unit(scaler *self, const char *unit) {
    for (int i = 0; i < self->n_units; i++) {
        if (strcmp(unit, self->units[i]) == 0 ||
            (!isnan(cs_unit_ratio(unit, self->units[i])) && !cs_unit_is_magnitude(unit) &&
             !cs_unit_is_magnitude(self->units[i]))) {
            return self->units[i];
        }
    }
    if (self->n_units < MOST_UNITS) {
        self->units[self->n_units++] = unit;
    }
    return unit;
}

static void choose_units(scaler *self) {
    const cs_frame *frame = self->frame;
    const cs_observations *seen = frame->seen;
    for (size_t i = frame->first_observation; i < seen->count && cs_goes_on(seen, (int)i); i++) {
        const cs_observation *item = &seen->items[i];
        const char *cell = frame->observed_cells[i - frame->first_observation];
        series_unit *series = series_of(self, item);
        if (isnan(item->value)) {
            continue;
        }
        const char *unit = cs_unit_of(cell);
        series->has_plain = series->has_plain || (*unit == '\0' && item->value != 0);
        if (series->unit == NULL && *unit != '\0' && cs_is_measure(cell)) {
            series->unit = shared_unit(self, unit);
            series->cell = cell;
        }
    }
}

static coshift_status convert(const scaler *self) {
    const cs_frame *frame = self->frame;
    cs_observations *seen = frame->seen;
    bool told[2] = {false, false}; /* [to_plain] */
    for (size_t i = frame->first_observation; i < seen->count && cs_goes_on(seen, (int)i); i++) {
        cs_observation *item = &seen->items[i];
        const series_unit *series = series_of(self, item);
        if (series->unit == NULL || isnan(item->value) || item->value == 0) {
            continue;
        }
        const char *cell = frame->observed_cells[i - frame->first_observation];
        const bool to_plain = series->has_plain && cs_unit_is_magnitude(series->unit);
        const char *unit = to_plain ? "" : series->unit;
        /* Among plain numbers a small letter is an agency's flag, and among units it is a unit. */
        const double ratio =
            cs_unit_ratio(to_plain && !cs_is_measure(cell) ? "" : cs_unit_of(cell), unit);
        item->value *= ratio;
        if (!isfinite(item->value)) {
            return cs_refuse(
                seen, item->place,
                "'%s' and '%s' in series '%s' cannot be put in one unit; correct the file", cell,
                series->cell, cs_excerpt(&seen->arena, seen->series.texts[item->series]));
        }
        /* A lone M or T among plain numbers may be some other mark. */
        if (ratio != 1 && !told[to_plain]) {
            told[to_plain] = true;
            cs_tell(seen, to_plain ? COSHIFT_WARNING : COSHIFT_NOTE,
                    "converted to one scale, so '%s' in %s %d is %.12g%s%s", cell, seen->place_name,
                    item->place, item->value, to_plain ? "" : " ", unit);
        }
    }
    return COSHIFT_OK;
}

coshift_status cs_frame_unify_units(cs_frame *frame) {
    cs_observations *seen = frame->seen;
    if (frame->observed_cells == NULL) {
        return COSHIFT_OK;
    }
    scaler self = {.frame = frame,
                   .series = CS_NEW(&seen->arena, series_unit,
                                    (int64_t)seen->series.count * seen->dims.count)};
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    choose_units(&self);
    if (self.n_units > 0) {
        cs_tell(seen, COSHIFT_NOTE, "read the numbers before the units %s",
                cs_enumerate(&seen->arena, self.units, self.n_units));
    }
    return convert(&self);
}
