/* `plugins check`: the list of checks, and the loop that runs those that concern a plugin. */
#include "actions.h"

#include "base/files.h"
#include "config/options.h"
#include "plugin_checks/check.h"
#include "terminal.h"

#include <coshift/kernel.h>
#include <coshift/prior.h>
#include <coshift/writer.h>

#include <string.h>

static cli_check_body choose_checks;

/* The rest are not run unless the first N_PREREQUISITES pass. */
enum { N_PREREQUISITES = 3 };
static const cli_plugin_check checks[] = {
    {"version", 0, NULL, choose_checks, "loads, and was built for this ABI"},
    {"descriptors", 0, NULL, cli_check_descriptors, "complete"},
    {"options", 0, NULL, cli_check_declared_options,
     "each has a type, a line of help and a valid default"},

    {"kernel.finite", COSHIFT_KERNEL, NULL, cli_check_kernel_finite, "every score is finite"},
    {"kernel.awkward_data", COSHIFT_KERNEL, NULL, cli_check_kernel_awkward,
     "gaps, constants and outliers are scored, or refused with a reason"},
    {"kernel.normalised", COSHIFT_KERNEL, NULL, cli_check_kernel_mass,
     "the marginals of one and of two values integrate to one"},
    {"kernel.repeatable", COSHIFT_KERNEL, NULL, cli_check_kernel_repeats,
     "the same calls give the same bits"},
    {"kernel.threads", COSHIFT_KERNEL, NULL, cli_check_kernel_threads,
     "four threads can share a state"},
    {"kernel.rows", COSHIFT_KERNEL, COSHIFT_ROWS, cli_check_kernel_rows,
     "the fast path agrees with block, on each path of this processor"},
    {"kernel.tuning", COSHIFT_KERNEL, COSHIFT_TUNING, cli_check_kernel_tuning,
     "each candidate gives finite and repeatable scores"},
    {"kernel.tempering", COSHIFT_KERNEL, COSHIFT_TEMPERING, cli_check_kernel_tempering,
     "a power gives possible scores, and can be undone"},
    {"kernel.latent", COSHIFT_KERNEL, COSHIFT_WHOLE_ORDER, cli_check_kernel_latent,
     "its steps are repeatable, and safe on threads"},
    {"kernel.estimates", COSHIFT_KERNEL, COSHIFT_ESTIMATES, cli_check_kernel_estimates,
     "the intervals are finite and nested"},
    {"kernel.simulation", COSHIFT_KERNEL, COSHIFT_SIMULATION, cli_check_kernel_simulation,
     "one seed gives one series, which the kernel takes"},

    {"order_prior.sum", COSHIFT_ORDER_PRIOR, NULL, cli_check_order_prior, "the orders sum to one"},
    {"order_prior.fitting", COSHIFT_ORDER_PRIOR, COSHIFT_FITTING, cli_check_fitting,
     "they do so at both ends of each parameter's range"},
    {"partition_prior.sum", COSHIFT_PARTITION_PRIOR, NULL, cli_check_partition_prior,
     "the partitions sum to one"},
    {"partition_prior.mean", COSHIFT_PARTITION_PRIOR, COSHIFT_INTEGRATED, cli_check_integrated,
     "the integrated parameter's mean is finite"},

    {"proposal.rules", COSHIFT_PROPOSAL, NULL, cli_check_proposal_rules,
     "moves the chain, uses it rightly and keeps to its traits"},
    {"proposal.repeatable", COSHIFT_PROPOSAL, NULL, cli_check_proposal_repeats,
     "one seed gives one chain, whatever the scratch held"},
    {"proposal.threads", COSHIFT_PROPOSAL, NULL, cli_check_proposal_threads,
     "four chains can share its state"},
    {"proposal.posterior", COSHIFT_PROPOSAL, NULL, cli_check_proposal_posterior,
     "exact posteriors are left unchanged"},

    {"reader.sample", COSHIFT_READER, NULL, cli_check_reader_sample, "reads a sample"},
    {"reader.damaged_files", COSHIFT_READER, NULL, cli_check_reader_damage,
     "damaged files are read, or refused with a reason"},

    {"writer.results", COSHIFT_WRITER, NULL, cli_check_writer_results,
     "each kind of result gives the same files twice"},
    {"writer.failure", COSHIFT_WRITER, NULL, cli_check_writer_failure,
     "a file that cannot be opened is reported"},
    {"writer.study", COSHIFT_WRITER, COSHIFT_STUDY_WRITER, cli_check_study_writer,
     "a study with failed runs gives the same files twice"},
};
_Static_assert(CS_COUNT(checks) <= CLI_MOST_CHECKS, "a verdict has a flag for each check");

