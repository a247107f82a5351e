/* Cuts delimited text into cells. What they mean is the host's business. */
#include "read.h"

#include "separator.h"

#include <csv.h>
#include <string.h>

#define LONGEST_LINE_MB 64

static const struct {
    const char *name;
    char character;
} separators[] = {{"comma", ','}, {"semicolon", ';'}, {"tab", '\t'}, {"space", ' '}, {"pipe", '|'}};
enum { N_SEPARATORS = sizeof separators / sizeof separators[0] };

typedef struct scanner {
    coshift_input *input; /* NULL in a trial that only checks the quotes */
    coshift_status status;
    char separator;
    int line;
    int row_line;   /* where the open row starts, or 0 */
    int split_line; /* the first row that runs over several lines, or 0 */
} scanner;

static void on_cell(void *text, size_t length, void *user) {
    scanner *scan = user;
    /* A run of blanks is one separator. Only an empty cell without quotes comes as NULL. */
    if (scan->input != NULL && (text != NULL || scan->separator != ' ')) {
        scan->status = scan->input->add_cell(scan->input, text != NULL ? text : "", length);
    }
}

static void on_row(int ending, void *user) {
    (void)ending;
    scanner *scan = user;
    if (scan->input != NULL) {
        scan->status = scan->input->end_row(scan->input, scan->row_line);
    }
    if (scan->split_line == 0 && scan->row_line < scan->line) {
        scan->split_line = scan->row_line;
    }
    scan->row_line = 0;
}

/* Feeds one line, with its tabs as spaces if blanks separate. */
static bool feed(struct csv_parser *parser, scanner *scan, const char *at, size_t length) {
    while (length > 0) {
        const char *tab = scan->separator == ' ' ? memchr(at, '\t', length) : NULL;
        const size_t part = tab != NULL ? (size_t)(tab - at) : length;
        if (csv_parse(parser, at, part, on_cell, on_row, scan) != part ||
            (tab != NULL && csv_parse(parser, " ", 1, on_cell, on_row, scan) != 1)) {
            return false;
        }
        at += part + (tab != NULL ? 1 : 0);
        length -= part + (tab != NULL ? 1 : 0);
    }
    return true;
}

/* Gives libcsv's error code. scan->row_line is then the row at fault. */
static int scan_text(scanner *scan, const char *at, bool strict) {
    struct csv_parser parser;
    csv_init(&parser,
             (strict ? CSV_STRICT : 0) | CSV_STRICT_FINI | CSV_REPALL_NL | CSV_EMPTY_IS_NULL);
    csv_set_delim(&parser, (unsigned char)scan->separator);
    /* libcsv grows a cell by this much at a time. */
    csv_set_blk_size(&parser, 256 + strnlen(at, 1 << 24) / 16);
    bool good = true;
    while (good && *at != '\0' && scan->status == COSHIFT_OK) {
        const size_t length = (size_t)(strchrnul(at, '\n') - at);
        scan->line++;
        scan->row_line = scan->row_line > 0 ? scan->row_line : scan->line;
        good = feed(&parser, scan, at, length) && feed(&parser, scan, "\n", 1);
        at += length + (at[length] == '\n' ? 1 : 0);
    }
    const int error = !good ? csv_error(&parser) : scan->row_line > 0 ? CSV_EPARSE : CSV_SUCCESS;
    csv_free(&parser);
    return error;
}

static const char *next_line(const char *at) {
    at = strchrnul(at, '\n');
    return *at == '\n' ? at + 1 : at;
}

static coshift_status check_lines(const coshift_host *host, const char *at) {
    for (int line = 1; *at != '\0'; line++) {
        const char *next = next_line(at);
        if (next - at > (long)LONGEST_LINE_MB << 20) {
            return host->fail(host, COSHIFT_BAD_DATA, "line %d: longer than the limit of %d MB",
                              line, LONGEST_LINE_MB);
        }
        at = next;
    }
    return COSHIFT_OK;
}

static bool is_comment(const char *at) {
    return at[0] == '#' && strchr("# \n", at[1]) != NULL;
}

