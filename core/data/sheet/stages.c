#include "data/sheet/stages.h"

coshift_status cs_sheet_interpret(cs_observations *seen, cs_sheet *sheet) {
    static coshift_status (*const on_sheet[])(cs_observations *, cs_sheet *) = {
        cs_sheet_join_stacked_times, cs_sheet_choose_table, cs_sheet_choose_side,
        cs_sheet_unpack_keys, cs_sheet_admit_measures};
    static coshift_status (*const on_frame[])(cs_frame *) = {
        cs_frame_find_header,  cs_frame_find_rows,      cs_frame_name_columns,
        cs_frame_report_rows,  cs_frame_apply_settings, cs_frame_find_times,
        cs_frame_guess_layout, cs_frame_find_keys,      cs_frame_find_staggered,
        cs_frame_find_values,  cs_frame_report_roles,   cs_frame_choose_decimal,
        cs_frame_observe,      cs_frame_find_sentinels, cs_frame_unify_units,
        cs_frame_compare_signs};
    for (int i = 0; i < CS_COUNT(on_sheet); i++) {
        CS_TRY(on_sheet[i](seen, sheet));
        CS_TRY(cs_check_interrupt(seen->context));
    }
    cs_frame frame = {
        .seen = seen, .sheet = sheet, .restated_time = -1, .first_observation = seen->count};
    frame.rows = CS_NEW(&seen->arena, int, sheet->n_rows);
    for (int i = 0; i < CS_COUNT(on_frame); i++) {
        CS_TRY(cs_check_arena(seen->context, &seen->arena));
        CS_TRY(on_frame[i](&frame));
        CS_TRY(cs_check_interrupt(seen->context));
    }
    return COSHIFT_OK;
}