static const coshift_option limit_options[] = {
    {"time_limit", COSHIFT_NUMBER, "60", "(0, inf)", "Seconds for each check"},
    {"sweeps", COSHIFT_INTEGER, "100000", "[1000, 1000000000]", "Sweeps on each small posterior"},
    {"only", COSHIFT_TEXT, NULL, NULL, "Runs the checks whose names start with this"},
    {"seed", COSHIFT_INTEGER, "1", "[0, 1e16]", "Of the samples"},
    {0},
};

/* Only a child opens the plugin, so it is a child that tells which checks apply. */
static void choose_checks(cli_subject *subject) {
    const char *only = cs_option_text(subject->limits, "only", 0);
    for (int i = 0; i < CS_COUNT(checks); i++) {
        const coshift_descriptor *descriptor =
            cs_library_descriptor(&subject->library, checks[i].role);
        subject->verdict->applies[i] =
            descriptor && (!checks[i].ability || cs_ability(descriptor, checks[i].ability)) &&
            (!only || strncmp(checks[i].name, only, strlen(only)) == 0);
        subject->verdict->roles |= descriptor ? 1U << descriptor->role : 0;
    }
}

/* Settings that would otherwise be ignored, and leave the user with a pass that shows nothing. */
static coshift_status check_settings_apply(const cli_subject *subject, const cli_verdict *first) {
    for (coshift_role role = COSHIFT_KERNEL; role <= COSHIFT_WRITER; role++) {
        if (cs_value_get(subject->settings->root, cli_role_key(role)) &&
            !(first->roles >> role & 1U)) {
            return cs_fail(subject->context, COSHIFT_BAD_USAGE,
                           "--set %s does not apply: %s is no %s", cli_role_key(role),
                           subject->name, cs_role_name(role));
        }
    }
    const char *only = cs_option_text(subject->limits, "only", 0);
    if (only && !memchr(first->applies, true, sizeof first->applies)) {
        return cs_fail(subject->context, COSHIFT_BAD_USAGE,
                       "no check of this plugin's roles starts with '%s'", only);
    }
    return COSHIFT_OK;
}

static coshift_status read_settings(cli_subject *subject, const cli_arguments *arguments) {
    static const char *const keys[] = {
        "kernel", "order_prior", "partition_prior", "proposal",   "reader", "writer", "simulation",
        "input",  "prepare",     "sampler",         "time_limit", "sweeps", "only",   NULL};
    enum { N_MAPS = 8 };
    coshift_context *context = subject->context;
    cs_arena *arena = &subject->arena;
    CS_TRY(cs_config_parse(context, "{}", "--set", subject->settings));
    for (int i = 0; i < arguments->n_assignments; i++) {
        CS_TRY(cs_config_set(context, subject->settings, arguments->assignments[i]));
    }
    const cs_value *root = subject->settings->root;
    CS_TRY(cs_value_check_keys(context, root, "plugins check", keys));
    for (int i = 0; i < N_MAPS; i++) {
        const cs_value *value = cs_value_get(root, keys[i]);
        if (value && value->kind != CS_MAP) {
            return cs_value_fail(context, value, "write --set %s.OPTION=VALUE", keys[i]);
        }
    }

    cs_value *given = cs_value_new(arena, CS_MAP, NULL, root);
    for (const coshift_option *option = limit_options; option->name; option++) {
        const bool is_seed = strcmp(option->name, "seed") == 0; /* --seed sets sampler.seed */
        const cs_value *value =
            cs_value_get(is_seed ? cs_value_get(root, "sampler") : root, option->name);
        if (value) {
            cs_value_put(arena, given, option->name, cs_value_clone(arena, value));
        }
    }
    CS_TRY(cs_check_arena(context, arena));
    cs_value *limits = NULL;
    CS_TRY(cs_options_resolve(context, arena, limit_options, given, "plugins check", &limits));
    subject->limits = limits;
    subject->seed = (uint64_t)cs_option_number(limits, "seed", 0);
    subject->random = coshift_random_stream(subject->seed, 0);
    return COSHIFT_OK;
}

