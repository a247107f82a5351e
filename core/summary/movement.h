/* What moved at one of a series' changes, judged from the regimes on both sides. */
#ifndef CS_MOVEMENT_H
#define CS_MOVEMENT_H

#include "model/model.h"

/* Sets moved, parameter, before, after and size, for the change of that index among the series'
 * own. */
void cs_find_movement(const cs_model *model, const coshift_result *result, int series, int index,
                      coshift_shift *shift);

#endif
