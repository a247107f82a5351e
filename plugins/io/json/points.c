#include "points.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The key of the record's points: its only list of pairs or of objects. NULL if it has none. */
static const char *points_key(json_t *record) {
    const char *pairs = NULL;
    const char *objects = NULL;
    int n_lists = 0;
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(record, key, value) {
        const json_t *first = json_array_get(value, 0);
        n_lists += json_is_array(first) || json_is_object(first);
        pairs =
            json_array_size(first) == 2 && !json_is_array(json_array_get(first, 0)) ? key : pairs;
        objects = json_object_size(first) >= 2 && json_array_size(value) > 1 ? key : objects;
    }
    return n_lists != 1 ? NULL : pairs != NULL ? pairs : objects;
}

bool json_has_points(json_t *record) {
    return points_key(record) != NULL;
}

/* Copies the record's plain members, and those of the objects in it, into a new object. */
static json_t *labels_of(json_t *record) {
    json_t *labels = json_object();
    bool copied = labels != NULL;
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(record, key, value) {
        copied = copied && (json_is_object(value)  ? json_object_update_missing(labels, value)
                            : json_is_array(value) ? 0
                                                   : json_object_set(labels, key, value)) == 0;
    }
    if (!copied) {
        json_decref(labels);
    }
    return copied ? labels : NULL;
}

static void write_label(FILE *name, const json_t *label) {
    if (json_is_string(label) || json_is_number(label)) {
        fputs(ftell(name) > 0 ? " / " : "", name);
        if (json_is_string(label)) {
            fputs(json_string_value(label), name);
        } else {
            fprintf(name, "%.15g", json_number_value(label));
        }
    }
}

/* The labels that tell the record from others, or else all that it has. From malloc, or NULL. */
static char *name_of(json_t *labels, const json_t *common, int number) {
    char *text = NULL;
    size_t length = 0;
    FILE *name = open_memstream(&text, &length);
    if (name == NULL) {
        return NULL;
    }
    for (int pass = 0; pass < 2 && ftell(name) == 0; pass++) {
        const char *key = NULL;
        json_t *label = NULL;
        json_object_foreach(labels, key, label) {
            write_label(name, pass == 1 || json_object_get(common, key) == NULL ? label : NULL);
        }
    }
    if (ftell(name) == 0) {
        fprintf(name, "%d", number);
    }
    if (fclose(name) != 0) {
        free(text);
        return NULL;
    }
    return text;
}

/* The labels that every record has, with one value. NULL when memory runs out. */
static json_t *common_labels(json_t *records) {
    json_t *common = labels_of(json_array_get(records, 0));
    for (size_t i = 1; common != NULL && i < json_array_size(records); i++) {
        json_t *labels = labels_of(json_array_get(records, i));
        if (labels == NULL) {
            json_decref(common);
            return NULL;
        }
        const char *key = NULL;
        json_t *label = NULL;
        void *next = NULL;
        json_object_foreach_safe(common, next, key, label) {
            if (!json_equal(label, json_object_get(labels, key))) {
                json_object_del(common, key);
            }
        }
        json_decref(labels);
    }
    return common;
}

/* Whether that part of the pairs could be a time: text, or numbers that rise evenly. */
static bool counts_time(const json_t *pairs, size_t part) {
    double step = 0;
    for (size_t i = 1; i < json_array_size(pairs); i++) {
        const json_t *now = json_array_get(json_array_get(pairs, i), part);
        const double gap = json_number_value(now) -
                           json_number_value(json_array_get(json_array_get(pairs, i - 1), part));
        if (json_is_number(now) ? gap <= 0 || (i > 1 && gap != step) : !json_is_string(now)) {
            return false;
        }
        step = gap;
    }
    return true;
}

/* Graphite puts the time second. */
static bool has_time_second(const json_t *pairs) {
    const json_t *first = json_array_get(json_array_get(pairs, 0), 0);
    const double second = json_number_value(json_array_get(json_array_get(pairs, 0), 1));
    const bool first_is_epoch = json_number_value(first) > 3e8 && counts_time(pairs, 0);
    return second > 3e8 && second < 4e12 && counts_time(pairs, 1) && !json_is_string(first) &&
           !first_is_epoch;
}

static void put_series(sheet *out, const char *name, const json_t *points, json_t *fields,
                       bool swap) {
    for (size_t i = 0; i < json_array_size(points) && out->status == COSHIFT_OK; i++) {
        const json_t *point = json_array_get(points, i);
        if (fields != NULL ? !json_is_object(point) : json_array_size(point) != 2) {
            sheet_refuse(out, "its points are not all like the first");
        }
        sheet_put_text(out, name);
        const char *key = NULL;
        json_t *unused = NULL;
        json_object_foreach(fields, key, unused) {
            sheet_put(out, json_object_get(point, key));
        }
        for (size_t part = 0; fields == NULL && part < 2; part++) {
            sheet_put(out, json_array_get(point, swap ? 1 - part : part));
        }
        sheet_end_row(out);
    }
}

/* An object with every key of the points, or NULL if they are pairs. */
static json_t *put_header(sheet *out, json_t *records, const char *list) {
    const bool objects =
        json_is_object(json_array_get(json_object_get(json_array_get(records, 0), list), 0));
    json_t *fields = objects ? json_object() : NULL;
    bool gathered = !objects || fields != NULL;
    for (size_t i = 0; objects && gathered && i < json_array_size(records); i++) {
        const json_t *points = json_object_get(json_array_get(records, i), list);
        for (size_t j = 0; gathered && j < json_array_size(points); j++) {
            json_t *point = json_array_get(points, j);
            gathered = !json_is_object(point) || json_object_update_missing(fields, point) == 0;
        }
    }
    out->status = gathered ? out->status : COSHIFT_NO_MEMORY;
    sheet_put_text(out, "series");
    const char *key = NULL;
    json_t *unused = NULL;
    json_object_foreach(fields, key, unused) {
        sheet_put_text(out, key);
    }
    if (!objects) {
        sheet_put_text(out, "time");
        sheet_put_text(out, "value");
    }
    sheet_end_row(out);
    return fields;
}

void json_put_points(sheet *out, json_t *records) {
    sheet_describe(out, "a record per series, with a list of points", true);
    const char *list = points_key(json_array_get(records, 0));
    json_t *fields = put_header(out, records, list);
    const bool swap =
        fields == NULL && has_time_second(json_object_get(json_array_get(records, 0), list));
    if (swap) {
        out->host->say(out->host, COSHIFT_NOTE,
                       "%s: each point is read as a value and then its time", out->input->name);
    }
    json_t *common = common_labels(records);
    for (size_t i = 0; i < json_array_size(records) && out->status == COSHIFT_OK; i++) {
        json_t *record = json_array_get(records, i);
        out->record = (int)i + 1;
        json_t *labels = common != NULL ? labels_of(record) : NULL;
        char *name = labels != NULL ? name_of(labels, common, out->record) : NULL;
        if (name == NULL) {
            out->status = COSHIFT_NO_MEMORY;
        } else if (!json_is_array(json_object_get(record, list))) {
            sheet_refuse(out, "it has no list of points, unlike the first");
        } else {
            put_series(out, name, json_object_get(record, list), fields, swap);
        }
        free(name);
        json_decref(labels);
    }
    json_decref(common);
    json_decref(fields);
}