static coshift_status run_checks(cli_subject *subject) {
    static const char *const grades[] = {
        [CLI_PASSED] = "pass", [CLI_SKIPPED] = "skip", [CLI_FAILED] = "FAIL"};
    const double time_limit = cs_option_number(subject->limits, "time_limit", 0);
    int tally[CS_COUNT(grades)] = {0};
    cli_verdict first = {0};
    for (int i = 0; i < CS_COUNT(checks); i++) {
        if (i >= N_PREREQUISITES && !first.applies[i]) {
            continue;
        }
        cli_verdict verdict = {0};
        CS_TRY(cli_run_isolated(subject, &checks[i], time_limit, &verdict));
        if (i == 0 && verdict.grade == CLI_PASSED) {
            first = verdict;
            CS_TRY(check_settings_apply(subject, &first));
        }
        tally[verdict.grade]++;
        printf("%s  %-21s ", grades[verdict.grade], checks[i].name);
        cli_print_text(stdout, verdict.text);
        putchar('\n');
        if (verdict.grade == CLI_FAILED && i < N_PREREQUISITES) {
            break;
        }
    }
    printf("%d passed, %d failed, %d skipped\n", tally[CLI_PASSED], tally[CLI_FAILED],
           tally[CLI_SKIPPED]);
    fflush(stdout);
    if (tally[CLI_FAILED] > 0) {
        return cs_fail(subject->context, COSHIFT_FAILED, "%s failed %d of its checks",
                       subject->name, tally[CLI_FAILED]);
    }
    return COSHIFT_OK;
}

/* A file name that ends in .so is a path here, even without a slash. */
static coshift_status find_subject(cli_subject *subject, const char *word) {
    const size_t length = strlen(word);
    if (strchr(word, '/') || (length > 3 && strcmp(word + length - 3, ".so") == 0)) {
        const cs_value path = {.kind = CS_SCALAR, .text = word};
        subject->name = cs_config_path(&subject->arena, subject->settings, &path);
        CS_TRY(cs_check_arena(subject->context, &subject->arena));
        return cs_exists(subject->name)
                   ? COSHIFT_OK
                   : cs_fail(subject->context, COSHIFT_BAD_USAGE, "%s: no such file", word);
    }
    cs_search_path path;
    CS_TRY(cs_search_path_make(subject->context, &subject->arena, NULL, 0, &path));
    const char **names = cs_search_path_names(&subject->arena, &path);
    if (!names) {
        return cs_no_memory(subject->context);
    }
    for (int i = 0; names[i]; i++) {
        if (strcmp(names[i], word) == 0) {
            subject->name = word;
            return COSHIFT_OK;
        }
    }
    return cs_fail(subject->context, COSHIFT_BAD_USAGE, "there is no plugin '%s'; %s", word,
                   cs_suggest(&subject->arena, word, names));
}

coshift_status cli_plugins_check(coshift_context *context, const cli_arguments *arguments) {
    cs_config settings = {0};
    cli_subject subject = {.context = context, .settings = &settings};
    coshift_status status = read_settings(&subject, arguments);
    if (status == COSHIFT_OK) {
        status = find_subject(&subject, arguments->words[0]);
    }
    if (status == COSHIFT_OK) {
        status = run_checks(&subject);
    }
    cs_arena_free(&subject.arena);
    cs_config_free(&settings);
    return status;
}
