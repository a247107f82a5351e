#include "book.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SHEETS = 5000, MOST_CUSTOM_FORMATS = 5000 };

typedef struct custom_format {
    long id;
    int format;
} custom_format;

typedef struct reading {
    xlsx_book *book;
    char folder[XLSX_NAME_SIZE]; /* of the part whose relationships are read, with its slash */
    char workbook[XLSX_NAME_SIZE];
    char strings[XLSX_NAME_SIZE];
    char styles[XLSX_NAME_SIZE];
    int n_relationships;
    xlsx_list custom; /* of custom_format */
    bool in_formats;
    bool in_styles;
    xlsx_string string;
    size_t string_start;
} reading;

static void copy_name(xlsx_package *package, char name[XLSX_NAME_SIZE], const char *start,
                      const char *end) {
    if (snprintf(name, XLSX_NAME_SIZE, "%s%s", start, end) >= XLSX_NAME_SIZE) {
        xlsx_refuse(package, "a name in the workbook is longer than the limit of %d bytes",
                    XLSX_NAME_SIZE - 1);
    }
}

static void on_relationship(void *user, const char *name, const char **attributes) {
    reading *self = user;
    xlsx_package *package = self->book->package;
    const char *type = strrchr(xlsx_attribute(attributes, "Type"), '/');
    if (strcmp(name, "Relationship") != 0 || type == NULL) {
        return;
    }
    if (++self->n_relationships > 4 * MOST_SHEETS) {
        xlsx_refuse(package, "more than the limit of %d parts", 4 * MOST_SHEETS);
    }
    char *path = strcmp(type, "/officeDocument") == 0  ? self->workbook
                 : strcmp(type, "/sharedStrings") == 0 ? self->strings
                 : strcmp(type, "/styles") == 0        ? self->styles
                                                       : NULL;
    xlsx_sheet *sheets = self->book->sheets.items;
    const char *id = xlsx_attribute(attributes, "Id");
    for (size_t i = 0; strcmp(type, "/worksheet") == 0 && i < self->book->sheets.count; i++) {
        path = strcmp(sheets[i].id, id) == 0 ? sheets[i].path : path;
    }
    const char *target = xlsx_attribute(attributes, "Target");
    if (path != NULL) {
        copy_name(package, path, *target == '/' ? "" : self->folder, target + (*target == '/'));
    }
}

static void on_workbook(void *user, const char *name, const char **attributes) {
    xlsx_book *book = ((reading *)user)->book;
    if (strcmp(name, "fileVersion") == 0 &&
        strcmp(xlsx_attribute(attributes, "appName"), "Calc") == 0) {
        book->epoch = book->epoch == XLSX_1900 ? XLSX_1899 : book->epoch;
    } else if (strcmp(name, "workbookPr") == 0) {
        const char *late = xlsx_attribute(attributes, "date1904");
        book->epoch = strcmp(late, "1") == 0 || strcmp(late, "true") == 0 ? XLSX_1904 : book->epoch;
    } else if (strcmp(name, "sheet") == 0) {
        xlsx_sheet sheet = {.hidden =
                                strcasestr(xlsx_attribute(attributes, "state"), "hidden") != NULL};
        copy_name(book->package, sheet.name, "", xlsx_attribute(attributes, "name"));
        copy_name(book->package, sheet.id, "", xlsx_attribute(attributes, "id"));
        if (book->sheets.count == MOST_SHEETS) {
            xlsx_refuse(book->package, "more than the limit of %d sheets", MOST_SHEETS);
        }
        xlsx_append(book->package, &book->sheets, &sheet, 1, sizeof sheet);
    }
}

static void on_style(void *user, const char *name, const char **attributes) {
    reading *self = user;
    xlsx_package *package = self->book->package;
    const long id = strtol(xlsx_attribute(attributes, "numFmtId"), NULL, 10);
    self->in_formats = self->in_formats || strcmp(name, "numFmts") == 0;
    self->in_styles = self->in_styles || strcmp(name, "cellXfs") == 0;
    if (self->in_formats && strcmp(name, "numFmt") == 0) {
        const custom_format custom = {id,
                                      xlsx_custom_format(xlsx_attribute(attributes, "formatCode"))};
        if (self->custom.count == MOST_CUSTOM_FORMATS) {
            xlsx_refuse(package, "more than the limit of %d number formats", MOST_CUSTOM_FORMATS);
        }
        xlsx_append(package, &self->custom, &custom, 1, sizeof custom);
    } else if (self->in_styles && strcmp(name, "xf") == 0) {
        int format = xlsx_builtin_format(id);
        const custom_format *custom = self->custom.items;
        for (size_t i = 0; i < self->custom.count; i++) {
            format = custom[i].id == id ? custom[i].format : format;
        }
        xlsx_append(package, &self->book->formats, &format, 1, sizeof format);
    }
}

