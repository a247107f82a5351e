/* Tells rows of data from the rest. Rows here are the sheet's. */
#ifndef CS_SURVEY_H
#define CS_SURVEY_H

#include "data/sheet/frame.h"

/* A row's cells, counted. The last three count only in columns of figures. */
typedef struct cs_tally {
    int filled;
    int figures;
    int missing;
    int misfits;
} cs_tally;

/* Sets the kinds of the columns from the frame's rows. */
coshift_status cs_frame_profile(cs_frame *frame);
/* Learns what data looks like from the rows, from `first` on, that hold a number. */
coshift_status cs_frame_survey(cs_frame *frame, int first);
cs_tally cs_tally_row(const cs_frame *frame, int row);
/* Whether the row could be data, perhaps with a mistake in it. A blank row could. */
bool cs_row_fits(const cs_frame *frame, int row);

#endif
