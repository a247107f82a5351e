/* Checks of what a plugin declares: its descriptors, abilities and options. */
#include "check.h"

#include "config/options.h"

#include <coshift/kernel.h>
#include <coshift/prior.h>
#include <coshift/reader.h>
#include <coshift/writer.h>

#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    coshift_role role;
} known_abilities[] = {
    {COSHIFT_DIMENSIONS, COSHIFT_KERNEL},
    {COSHIFT_ROWS, COSHIFT_KERNEL},
    {COSHIFT_TUNING, COSHIFT_KERNEL},
    {COSHIFT_PANEL_FIT, COSHIFT_KERNEL},
    {COSHIFT_TEMPERING, COSHIFT_KERNEL},
    {COSHIFT_WHOLE_ORDER, COSHIFT_KERNEL},
    {COSHIFT_ESTIMATES, COSHIFT_KERNEL},
    {COSHIFT_SIMULATION, COSHIFT_KERNEL},
    {COSHIFT_DENSITY, COSHIFT_KERNEL},
    {COSHIFT_FITTING, COSHIFT_ORDER_PRIOR},
    {COSHIFT_INTEGRATED, COSHIFT_PARTITION_PRIOR},
    {COSHIFT_BINARY_READER, COSHIFT_READER},
    {COSHIFT_STUDY_WRITER, COSHIFT_WRITER},
};

static bool is_one_line(const char *text) {
    return text && *text && !strchr(text, '\n');
}

/* Returns whether this version knows the ability. */
static bool check_ability(cli_subject *subject, const coshift_descriptor *descriptor,
                          const coshift_ability *ability) {
    if (!ability->table || cs_ability(descriptor, ability->name) != ability->table) {
        cli_fault(subject, "the ability %s has no table, or is listed twice", ability->name);
    }
    for (int i = 0; i < CS_COUNT(known_abilities); i++) {
        if (strcmp(ability->name, known_abilities[i].name) != 0) {
            continue;
        }
        if (known_abilities[i].role != descriptor->role) {
            cli_fault(subject, "the ability %s is not one of a %s", ability->name,
                      cs_role_name(descriptor->role));
        }
        return true;
    }
    return false;
}

static bool has_later_role(const coshift_descriptor *descriptor) {
    return descriptor->role > COSHIFT_WRITER;
}

void cli_check_descriptors(cli_subject *subject) {
    const char *unknown = NULL;
    const coshift_descriptor *ignored = NULL;
    for (const coshift_descriptor *const *next = subject->library.entry->descriptors; *next;
         next++) {
        const coshift_descriptor *descriptor = *next;
        if (descriptor->role < COSHIFT_KERNEL) {
            cli_fault(subject, "%s has no role; give its descriptor one, such as COSHIFT_KERNEL",
                      descriptor->name);
        }
        ignored = has_later_role(descriptor) ? descriptor : ignored;
        if (!is_one_line(descriptor->name) || !is_one_line(descriptor->version) ||
            !is_one_line(descriptor->summary)) {
            cli_fault(subject, "the %s needs a name, a version and a summary, of one line each",
                      cs_role_name(descriptor->role));
        }
        if (cs_library_descriptor(&subject->library, descriptor->role) != descriptor) {
            cli_fault(subject, "two descriptors have the role %s", cs_role_name(descriptor->role));
        }
        for (const coshift_ability *each = descriptor->abilities; each && each->name; each++) {
            unknown = check_ability(subject, descriptor, each) ? unknown : each->name;
        }
        const coshift_dimensions *dims = cs_ability(descriptor, COSHIFT_DIMENSIONS);
        if (dims && !(1 <= dims->least && dims->least <= dims->most)) {
            cli_fault(subject, "the dimensions need 1 <= least <= most");
        }
    }
    if (ignored) {
        cli_conclude(subject, CLI_SKIPPED, "this version does not know the role %d of %s",
                     (int)ignored->role, ignored->name);
    }
    if (unknown) {
        cli_conclude(subject, CLI_PASSED, "complete; this version ignores the ability %s", unknown);
    }
}

