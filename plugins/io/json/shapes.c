#include "shapes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST_WRAPPER = 8 };

/* Keeps the first failure, so that the loops below need not check each call. */
typedef struct sheet {
    const coshift_host *host;
    coshift_input *input;
    coshift_status status;
    int record;
} sheet;

static void put_text(sheet *out, const char *text) {
    if (out->status == COSHIFT_OK) {
        out->status = out->input->add_cell(out->input, text, strlen(text));
    }
}

static void put(sheet *out, const json_t *value) {
    char digits[32] = "";
    if (json_is_number(value)) {
        /* The short form, where it is exact, keeps a time label as it was written. */
        const double number = json_number_value(value);
        snprintf(digits, sizeof digits, "%.15g", number);
        if (strtod(digits, NULL) != number) {
            snprintf(digits, sizeof digits, "%.17g", number);
        }
    }
    put_text(out, json_is_string(value)    ? json_string_value(value)
                  : json_is_boolean(value) ? (json_is_true(value) ? "true" : "false")
                  : json_is_array(value)   ? "[...]"
                  : json_is_object(value)  ? "{...}"
                                           : digits);
}

static void end_row(sheet *out) {
    if (out->status == COSHIFT_OK) {
        out->status = out->input->end_row(out->input, out->record);
    }
}

static void refuse(sheet *out, const char *reason) {
    if (out->status == COSHIFT_OK) {
        char place[32] = "";
        if (out->record > 0) {
            snprintf(place, sizeof place, "record %d: ", out->record);
        }
        out->status = out->host->fail(out->host, COSHIFT_BAD_DATA, "%s%s", place, reason);
    }
}

static void describe(sheet *out, const char *shape, bool starts_with_header) {
    out->input->describe(out->input, "shape", shape);
    out->input->starts_with_header = starts_with_header;
}

/* Adds the object's keys to the set `keys`, which keeps their order. */
static void gather_keys(sheet *out, json_t *keys, json_t *object) {
    if (!json_is_object(object)) {
        refuse(out, "this is not an object, unlike the first");
    } else if (json_object_update_missing(keys, object) != 0) {
        out->status = COSHIFT_NO_MEMORY;
    }
}

static void put_keys(sheet *out, json_t *keys) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(keys, key, value) {
        put_text(out, key);
    }
    end_row(out);
}

/* A row for each item of the record's lists, beside its other members. */
static void put_record(sheet *out, json_t *keys, const char *label, json_t *record) {
    const char *key = NULL;
    json_t *value = NULL;
    size_t n_rows = 1;
    bool lists = false;
    json_object_foreach(record, key, value) {
        if (json_is_array(value)) {
            if (lists && json_array_size(value) != n_rows) {
                refuse(out, "the lists differ in length; write null for a missing value");
            }
            n_rows = json_array_size(value);
            lists = true;
        }
    }
    for (size_t row = 0; row < n_rows && out->status == COSHIFT_OK; row++) {
        if (label != NULL) {
            put_text(out, label);
        }
        json_object_foreach(keys, key, value) {
            const json_t *member = json_object_get(record, key);
            put(out, json_is_array(member) ? json_array_get(member, row) : member);
        }
        end_row(out);
    }
}

static void put_records(sheet *out, json_t *keys, json_t *records) {
    describe(out, "a list of records", true);
    for (size_t i = 0; i < json_array_size(records); i++) {
        out->record = (int)i + 1;
        gather_keys(out, keys, json_array_get(records, i));
    }
    out->record = 0;
    put_keys(out, keys);
    for (size_t i = 0; i < json_array_size(records) && out->status == COSHIFT_OK; i++) {
        out->record = (int)i + 1;
        put_record(out, keys, NULL, json_array_get(records, i));
    }
}

/* labels, if it is a list, makes a first column. */
static void put_rows(sheet *out, const json_t *labels, const json_t *rows) {
    for (size_t i = 0; i < json_array_size(rows) && out->status == COSHIFT_OK; i++) {
        const json_t *row = json_array_get(rows, i);
        out->record = (int)i + 1;
        if (json_is_array(labels)) {
            put(out, json_array_get(labels, i));
        }
        for (size_t j = 0; j < (json_is_array(row) ? json_array_size(row) : 1); j++) {
            put(out, json_is_array(row) ? json_array_get(row, j) : row);
        }
        end_row(out);
    }
}

/* As pandas writes with orient="split". */
static void put_split(sheet *out, const json_t *table) {
    describe(out, "columns, index and data", true);
    const json_t *columns = json_object_get(table, "columns");
    const json_t *index = json_object_get(table, "index");
    if (json_is_array(index)) {
        put_text(out, "");
    }
    for (size_t j = 0; j < json_array_size(columns); j++) {
        put(out, json_array_get(columns, j));
    }
    end_row(out);
    put_rows(out, index, json_object_get(table, "data"));
}

static json_t *first_member(json_t *object) {
    return json_object_iter_value(json_object_iter(object));
}

static bool is_plain_list(const json_t *value) {
    const json_t *first = json_array_get(value, 0);
    return json_is_array(value) && !json_is_array(first) && !json_is_object(first);
}

