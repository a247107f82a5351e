/* Tables one below another. Titles, headers and blank lines cut the sheet into blocks of data, and
 * each block either continues the table before it or starts the next. */
#include "data/sheet/stages.h"

#include "config/options.h"
#include "data/phrase.h"
#include "data/sheet/keyset.h"
#include "data/sheet/words.h"
#include "data/time/moment.h"

#include <math.h>
#include <stdlib.h>

typedef struct row_look {
    int filled;
    int figures;
    int time; /* the column that could hold the row's time, or -1 */
    bool data;
    bool times_across; /* it looks like a header of times */
} row_look;

static row_look look_at(const cs_sheet *sheet, int row) {
    row_look look = {.time = -1};
    int n_dates = 0;
    int n_missing = 0;
    int n_years = 0; /* that follow each other evenly */
    int first_year = -1;
    long year = 0;
    const int length = sheet->rows[row].length;
    for (int column = 0; column < length; column++) {
        const char *cell = cs_cell(sheet, row, column);
        const cs_cell_kind kind = cs_kind(cell);
        if ((kind == CS_DATE && n_dates++ == 0) || (kind == CS_FIGURE && look.filled == 0)) {
            look.time = column;
        }
        if (kind == CS_FIGURE && cs_is_year(cell)) {
            const long before = year;
            year = strtol(cell, NULL, 10);
            n_years += first_year < 0 || labs(year - before) == 1 ||
                       (n_years > 1 && year != before) || labs(year - before) == 5 ||
                       labs(year - before) == 10;
            first_year = first_year < 0 ? column : first_year;
        }
        look.figures += kind == CS_FIGURE || (cs_is_measure(cell) && look.time >= 0);
        look.filled += kind != CS_EMPTY;
        n_missing += kind == CS_MISSING;
    }
    look.time = look.time >= 0 ? look.time : first_year;
    look.data = look.figures > 0 || n_missing > 0 || n_dates > 0;
    const cs_cell_kind corner = cs_kind(cs_cell(sheet, row, 0));
    look.times_across = (corner == CS_WORDS || corner == CS_EMPTY) && n_missing == 0 &&
                        n_years == look.figures && n_years + n_dates >= 2;
    return look;
}

/* Rows of the sheet. A table without a header of its own borrows the head of the one before. */
typedef struct block {
    int head; /* its titles and header start here */
    int head_end;
    int header; /* the last row of several cells in the head, or -1 */
    int first;  /* of the data */
    int end;
    int n_timed; /* rows with a time and a value */
    bool titled; /* its head has more than the header */
    bool apart;  /* a blank line precedes it */
    bool across; /* its header holds times */
} block;

static bool follows_gap(const cs_sheet *sheet, int row) {
    return row == 0 || sheet->rows[row].place > sheet->rows[row - 1].place + 1;
}

/* A row of names whose values are all absent is no header. */
static bool stands_over_values(const cs_sheet *sheet, int header, int row) {
    int balance = 0;
    for (int column = 1; column < sheet->rows[row].length; column++) {
        if (cs_kind(cs_cell(sheet, row, column)) == CS_FIGURE) {
            balance += *cs_cell(sheet, header, column) != '\0' ? 2 : -1;
        }
    }
    return balance >= 0;
}

static block read_block(const cs_observations *seen, const cs_sheet *sheet, int row, bool across) {
    block found = {.head = row, .header = -1, .apart = follows_gap(sheet, row), .across = across};
    for (int n_lines = 0; row < sheet->n_rows && cs_goes_on(seen, row); row++) {
        const row_look look = look_at(sheet, row);
        if (look.data && !look.times_across) {
            break;
        }
        n_lines += look.filled > 0;
        found.apart = found.apart || look.filled == 0;
        found.titled = n_lines > 1 || (n_lines == 1 && found.header < 0 && look.filled < 2);
        if (look.filled >= 2) {
            found.across = look.times_across || (found.header >= 0 && found.across);
            found.header = row;
        }
    }
    if (found.header >= 0 && row < sheet->n_rows && !stands_over_values(sheet, found.header, row)) {
        found.header = -1;
        found.across = across;
        found.titled = true;
    }
    found.head_end = found.first = found.end = row;
    for (; row < sheet->n_rows && cs_goes_on(seen, row); row++) {
        const row_look look = look_at(sheet, row);
        if (row > found.first && (!look.data || follows_gap(sheet, row))) {
            break;
        }
        found.n_timed +=
            found.across
                ? look.figures >= 2
                : look.time >= 0 &&
                      look.figures > (cs_kind(cs_cell(sheet, row, look.time)) == CS_FIGURE);
        found.end = row + 1;
    }
    return found;
}

static bool is_table(const block *found) {
    return found->n_timed >= (found->across ? 1 : found->header >= 0 ? 2 : 3);
}

/* What the row's time spans; CS_UNIT_NUMBER if that is unknown. */
static cs_unit period_of(const cs_sheet *sheet, int row) {
    const char *time = cs_cell(sheet, row, look_at(sheet, row).time);
    cs_moment moment;
    return cs_is_year(time) ? CS_UNIT_YEAR
           : cs_parse_moment(time, CS_PACKED_DATE, &moment) ||
                   cs_parse_moment(time, CS_DAY_FIRST, &moment) ||
                   cs_parse_moment(time, CS_MONTH_FIRST, &moment)
               ? moment.unit
               : CS_UNIT_NUMBER;
}

