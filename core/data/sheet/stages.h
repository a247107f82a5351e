/* From a sheet to observations. Each stage is a file that calls no other stage. They share only the
 * cells, and frame.h, keyset.h, labels.h, survey.h and words.h. */
#ifndef CS_STAGES_H
#define CS_STAGES_H

#include "data/sheet/frame.h"

/* Runs the stages below, in their order. */
coshift_status cs_sheet_interpret(cs_observations *seen, cs_sheet *sheet);

/* These cut the sheet down to one plain table. */
coshift_status cs_sheet_join_stacked_times(cs_observations *seen, cs_sheet *sheet); /* stacked.c */
coshift_status cs_sheet_choose_table(cs_observations *seen, cs_sheet *sheet);       /* tables.c */
coshift_status cs_sheet_choose_side(cs_observations *seen, cs_sheet *sheet);        /* sides.c */
coshift_status cs_sheet_unpack_keys(cs_observations *seen, cs_sheet *sheet);        /* packed.c */
coshift_status cs_sheet_admit_measures(cs_observations *seen, cs_sheet *sheet);     /* measures.c */

/* These fill in the frame. */
coshift_status cs_frame_find_header(cs_frame *frame);    /* header.c */
coshift_status cs_frame_find_rows(cs_frame *frame);      /* body.c */
coshift_status cs_frame_name_columns(cs_frame *frame);   /* columns.c */
coshift_status cs_frame_report_rows(cs_frame *frame);    /* skipped.c */
coshift_status cs_frame_apply_settings(cs_frame *frame); /* settings.c */
coshift_status cs_frame_find_times(cs_frame *frame);     /* times.c */
coshift_status cs_frame_guess_layout(cs_frame *frame);   /* layout.c */
coshift_status cs_frame_find_keys(cs_frame *frame);      /* keys.c */
coshift_status cs_frame_find_staggered(cs_frame *frame); /* staggered.c */
coshift_status cs_frame_find_values(cs_frame *frame);    /* roles.c */
coshift_status cs_frame_report_roles(cs_frame *frame);   /* account.c */

/* These read its values. */
coshift_status cs_frame_choose_decimal(cs_frame *frame); /* decimal.c */
coshift_status cs_frame_observe(cs_frame *frame);        /* values.c */
coshift_status cs_frame_find_sentinels(cs_frame *frame); /* sentinels.c */
coshift_status cs_frame_unify_units(cs_frame *frame);    /* scales.c */
coshift_status cs_frame_compare_signs(cs_frame *frame);  /* signs.c */

#endif
