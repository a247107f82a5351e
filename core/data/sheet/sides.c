/* Tables side by side, each with a column of times of its own. */
#include "data/sheet/stages.h"

#include "data/phrase.h"
#include "data/sheet/words.h"

enum { LONGEST_PREAMBLE = 100 };

static bool holds_time(const cs_sheet *sheet, int header, int column) {
    const cs_cell_kind kind = cs_kind(cs_cell(sheet, header + 1, column));
    const char *name = cs_cell(sheet, header, column);
    return cs_kind(name) == CS_WORDS &&
           (kind == CS_DATE || (kind == CS_FIGURE && cs_time_name_score(name) > 0));
}

static bool columns_differ(const cs_sheet *sheet, int header, int left, int right) {
    for (int row = header + 1; row < sheet->n_rows; row++) {
        const char *time = cs_cell(sheet, row, right);
        if (*time != '\0' && cs_kind(time) != CS_WORDS &&
            strcmp(time, cs_cell(sheet, row, left)) != 0) {
            return true;
        }
    }
    return false;
}

/* Fills starts with each table's first column, and gives their number. */
static int find_sides(const cs_observations *seen, const cs_sheet *sheet, int header, int *starts) {
    int count = 0;
    int first_time = -1;
    bool values = false;
    bool differ = false;
    for (int column = 0; column + 1 < sheet->rows[header].length && cs_goes_on(seen, 0); column++) {
        if (!holds_time(sheet, header, column)) {
            values = values || (count > 0 && *cs_cell(sheet, header, column) != '\0');
        } else if (count == 0) {
            first_time = column;
            starts[count++] = 0;
        } else if (values && *cs_cell(sheet, header, column + 1) != '\0' &&
                   (strcmp(cs_cell(sheet, header, column), cs_cell(sheet, header, first_time)) ==
                        0 ||
                    (*cs_cell(sheet, header, column - 1) == '\0' &&
                     *cs_cell(sheet, header + 1, column - 1) == '\0'))) {
            differ = differ || columns_differ(sheet, header, first_time, column);
            starts[count++] = column;
            values = false;
        }
    }
    return differ ? count : cs_min(count, 1);
}

coshift_status cs_sheet_choose_side(cs_observations *seen, cs_sheet *sheet) {
    if (sheet->table == CS_WHOLE_SHEET ||
        (sheet->table == 0 && cs_sheet_option_given(sheet, "time"))) {
        return COSHIFT_OK;
    }
    int *starts = CS_NEW(&seen->arena, int, sheet->widest + 1);
    CS_TRY(cs_check_arena(seen->context, &seen->arena));
    int count = 1;
    for (int header = 0; count < 2 && header + 1 < sheet->n_rows && header < LONGEST_PREAMBLE;
         header++) {
        count = cs_max(1, find_sides(seen, sheet, header, starts));
    }
    if (sheet->table > count) {
        return cs_refuse(seen, 0, "input.table is %d, but it holds %s", sheet->table,
                         cs_counted(&seen->arena, count, "table"));
    }
    if (count > 1) {
        starts[count] = sheet->widest;
        const int chosen = cs_max(sheet->table - 1, 0);
        cs_describe(seen, "table", "%d of %d, in columns %d to %d", chosen + 1, count,
                    starts[chosen] + 1, starts[chosen + 1]);
        if (sheet->table == 0) {
            cs_tell(seen, COSHIFT_WARNING,
                    "it holds %d tables side by side, with different times, and only the first is "
                    "read; input.table: 2 picks the one from column %d",
                    count, starts[1] + 1);
        }
        cs_sheet_keep_columns(sheet, starts[chosen], starts[chosen + 1]);
    }
    return COSHIFT_OK;
}