/* Such as "(0, inf)". */
static bool is_interval(const char *range) {
    char *end = NULL;
    if (*range != '(' && *range != '[') {
        return false;
    }
    const double lower = strtod(range + 1, &end);
    if (end == range + 1 || *end != ',') {
        return false;
    }
    const char *second = end + 1;
    const double upper = strtod(second, &end);
    return end != second && (*end == ')' || *end == ']') && end[1] == '\0' && lower <= upper;
}

static void check_option(cli_subject *subject, const coshift_option *option) {
    const unsigned type = option->type & COSHIFT_TYPE_MASK;
    if (!*option->name || strcmp(option->name, "plugin") == 0) {
        cli_fault(subject, "an option cannot be named '%s'", option->name);
    }
    if (type < COSHIFT_NUMBER || type > COSHIFT_CHOICE) {
        cli_fault(subject, "option %s has no type", option->name);
    }
    if (!is_one_line(option->help)) {
        cli_fault(subject, "option %s needs one line of help", option->name);
    }
    if (type == COSHIFT_CHOICE && !option->range) {
        cli_fault(subject, "option %s needs its choices, such as \"a|b\"", option->name);
    }
    if (type <= COSHIFT_INTEGER && option->range && !is_interval(option->range)) {
        cli_fault(subject, "the range of option %s is '%s', not an interval such as (0, inf)",
                  option->name, option->range);
    }
    if (option->default_value) {
        const coshift_option alone[] = {*option, {0}};
        cs_value *resolved = NULL;
        if (cs_options_resolve(subject->context, &subject->arena, alone, NULL, "the plugin",
                               &resolved) != COSHIFT_OK) {
            cli_fault(subject, "the default of option %s is not valid: %s", option->name,
                      subject->context->error);
        }
    }
}

static void check_option_list(cli_subject *subject, const coshift_option *options) {
    for (const coshift_option *option = options; option && option->name; option++) {
        check_option(subject, option);
        for (const coshift_option *earlier = options; earlier < option; earlier++) {
            if (strcmp(earlier->name, option->name) == 0) {
                cli_fault(subject, "option %s is declared twice", option->name);
            }
        }
    }
}

static void check_panel_fit(cli_subject *subject, const coshift_option *options,
                            const coshift_panel_fit *fit) {
    while (options && options->name && strcmp(options->name, fit->option) != 0) {
        options++;
    }
    if (!options || !options->name || (options->type & COSHIFT_TYPE_MASK) != COSHIFT_NUMBER ||
        !(options->type & COSHIFT_OR_AUTO) || fit->n_values < 2) {
        cli_fault(subject,
                  "to be fitted to the panel, %s must be an option of type COSHIFT_NUMBER | "
                  "COSHIFT_OR_AUTO, with two values or more",
                  fit->option);
    }
    for (int i = 0; i < fit->n_values; i++) {
        coshift_option alone[] = {*options, {0}};
        alone[0].default_value = cs_format(&subject->arena, "%.17g", fit->values[i]);
        cs_value *resolved = NULL;
        if ((i > 0 && !(fit->values[i - 1] < fit->values[i])) ||
            cs_options_resolve(subject->context, &subject->arena, alone, NULL, "the plugin",
                               &resolved) != COSHIFT_OK) {
            cli_fault(subject,
                      "the values fitted for %s must ascend within its range, and %g does not",
                      fit->option, fit->values[i]);
        }
    }
}

void cli_check_declared_options(cli_subject *subject) {
    for (const coshift_descriptor *const *next = subject->library.entry->descriptors; *next;
         next++) {
        if (has_later_role(*next)) {
            continue;
        }
        const coshift_simulation *simulation = cs_ability(*next, COSHIFT_SIMULATION);
        check_option_list(subject, (*next)->options);
        check_option_list(subject, simulation ? simulation->options : NULL);
        const coshift_panel_fit *fit = cs_ability(*next, COSHIFT_PANEL_FIT);
        for (; fit && fit->option; fit++) {
            check_panel_fit(subject, (*next)->options, fit);
        }
        cli_load_plugin(subject, (*next)->role);
    }
}
