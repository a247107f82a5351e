/* Warns of a series whose values differ in their currency or percent sign. The signs are dropped,
 * so a change of unit would pass for a change in the series. */
#include "data/sheet/stages.h"

#include "data/cells/number.h"
#include "data/phrase.h"

#include <math.h>

typedef struct series_signs {
    const cs_observation *first_signed;
    const cs_observation *first_plain;
    bool is_mixed;
} series_signs;

/* NULL for a value without a sign. */
static const char *signed_cell(const cs_frame *frame, const cs_observation *item) {
    return frame->signed_cells[(size_t)(item - frame->seen->items) - frame->first_observation];
}

static const char *sign_of(const cs_frame *frame, const cs_observation *item) {
    return cs_sign_of(signed_cell(frame, item));
}

/* An earlier value of the series that seems to be in another unit, or NULL. Accounts often put a
 * currency on the first row alone, but a plain number among percentages may be a fraction. */
static const cs_observation *find_rival(const cs_frame *frame, const cs_observation *item,
                                        series_signs *series) {
    const bool plain = signed_cell(frame, item) == NULL;
    const cs_observation **first = plain ? &series->first_plain : &series->first_signed;
    *first = *first != NULL ? *first : item;
    if (series->first_signed == NULL) {
        return NULL;
    }
    const char *usual = sign_of(frame, series->first_signed);
    if (plain) {
        return strcmp(usual, "%") == 0 ? series->first_signed : NULL;
    }
    if (strcmp(sign_of(frame, item), usual) != 0) {
        return series->first_signed;
    }
    return strcmp(usual, "%") == 0 ? series->first_plain : NULL;
}

static const char *cite(const cs_frame *frame, const cs_observation *item) {
    cs_observations *seen = frame->seen;
    const char *cell = signed_cell(frame, item);
    return cell != NULL ? cs_format(&seen->arena, "'%s' in %s %d", cs_excerpt(&seen->arena, cell),
                                    seen->place_name, item->place)
                        : cs_format(&seen->arena, "%.12g in %s %d", item->value, seen->place_name,
                                    item->place);
}

coshift_status cs_frame_compare_signs(cs_frame *frame) {
    cs_observations *seen = frame->seen;
    cs_arena *arena = &seen->arena;
    if (frame->signed_cells == NULL) {
        return COSHIFT_OK;
    }
    series_signs *all = CS_NEW(arena, series_signs, (int64_t)seen->series.count * seen->dims.count);
    CS_TRY(cs_check_arena(seen->context, arena));
    const char *example = NULL;
    int n_mixed = 0;
    for (size_t i = frame->first_observation; i < seen->count && cs_goes_on(seen, (int)i); i++) {
        const cs_observation *item = &seen->items[i];
        series_signs *series = &all[(int64_t)item->series * seen->dims.count + item->dim];
        /* 0 is the same in every unit. */
        if (series->is_mixed || isnan(item->value) || item->value == 0) {
            continue;
        }
        const cs_observation *rival = find_rival(frame, item, series);
        series->is_mixed = rival != NULL;
        if (rival != NULL && n_mixed++ == 0) {
            const char *earlier = cite(frame, rival);
            const char *later = cite(frame, item);
            CS_TRY(cs_check_arena(seen->context, arena));
            example =
                cs_format(arena, "series '%s' has %s and %s",
                          cs_excerpt(arena, seen->series.texts[item->series]), earlier, later);
        }
    }
    const char *others = n_mixed > 1 ? cs_format(arena, ", and %d more series mix%s signs",
                                                 n_mixed - 1, n_mixed > 2 ? "" : "es")
                                     : "";
    CS_TRY(cs_check_arena(seen->context, arena));
    if (example != NULL) {
        cs_tell(seen, COSHIFT_WARNING,
                "%s%s. Nothing is converted, so a change of unit will pass for a change in the "
                "series; write each series in one unit",
                example, others);
    }
    return COSHIFT_OK;
}
