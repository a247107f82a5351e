/* Reads one sheet of an Excel workbook. What its cells mean is the host's business. */
#include "cells.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LIST_SIZE = 800 };

static const xlsx_sheet *sheet_at(const xlsx_book *book, size_t index) {
    return (const xlsx_sheet *)book->sheets.items + index;
}

static void list_sheet(char list[LIST_SIZE], const xlsx_sheet *sheet) {
    const size_t used = strlen(list);
    if (used + strlen(sheet->name) + 32 < LIST_SIZE) {
        stpcpy(stpcpy(stpcpy(list + used, used > 0 ? ", '" : "'"), sheet->name),
               sheet->hidden ? "' (hidden)" : "'");
    } else if (list[used - 1] != 'e') { /* unless it ends with this already */
        stpcpy(list + used, " and more");
    }
}

static bool has_cells(xlsx_book *book, const xlsx_sheet *sheet) {
    if (sheet->path[0] == '\0') {
        return false;
    }
    /* A sheet that is not read must not fail the one that is, however large or damaged. */
    xlsx_package *package = book->package;
    const xlsx_package before = *package;
    xlsx_cells first = xlsx_read_cells(book, sheet, true);
    const bool any =
        first.cells.count > 0 || first.n_unsaved > 0 || package->status == COSHIFT_BAD_DATA;
    package->status = package->status == COSHIFT_BAD_DATA ? before.status : package->status;
    xlsx_free_cells(&first);
    return any;
}

static void report_cells(const xlsx_package *package, const xlsx_sheet *sheet,
                         const xlsx_cells *cells) {
    static const char mend[] =
        "open the workbook in a spreadsheet program, recalculate and save it";
    const coshift_host *host = package->host;
    const char *file = package->input->name;
    if (cells->n_unsaved > 0) {
        host->say(host, COSHIFT_WARNING,
                  "%s: sheet '%s' has formulas with no saved value (%d, first in %s), which count "
                  "as missing; %s",
                  file, sheet->name, cells->n_unsaved,
                  xlsx_cell_name(&cells->first_unsaved, (char[16]){0}), mend);
    }
    if (cells->n_formulas > 2 && cells->n_zero_formulas == cells->n_formulas) {
        host->say(host, COSHIFT_WARNING,
                  "%s: every formula of sheet '%s' has the saved value 0; if that is wrong, %s",
                  file, sheet->name, mend);
    }
    if (cells->n_hidden > 0) {
        host->say(host, COSHIFT_NOTE,
                  "%s: sheet '%s' has hidden rows or columns, which are read like the others", file,
                  sheet->name);
    }
    if (cells->merges.count > 0) {
        host->say(host, COSHIFT_NOTE,
                  "%s: a cell that is merged over several rows counts for each of them", file);
    }
}

/* Gives whether the host has kept the sheet. */
static bool read_sheet(xlsx_book *book, const xlsx_sheet *sheet, bool only_table) {
    xlsx_package *package = book->package;
    const size_t shared_text = book->text.count;
    xlsx_cells cells = xlsx_read_cells(book, sheet, false);
    xlsx_hand_over(book, &cells);
    const bool kept = package->status == COSHIFT_OK &&
                      (!only_table || package->input->keep_if_table(package->input));
    if (kept) {
        package->input->describe(package->input, "sheet", sheet->name);
        report_cells(package, sheet, &cells);
    }
    xlsx_free_cells(&cells);
    book->text.count = shared_text;
    return kept;
}

static void read_named_sheet(xlsx_book *book, const char *wanted) {
    char *end = NULL;
    const size_t number = strtoul(wanted, &end, 10);
    const xlsx_sheet *found = *end == '\0' && number >= 1 && number <= book->sheets.count
                                  ? sheet_at(book, number - 1)
                                  : NULL;
    char names[LIST_SIZE] = "";
    for (size_t i = 0; i < book->sheets.count; i++) {
        found = strcasecmp(sheet_at(book, i)->name, wanted) == 0 ? sheet_at(book, i) : found;
        list_sheet(names, sheet_at(book, i));
    }
    if (found == NULL) {
        xlsx_refuse(book->package, "input.sheet: no sheet is named '%.100s'; there are %s", wanted,
                    names);
    } else if (found->path[0] == '\0') {
        xlsx_refuse(book->package, "input.sheet: '%s' is a chart, and has no cells", found->name);
    } else {
        read_sheet(book, found, false);
    }
}

static void read_first_table(xlsx_book *book) {
    xlsx_package *package = book->package;
    const xlsx_sheet *chosen = NULL;
    /* If no sheet looks like a table, the host says best what is wrong with the first. */
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0;
             i < book->sheets.count && chosen == NULL && package->status == COSHIFT_OK; i++) {
            const xlsx_sheet *sheet = sheet_at(book, i);
            const bool only_table = pass == 0 && book->sheets.count > 1;
            chosen = !sheet->hidden && has_cells(book, sheet) && read_sheet(book, sheet, only_table)
                         ? sheet
                         : NULL;
        }
    }
    char others[LIST_SIZE] = "";
    for (size_t i = 0; i < book->sheets.count; i++) {
        if (sheet_at(book, i) != chosen && has_cells(book, sheet_at(book, i))) {
            list_sheet(others, sheet_at(book, i));
        }
    }
    if (chosen == NULL) {
        xlsx_refuse(package, "no visible sheet has any cells%s%s",
                    others[0] != '\0' ? "; input.sheet may name " : "", others);
    } else if (others[0] != '\0') {
        package->host->say(package->host, COSHIFT_WARNING,
                           "%s: read the sheet '%s', and not %s; input.sheet picks another",
                           package->input->name, chosen->name, others);
    }
}

static coshift_status read_xlsx(const coshift_host *host, coshift_input *input) {
    if (input->struct_size < sizeof *input) {
        return host->fail(host, COSHIFT_BAD_PLUGIN, "needs coshift 1.1.0 or later");
    }
    input->place_name = "row";
    xlsx_package package = xlsx_open(host, input);
    xlsx_book book = xlsx_read_book(&package);
    input->day_zero = xlsx_day_zero(book.epoch);
    if (coshift_text(host, "sheet") != NULL) {
        read_named_sheet(&book, coshift_text(host, "sheet"));
    } else {
        read_first_table(&book);
    }
    xlsx_free_book(&book);
    xlsx_close(&package);
    return package.status;
}

static const coshift_option options[] = {
    COSHIFT_SHEET_OPTIONS,
    {"sheet", COSHIFT_TEXT, NULL, NULL,
     "the sheet's name or number; if unset, the first visible one that holds a table"},
    {0}};

static const coshift_descriptor reader = {
    .role = COSHIFT_READER,
    .name = "xlsx",
    .version = "1.1.0",
    .summary = "A sheet of an Excel workbook, laid out like any CSV file",
    .options = options,
    .table = &(const coshift_reader){.read = read_xlsx},
    .abilities = (const coshift_ability[]){{COSHIFT_BINARY_READER, ""}, {0}}};

COSHIFT_PLUGIN(&reader);
