#include "config/options.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { NAME_SIZE = 128 };

typedef struct resolver {
    coshift_context *context;
    cs_arena *arena;
    const coshift_option *declared;
    const char *owner;
} resolver;

static bool read_boolean(const char *text, double *number) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    for (int i = 0; i < CS_COUNT(words); i++) {
        if (strcasecmp(text, words[i]) == 0) {
            *number = i % 2;
            return true;
        }
    }
    return false;
}

static double read_bound(const char *text, double unbounded) {
    char word[NAME_SIZE];
    snprintf(word, sizeof word, "%.*s", (int)strcspn(text, ",])"), text);
    double bound = 0;
    return cs_value_number(&(cs_value){.kind = CS_SCALAR, .text = word}, &bound) ? bound
                                                                                 : unbounded;
}

static bool in_range(double number, const char *range) {
    const char *comma = range != NULL ? strchr(range, ',') : NULL;
    if (comma == NULL) {
        return true;
    }
    const double least = read_bound(range + 1, -INFINITY);
    const double most = read_bound(comma + 1, INFINITY);
    return (range[0] == '[' ? number >= least : number > least) &&
           (strchr(comma, ']') != NULL ? number <= most : number < most);
}

static bool is_choice(const char *text, const char *choices) {
    for (const char *choice = choices; choice != NULL;) {
        const size_t length = strcspn(choice, "|");
        if (strlen(text) == length && strncmp(text, choice, length) == 0) {
            return true;
        }
        choice = choice[length] == '|' ? choice + length + 1 : NULL;
    }
    return false;
}

static bool scalar_fits(const coshift_option *option, const cs_value *value) {
    if (value->kind != CS_SCALAR) {
        return false;
    }
    if ((option->type & COSHIFT_OR_AUTO) && strcmp(value->text, "auto") == 0) {
        return true;
    }
    double number = 0;
    switch (option->type & COSHIFT_TYPE_MASK) {
    case COSHIFT_NUMBER:
        return cs_value_number(value, &number) && in_range(number, option->range);
    case COSHIFT_INTEGER:
        return cs_value_number(value, &number) && number == floor(number) &&
               fabs(number) < 0x1p53 && in_range(number, option->range);
    case COSHIFT_BOOLEAN:
        return read_boolean(value->text, &number);
    case COSHIFT_CHOICE:
        return is_choice(value->text, option->range);
    default:
        return true;
    }
}

const char *cs_option_describe(cs_arena *arena, const coshift_option *option) {
    static const char *const types[] = {"a value",       "a number", "a whole number",
                                        "true or false", "text",     "one of"};
    const unsigned type = option->type & COSHIFT_TYPE_MASK;
    const char *joint = type == COSHIFT_CHOICE ? " " : " in ";
    const char *text = cs_format(arena, "%s%s%s%s%s%s", types[type < CS_COUNT(types) ? type : 0],
                                 option->range ? joint : "", option->range ? option->range : "",
                                 option->type & COSHIFT_OR_AUTO ? ", or auto" : "",
                                 option->type & COSHIFT_OR_LIST ? ", or a list of such" : "",
                                 option->type & COSHIFT_OR_MAP ? ", or a mapping to such" : "");
    return text != NULL ? text : "";
}

static coshift_status check_value(const resolver *self, const coshift_option *option,
                                  const cs_value *value) {
    const bool several = (value->kind == CS_LIST && (option->type & COSHIFT_OR_LIST)) ||
                         (value->kind == CS_MAP && (option->type & COSHIFT_OR_MAP));
    for (int i = 0; i < (several ? value->count : 1); i++) {
        const cs_value *item = several ? value->items[i] : value;
        if (!scalar_fits(option, item)) {
            const char *shown = cs_yaml_text(self->arena, item, true);
            return cs_value_fail(self->context, item, "%s: %s must be %s, not %s", self->owner,
                                 option->name, cs_option_describe(self->arena, option),
                                 shown != NULL ? shown : "this");
        }
    }
    return COSHIFT_OK;
}