static void after_style(void *user, const char *name) {
    reading *self = user;
    self->in_formats = self->in_formats && strcmp(name, "numFmts") != 0;
    self->in_styles = self->in_styles && strcmp(name, "cellXfs") != 0;
}

void xlsx_track_string(xlsx_string *string, const char *name, bool opens) {
    string->in_reading = strcmp(name, "rPh") == 0 ? opens : string->in_reading;
    string->in_text = opens && strcmp(name, "t") == 0 && !string->in_reading;
}

void xlsx_end_string(xlsx_book *book, size_t start) {
    xlsx_append(book->package, &book->text, "", 1, 1);
    if (book->package->status != COSHIFT_OK) {
        return;
    }
    char *text = book->text.items;
    char *to = text + start;
    for (const char *at = to; *at != '\0'; at++) {
        /* Writers escape only ASCII: controls, and an underscore that would start an escape. */
        const bool escape = strncmp(at, "_x00", 4) == 0 &&
                            strspn(at + 4, "0123456789abcdefABCDEF") == 2 && at[4] < '8' &&
                            at[6] == '_';
        const int code = escape ? (int)strtol(at + 4, NULL, 16) : *at;
        at += escape ? 6 : 0;
        if (code != '\r' && code != 0) {
            *to++ = (char)code;
        }
    }
    *to++ = '\0';
    book->text.count = (size_t)(to - text);
}

static void on_string(void *user, const char *name, const char **attributes) {
    (void)attributes;
    xlsx_track_string(&((reading *)user)->string, name, true);
}

static void after_string(void *user, const char *name) {
    reading *self = user;
    xlsx_book *book = self->book;
    xlsx_track_string(&self->string, name, false);
    if (strcmp(name, "si") == 0) {
        const uint32_t start = (uint32_t)self->string_start;
        xlsx_end_string(book, start);
        xlsx_append(book->package, &book->strings, &start, 1, sizeof start);
        self->string_start = book->text.count;
    }
}

static void on_string_text(void *user, const char *text, size_t length) {
    reading *self = user;
    if (self->string.in_text) {
        xlsx_append(self->book->package, &self->book->text, text, length, 1);
    }
}

xlsx_book xlsx_read_book(xlsx_package *package) {
    static const xlsx_handlers relationships = {.start = on_relationship};
    xlsx_book book = {.package = package};
    reading self = {.book = &book};
    if (xlsx_has_part(package, "_rels/.rels")) {
        xlsx_parse(package, "_rels/.rels", &relationships, &self);
    }
    const char *ending = strrchr(self.workbook, '.');
    if (ending == NULL || strcmp(ending, ".xml") != 0) {
        xlsx_refuse(package, "this zip is no .xlsx workbook. If it is a workbook of another "
                             "format, open it, and save it as .xlsx or as CSV");
        return book;
    }
    xlsx_parse(package, self.workbook, &(xlsx_handlers){.start = on_workbook}, &self);
    const char *slash = strrchr(self.workbook, '/');
    const char *name = slash != NULL ? slash + 1 : self.workbook;
    memcpy(self.folder, self.workbook, (size_t)(name - self.workbook));
    char path[2 * XLSX_NAME_SIZE + 16];
    snprintf(path, sizeof path, "%s_rels/%s.rels", self.folder, name);
    xlsx_parse(package, path, &relationships, &self);
    /* Some writers list a part that they had no need to write. */
    if (xlsx_has_part(package, self.styles)) {
        xlsx_parse(package, self.styles, &(xlsx_handlers){on_style, after_style, NULL}, &self);
    }
    if (xlsx_has_part(package, self.strings)) {
        xlsx_parse(package, self.strings, &(xlsx_handlers){on_string, after_string, on_string_text},
                   &self);
        book.text.count = self.string_start;
    }
    free(self.custom.items);
    return book;
}

void xlsx_free_book(xlsx_book *book) {
    free(book->sheets.items);
    free(book->formats.items);
    free(book->text.items);
    free(book->strings.items);
}