typedef struct search {
    cs_observations *seen;
    const cs_sheet *sheet;
    block *tables;
    int n_tables;
    size_t capacity;
    cs_keyset keys; /* of the last table's rows, up to n_keyed */
    int n_keyed;
    bool keys_repeat;
    /* The end of a row or two of numbers under a header of their own, above the first table. */
    int settings_end;
} search;

/* A hash of the row's time and names, which differs from table to table. */
static uint64_t key_of(const search *self, int row, bool across) {
    const int time = across ? -1 : look_at(self->sheet, row).time;
    uint64_t key = (uint64_t)self->n_tables;
    for (int column = 0; column < self->sheet->rows[row].length; column++) {
        const char *cell = cs_cell(self->sheet, row, column);
        if (column == time || cs_kind(cell) >= CS_DATE) {
            key = cs_hash_text(key, cell);
        }
    }
    return key;
}

static bool is_constant(const cs_sheet *sheet, const block *rows, int column) {
    enum { SAMPLE = 50 };
    bool same = rows->end - rows->first >= 3;
    for (int row = rows->first + 1; same && row < cs_min(rows->end, rows->first + SAMPLE); row++) {
        same = strcmp(cs_cell(sheet, row, column), cs_cell(sheet, rows->first, column)) == 0;
    }
    return same;
}

/* Whether the block gives again what the table has given. */
static bool starts_again(search *self, const block *table, const block *next) {
    const cs_sheet *sheet = self->sheet;
    for (int row = cs_max(self->n_keyed, table->first);
         row < table->end && cs_goes_on(self->seen, row); row++) {
        const row_look look = look_at(sheet, row);
        if (look.figures > 0 && !look.times_across) {
            const int before = self->keys.count;
            self->keys_repeat |=
                cs_keyset_add(&self->keys, key_of(self, row, table->across)) < before;
        }
    }
    self->n_keyed = table->end;
    if (self->keys_repeat ||
        !cs_keyset_holds(&self->keys, key_of(self, next->first, table->across))) {
        return false;
    }
    /* A column that has one number in each block names the series. */
    for (int column = 0;
         sheet->rows[next->first].length > 2 && column < sheet->rows[next->first].length;
         column++) {
        if (cs_kind(cs_cell(sheet, next->first, column)) == CS_FIGURE &&
            is_constant(sheet, table, column) && is_constant(sheet, next, column) &&
            strcmp(cs_cell(sheet, table->first, column), cs_cell(sheet, next->first, column)) !=
                0) {
            return false;
        }
    }
    return true;
}

static bool has_new_header(const cs_sheet *sheet, const block *table, const block *next) {
    if (next->header < 0 || table->header < 0) {
        return false;
    }
    bool differs = false;
    bool time_word = next->across;
    const int length = cs_max(sheet->rows[table->header].length, sheet->rows[next->header].length);
    for (int column = 0; column < length; column++) {
        const char *name = cs_cell(sheet, next->header, column);
        differs = differs || strcmp(name, cs_cell(sheet, table->header, column)) != 0;
        time_word = time_word || cs_time_name_score(name) > 0;
    }
    /* A stray row of words among the data is a mistake, to be refused later. */
    return differs && look_at(sheet, next->first).figures > 0 &&
           (time_word || next->titled || next->apart);
}

static bool is_new_table(search *self, const block *table, const block *next) {
    const cs_sheet *sheet = self->sheet;
    if (has_new_header(sheet, table, next)) {
        return true;
    }
    const bool announced = next->header >= 0 || next->titled;
    if (!announced && (next->n_timed < 3 || table->n_timed < 3)) {
        return false;
    }
    const cs_unit before = table->across ? CS_UNIT_NUMBER : period_of(sheet, table->end - 1);
    const cs_unit after = period_of(sheet, next->first);
    if (before != CS_UNIT_NUMBER && after != CS_UNIT_NUMBER && before != after) {
        return announced;
    }
    /* With `aggregate`, files that were joined end to end may overlap. */
    const bool joins = strcmp(cs_option_text(self->seen->options, "aggregate", 0), "none") != 0;
    return (next->titled || !joins) && starts_again(self, table, next);
}

static coshift_status start_table(search *self, block next) {
    block *tables =
        cs_enlarge(self->tables, &self->capacity, (size_t)self->n_tables + 1, sizeof next);
    if (tables == NULL) {
        return cs_no_memory(self->seen->context);
    }
    const block *before = self->n_tables > 0 ? &tables[self->n_tables - 1] : NULL;
    next.head = before != NULL ? before->end : self->settings_end;
    if (before != NULL && next.header < 0) {
        next.head = before->head;
        next.head_end = before->head_end;
        next.header = before->header;
    }
    tables[self->n_tables++] = next;
    self->tables = tables;
    self->keys_repeat = false;
    return COSHIFT_OK;
}