/* Checks the keys of the map that holds the options whose names start with prefix. */
static coshift_status check_keys(const resolver *self, const cs_value *map, const char *prefix,
                                 const char *owner) {
    int n_declared = 0;
    while (self->declared[n_declared].name != NULL) {
        n_declared++;
    }
    const char **keys = CS_NEW(self->arena, const char *, n_declared + 1);
    int n_keys = 0;
    for (int i = 0; keys != NULL && i < n_declared; i++) {
        const char *name = self->declared[i].name;
        if (strncmp(name, prefix, strlen(prefix)) != 0) {
            continue;
        }
        name += strlen(prefix);
        const char *key = cs_format(self->arena, "%.*s", (int)strcspn(name, "."), name);
        const char *inner = cs_format(self->arena, "%s%s.", prefix, key ? key : "");
        const char *inner_owner = cs_format(self->arena, "%s: %s", owner, key ? key : "");
        if (key == NULL || inner == NULL || (n_keys > 0 && strcmp(keys[n_keys - 1], key) == 0)) {
            continue;
        }
        keys[n_keys++] = key;
        if (strchr(name, '.') != NULL && inner_owner != NULL) {
            CS_TRY(check_keys(self, cs_value_get(map, key), inner, inner_owner));
        }
    }
    CS_TRY(cs_check_arena(self->context, self->arena));
    return cs_value_check_keys(self->context, map, owner, keys);
}

/* Moves *name past its first part, which it copies. False at the last part. */
static bool take_group(const char **name, char group[NAME_SIZE]) {
    const char *dot = strchr(*name, '.');
    if (dot != NULL) {
        snprintf(group, NAME_SIZE, "%.*s", (int)(dot - *name), *name);
        *name = dot + 1;
    }
    return dot != NULL;
}

static const cs_value *find(const cs_value *map, const char *name) {
    char group[NAME_SIZE];
    while (take_group(&name, group)) {
        map = cs_value_get(map, group);
    }
    const cs_value *value = cs_value_get(map, name);
    return value != NULL && value->kind != CS_NULL ? value : NULL;
}

static void store(cs_arena *arena, cs_value *map, const char *name, cs_value *value) {
    char group[NAME_SIZE];
    while (take_group(&name, group)) {
        if (cs_value_get(map, group) == NULL) {
            cs_value_put(arena, map, group, cs_value_new(arena, CS_MAP, NULL, map));
        }
        map = cs_value_get(map, group);
    }
    cs_value_put(arena, map, name, value);
}

coshift_status cs_options_resolve(coshift_context *context, cs_arena *arena,
                                  const coshift_option *declared, const cs_value *given,
                                  const char *owner, cs_value **resolved) {
    static const coshift_option none[] = {{0}};
    const resolver self = {context, arena, declared != NULL ? declared : none, owner};
    CS_TRY(check_keys(&self, given, "", owner));
    *resolved = cs_value_new(arena, CS_MAP, NULL, given);
    for (const coshift_option *option = self.declared; option->name != NULL; option++) {
        cs_value *value = cs_value_clone(arena, find(given, option->name));
        if (value == NULL && option->default_value != NULL) {
            CS_TRY(cs_yaml_parse(context, arena, option->default_value,
                                 strlen(option->default_value), "the declared default", &value));
        }
        if (value != NULL) {
            CS_TRY(check_value(&self, option, value));
            store(arena, *resolved, option->name, value);
        } else if (option->type & COSHIFT_REQUIRED) {
            return cs_value_fail(context, given, "%s needs '%s' (%s)", owner, option->name,
                                 option->help != NULL ? option->help : "");
        }
    }
    return cs_check_arena(context, arena);
}

int cs_option_count(const cs_value *resolved, const char *name) {
    const cs_value *value = find(resolved, name);
    if (value == NULL) {
        return 0;
    }
    return value->kind == CS_SCALAR ? 1 : value->count;
}

static const cs_value *item_at(const cs_value *resolved, const char *name, int index) {
    const cs_value *value = find(resolved, name);
    if (value == NULL || value->kind == CS_SCALAR) {
        return index == 0 ? value : NULL;
    }
    return index >= 0 && index < value->count ? value->items[index] : NULL;
}

double cs_option_number(const cs_value *resolved, const char *name, int index) {
    const cs_value *item = item_at(resolved, name, index);
    double number = NAN;
    const bool read = item && (cs_value_number(item, &number) || read_boolean(item->text, &number));
    return read ? number : NAN;
}

const char *cs_option_text(const cs_value *resolved, const char *name, int index) {
    const cs_value *item = item_at(resolved, name, index);
    return item != NULL ? item->text : NULL;
}

const char *cs_option_key(const cs_value *resolved, const char *name, int index) {
    const cs_value *value = find(resolved, name);
    const cs_value *item = item_at(resolved, name, index);
    return item != NULL && value != NULL && value->kind == CS_MAP ? item->key : NULL;
}