/* The object's lists, and those of the objects in it, as in {"time": [], "series": {"a": []}}. */
static void put_columns(sheet *out, json_t *columns, json_t *object) {
    describe(out, "a list per column", true);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value) {
        const size_t before = json_object_size(columns);
        size_t added = 0;
        if (is_plain_list(value)) {
            added = json_object_set(columns, key, value) == 0 ? 1 : SIZE_MAX;
        } else if (is_plain_list(first_member(value))) {
            added = json_object_update(columns, value) == 0 ? json_object_size(value) : SIZE_MAX;
        } else {
            out->host->say(out->host, COSHIFT_NOTE, "%s: ignored the member '%s'", out->input->name,
                           strlen(key) < 100 ? key : "...");
        }
        if (json_object_size(columns) - before != added) {
            refuse(out, "two lists have the same name; point input.root at the data");
        }
    }
    put_keys(out, columns);
    const size_t n_rows = json_array_size(first_member(columns));
    json_object_foreach(columns, key, value) {
        if (json_array_size(value) != n_rows) {
            refuse(out, "the lists differ in length; write null for a missing value");
        }
    }
    for (size_t row = 0; row < n_rows && out->status == COSHIFT_OK; row++) {
        out->record = (int)row + 1;
        json_object_foreach(columns, key, value) {
            put(out, json_array_get(value, row));
        }
        end_row(out);
    }
}

static bool keys_start_with_digit(json_t *object) {
    const char *key = json_object_iter_key(json_object_iter(object));
    return key != NULL && *key >= '0' && *key <= '9';
}

/* {"a": {TIME: 1}}, {TIME: {"a": 1}}, or {"a": {"time": [], "value": []}}. */
static void put_nested(sheet *out, json_t *keys, json_t *object) {
    describe(out, "objects within an object", true);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value) {
        out->record++;
        gather_keys(out, keys, value);
    }
    out->record = 0;
    const bool lists = json_is_array(first_member(keys));
    put_text(out, lists ? "series" : "");
    if (lists || (keys_start_with_digit(object) && !keys_start_with_digit(keys))) {
        put_keys(out, keys);
        json_object_foreach(object, key, value) {
            out->record++;
            put_record(out, keys, key, value);
        }
        return;
    }
    put_keys(out, object);
    json_object_foreach(keys, key, value) {
        out->record++;
        put_text(out, key);
        const char *name = NULL;
        json_t *column = NULL;
        json_object_foreach(object, name, column) {
            put(out, json_object_get(column, key));
        }
        end_row(out);
        if (out->status != COSHIFT_OK) {
            return;
        }
    }
}

static bool is_split(const json_t *value) {
    return json_is_array(json_object_get(value, "columns")) &&
           json_is_array(json_array_get(json_object_get(value, "data"), 0));
}

/* The data within an object such as {"meta": ..., "data": [...]}, or NULL if it is no wrapper. */
static json_t *unwrap(sheet *out, json_t *object) {
    const char *key = NULL;
    json_t *value = NULL;
    const char *found = NULL;
    int n_tables = 0;
    json_object_foreach(object, key, value) {
        if (json_is_array(value) && !is_plain_list(value)) {
            found = key;
            n_tables++;
        }
    }
    const json_t *data = json_object_get(object, "data");
    found = json_is_object(data) || (json_is_array(data) && !is_plain_list(data)) ? "data" : found;
    if (found == NULL || is_split(object) ||
        (n_tables == 0 && (json_object_get(object, "time") != NULL ||
                           keys_start_with_digit(json_object_get(object, "data"))))) {
        return NULL;
    }
    if (n_tables > 1 && strcmp(found, "data") != 0) {
        refuse(out, "it holds several tables; name one in input.root");
    }
    out->host->say(out->host, COSHIFT_NOTE, "%s: read the member '%s' (input.root)",
                   out->input->name, strlen(found) < 100 ? found : "...");
    return json_object_get(object, found);
}

static void put_object(sheet *out, json_t *keys, json_t *object) {
    const char *key = NULL;
    json_t *value = NULL;
    size_t n_objects = 0;
    size_t n_lists = 0;
    json_object_foreach(object, key, value) {
        n_objects += json_is_object(value);
        n_lists += json_is_array(value);
    }
    if (is_split(object)) {
        put_split(out, object);
    } else if (n_objects > 0 && n_objects == json_object_size(object) &&
               (n_objects > 1 || !is_plain_list(first_member(first_member(object))))) {
        put_nested(out, keys, object);
    } else if (n_objects + n_lists > 0) {
        put_columns(out, keys, object);
    } else {
        describe(out, "values by time", true);
        put_text(out, "time");
        put_text(out, "value");
        end_row(out);
        json_object_foreach(object, key, value) {
            out->record++;
            put_text(out, key);
            put(out, value);
            end_row(out);
        }
    }
}

coshift_status json_hand_over(const coshift_host *host, coshift_input *input, json_t *root) {
    sheet out = {host, input, COSHIFT_OK, 0};
    for (int depth = 0; depth < DEEPEST_WRAPPER && json_is_object(root); depth++) {
        json_t *inner = unwrap(&out, root);
        if (inner == NULL) {
            break;
        }
        root = inner;
    }
    json_t *keys = json_object();
    if (keys == NULL) {
        return COSHIFT_NO_MEMORY;
    }
    if (json_is_object(root)) {
        put_object(&out, keys, root);
    } else if (json_is_object(json_array_get(root, 0))) {
        put_records(&out, keys, root);
    } else {
        describe(&out, "a list of rows", false);
        put_rows(&out, NULL, root);
    }
    json_decref(keys);
    return out.status;
}
