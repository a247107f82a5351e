/* A kernel's options that are fitted to the whole panel; see COSHIFT_PANEL_FIT. */
#ifndef CS_PANEL_OPTIONS_H
#define CS_PANEL_OPTIONS_H

#include "recursion/evidence.h"

/* Fits those of every candidate, and remakes the series' states under them. workers has one for
 * each thread. */
coshift_status cs_fit_panel_options(cs_model *model, cs_evidence *workers);

#endif