/* Steps over Excel's "sep=;" and leading comments. The last comment stays, without its mark, since
 * numpy writes the header so. */
static const char *skip_preamble(const char *at, scanner *scan) {
    const char *directive = at + (*at == '"' ? 1 : 0);
    for (int i = 0; i < N_SEPARATORS; i++) {
        if (strncasecmp(directive, "sep=", 4) == 0 && directive[4] == separators[i].character) {
            scan->separator = directive[4];
            scan->line++;
            at = next_line(at);
        }
    }
    for (; is_comment(at) && is_comment(next_line(at)); scan->line++) {
        at = next_line(at);
    }
    return is_comment(at) ? at + strspn(at, "# ") : at;
}

static coshift_status choose_separator(const coshift_host *host, coshift_input *input,
                                       const char *text, scanner *scan) {
    const char *given = coshift_text(host, "separator");
    for (int i = 0; i < N_SEPARATORS; i++) {
        if (strcmp(given, separators[i].name) == 0) {
            scan->separator = separators[i].character;
        }
    }
    const bool guessed = scan->separator == '\0';
    if (guessed) {
        const char *start = text + strspn(text, " \t\n");
        if (strchr("[{", start[0]) != NULL && start[0] != '\0' &&
            strchr("[{\"", start[1 + strspn(start + 1, " \t\n")]) != NULL) {
            return host->fail(host, COSHIFT_BAD_DATA,
                              "this looks like JSON; set input.plugin: json");
        }
        scan->separator = csv_guess_separator(text);
        if (scan->separator == ',' && csv_may_be_one_column(text)) {
            if (strcmp(coshift_text(host, "decimal"), "auto") == 0) {
                return host->fail(host, COSHIFT_BAD_DATA,
                                  "this may be two columns, or one with decimal commas; set "
                                  "input.decimal to point or comma");
            }
            scan->separator = strcmp(coshift_text(host, "decimal"), "comma") == 0 ? ';' : ',';
        }
    }
    for (int i = 0; i < N_SEPARATORS; i++) {
        if (scan->separator == separators[i].character) {
            input->describe(input, "separator", separators[i].name);
            if (guessed && scan->separator != ',') {
                host->say(host, COSHIFT_NOTE, "%s: the separator is the %s (input.separator)",
                          input->name, separators[i].name);
            }
        }
    }
    input->usual_decimal = scan->separator == ',' ? '.' : '\0';
    return COSHIFT_OK;
}

static coshift_status read_csv(const coshift_host *host, coshift_input *input) {
    scanner scan = {0};
    const char *text = skip_preamble(input->text, &scan);
    coshift_status status = check_lines(host, input->text);
    if (status == COSHIFT_OK) {
        status = choose_separator(host, input, text, &scan);
    }
    if (status != COSHIFT_OK) {
        return status;
    }
    /* A stray quote, as in 5" disk, is harmless unless it swallows the lines after it. */
    scanner trial = scan;
    if (strchr(text, '"') != NULL && scan_text(&trial, text, true) == CSV_EPARSE) {
        trial = scan;
        if (scan_text(&trial, text, false) == CSV_EPARSE || trial.split_line > 0) {
            return host->fail(host, COSHIFT_BAD_DATA,
                              "line %d: a quote opens here and is not closed properly",
                              trial.split_line > 0 ? trial.split_line : trial.row_line);
        }
    }
    scan.input = input;
    const int error = scan_text(&scan, text, false);
    return scan.status != COSHIFT_OK || error == CSV_SUCCESS
               ? scan.status
               : host->fail(host, COSHIFT_NO_MEMORY, "%s", csv_strerror(error));
}

static const coshift_option options[] = {COSHIFT_SHEET_OPTIONS,
                                         {"separator", COSHIFT_CHOICE, "auto",
                                          "auto|comma|semicolon|tab|space|pipe",
                                          "what separates the cells"},
                                         {0}};

const coshift_descriptor csv_reader = {
    .role = COSHIFT_READER,
    .name = "csv",
    .version = "1.0.0",
    .summary = "Delimited text with a column or a row per series, or a row per observation",
    .options = options,
    .table = &(const coshift_reader){.read = read_csv}};