static coshift_status find_tables(search *self) {
    const cs_sheet *sheet = self->sheet;
    block opening = {.header = -1}; /* the blocks before any that is a table by itself */
    for (int row = 0; row < sheet->n_rows;) {
        block *table = self->n_tables > 0 ? &self->tables[self->n_tables - 1] : &opening;
        const block next = read_block(self->seen, sheet, row, table->across);
        CS_TRY(cs_check_interrupt(self->seen->context));
        row = next.end;
        if (table == &opening && next.first > next.head) {
            const bool settings = opening.header >= 0 && next.header >= 0 && next.apart &&
                                  cs_kind(cs_cell(sheet, opening.first, 0)) == CS_FIGURE &&
                                  has_new_header(sheet, &opening, &next);
            self->settings_end = settings ? next.head : self->settings_end;
            opening = next;
        } else if (next.n_timed > 0 && table != &opening && is_new_table(self, table, &next)) {
            CS_TRY(start_table(self, next));
        } else if (next.n_timed > 0) {
            table->first = table->n_timed > 0 ? table->first : next.first;
            table->end = next.end;
            table->n_timed += next.n_timed;
        }
        if (self->n_tables == 0 && is_table(&opening)) {
            opening.head_end = opening.first;
            CS_TRY(start_table(self, opening));
        }
    }
    return COSHIFT_OK;
}

/* The one that input.header points into, or else the first. A few rows of settings above a far
 * longer table do not count. */
static int usual_table(const search *self) {
    const cs_sheet *sheet = self->sheet;
    const double header = cs_option_number(sheet->options, "header", 0);
    int chosen = 0;
    while (chosen + 1 < self->n_tables) {
        const block *table = &self->tables[chosen];
        const bool slight = table->n_timed < 8 && 4 * table->n_timed <= table[1].n_timed &&
                            (table->n_timed < 3 ||
                             (!table->across && period_of(sheet, table->first) == CS_UNIT_NUMBER));
        if (!(header > 0 ? header > sheet->rows[table->end - 1].place : slight)) {
            break;
        }
        chosen++;
    }
    return chosen;
}

/* The first words between a table and the data before it. */
static const char *title_of(const search *self, int number) {
    const block *table = &self->tables[number];
    for (int row = number > 0 ? table[-1].end : 0; row < table->first; row++) {
        for (int column = 0; column < self->sheet->rows[row].length; column++) {
            if (*cs_cell(self->sheet, row, column) != '\0') {
                return cs_cell(self->sheet, row, column);
            }
        }
    }
    return cs_cell(self->sheet, table->first, 0);
}

static coshift_status keep_table(const search *self, int wanted, cs_sheet *sheet) {
    cs_observations *seen = self->seen;
    if (wanted > self->n_tables) {
        return cs_refuse(seen, 0, "input.table is %d, but it holds %d tables", wanted,
                         self->n_tables);
    }
    const int chosen = wanted > 0 ? wanted - 1 : usual_table(self);
    const block *table = &self->tables[chosen];
    const int from = sheet->rows[table->first].place;
    const int to = sheet->rows[table->end - 1].place;
    cs_describe(seen, "table", "%d of %d, in %ss %d to %d", chosen + 1, self->n_tables,
                seen->place_name, from, to);
    const int other = chosen == 0 ? 1 : 0;
    if (wanted == 0) {
        cs_tell(seen, COSHIFT_WARNING,
                "it holds %d tables, and only that in %ss %d to %d is read; input.table: %d picks "
                "the one from %s %d ('%s')",
                self->n_tables, seen->place_name, from, to, other + 1, seen->place_name,
                sheet->rows[self->tables[other].first].place,
                cs_excerpt(&seen->arena, title_of(self, other)));
    }
    cs_sheet_drop_rows(sheet, chosen + 1 < self->n_tables ? table->end : sheet->n_rows,
                       sheet->n_rows);
    cs_sheet_drop_rows(sheet, table->head_end, table->first);
    cs_sheet_drop_rows(sheet, 0, table->head);
    sheet->table = CS_WHOLE_SHEET;
    return COSHIFT_OK;
}

coshift_status cs_sheet_choose_table(cs_observations *seen, cs_sheet *sheet) {
    if (sheet->table == CS_WHOLE_SHEET) {
        return COSHIFT_OK;
    }
    search self = {.seen = seen, .sheet = sheet};
    coshift_status status = cs_keyset_make(sheet->n_rows, &self.keys) ? find_tables(&self)
                                                                      : cs_no_memory(seen->context);
    if (status == COSHIFT_OK && self.n_tables > 1) {
        status = keep_table(&self, sheet->table, sheet);
    } else if (status == COSHIFT_OK && self.n_tables == 1 && self.settings_end > 0 &&
               isnan(cs_option_number(sheet->options, "header", 0))) {
        cs_tell(seen, COSHIFT_WARNING, "ignored the small table that ends in %s %d",
                seen->place_name, sheet->rows[self.settings_end - 1].place);
        cs_sheet_drop_rows(sheet, 0, self.settings_end);
    }
    cs_keyset_free(&self.keys);
    free(self.tables);
    return status;
}
