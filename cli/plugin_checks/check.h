/* One named check of a plugin. Each runs in a child process of its own, so it frees nothing, and a
 * fault ends it on the spot. */
#ifndef CLI_PLUGIN_CHECKS_CHECK_H
#define CLI_PLUGIN_CHECKS_CHECK_H

#include "data/table.h"
#include "plugin/plugin.h"

#include <coshift/random.h>

#define CLI_MOST_CHECKS 64

typedef enum cli_grade { CLI_UNFINISHED, CLI_PASSED, CLI_SKIPPED, CLI_FAILED } cli_grade;

/* What a child leaves for its parent, in shared memory. */
typedef struct cli_verdict {
    cli_grade grade;
    char text[CS_ERROR_SIZE];
    /* From the first check: the plugin's roles, as bits, and which other checks concern it. */
    unsigned roles;
    bool applies[CLI_MOST_CHECKS];
} cli_verdict;

typedef struct cli_region {
    const void *start;
    size_t size;
    struct cli_region *next;
} cli_region;

typedef struct cli_subject {
    coshift_context *context;
    cs_config *settings;    /* what --set gave */
    const cs_value *limits; /* the settings of the checks themselves, resolved */
    const char *name;       /* a bare name or an absolute path */
    uint64_t seed;
    coshift_random random; /* stream 0 of the seed */
    cli_verdict *verdict;
    cs_arena arena;
    cs_loader loader;
    cs_library library;
    cs_plugin *plugin; /* in the role that the check concerns, if any */
    bool approximate;  /* the plugin has said so */
    cli_region *allocations;
    coshift_host real_host; /* the services behind those that the checks watch */
} cli_subject;

typedef void cli_check_body(cli_subject *subject);

typedef struct cli_plugin_check {
    const char *name;
    coshift_role role;   /* 0 for any plugin */
    const char *ability; /* NULL unless the check needs one */
    cli_check_body *run;
    const char *claim; /* what a pass shows */
} cli_plugin_check;

/* Runs the check in a child. A crash, an exit or the time limit is a failed verdict. */
coshift_status cli_run_isolated(cli_subject *subject, const cli_plugin_check *check,
                                double time_limit, cli_verdict *verdict);
/* The key under which --set gives the options of a role. */
const char *cli_role_key(coshift_role role);

/* Opens the library, and with a role other than 0 loads the plugin with its options. */
void cli_open_subject(cli_subject *subject, coshift_role role);
/* Another use of the plugin, with the loader's instructions. */
cs_plugin *cli_load_plugin(cli_subject *subject, coshift_role role);
_Noreturn void cli_conclude(cli_subject *subject, cli_grade grade, const char *format, ...)
    COSHIFT_PRINTF(3, 4);
#define cli_fault(subject, ...) cli_conclude((subject), CLI_FAILED, __VA_ARGS__)
/* A fault, with the context's error, unless status is COSHIFT_OK. */
void cli_require(cli_subject *subject, coshift_status status);
/* Likewise for what a callback of the plugin has returned. */
void cli_require_of_plugin(cli_subject *subject, const char *callback, coshift_status status);
/* Zeroed, and never NULL. */
void *cli_memory(cli_subject *subject, cs_arena *arena, int64_t count, size_t size);
#define CLI_NEW(subject, type, count)                                                              \
    ((type *)cli_memory((subject), &(subject)->arena, (count), sizeof(type)))
/* Memory filled with one byte and followed by a guard, which shows a write past the end. */
void *cli_guarded(cli_subject *subject, cs_arena *arena, size_t size, int filler);
void cli_check_guard(cli_subject *subject, const void *memory, size_t size, const char *what);
/* A table of missing values on consecutive dates. */
cs_table *cli_blank_table(cli_subject *subject, int n_series, int n_dims, int n_times);
const coshift_panel *cli_panel_of(cli_subject *subject, const cs_table *table);

/* Calls [shared] callbacks and returns a digest of their answers. It must be safe on several
 * threads itself. The variant chooses the arguments; filler is what scratch memory holds. */
typedef uint64_t cli_workload(cli_subject *subject, const void *job, int variant, int filler);
uint64_t cli_digest(uint64_t digest, const void *bytes, size_t size);
void cli_check_repeats(cli_subject *subject, cli_workload *workload, const void *job);
void cli_check_sharing(cli_subject *subject, cli_workload *workload, const void *job);

cli_check_body cli_check_descriptors, cli_check_declared_options;
cli_check_body cli_check_kernel_finite, cli_check_kernel_awkward, cli_check_kernel_rows,
    cli_check_kernel_tuning, cli_check_kernel_tempering, cli_check_kernel_mass;
cli_check_body cli_check_kernel_repeats, cli_check_kernel_threads;
cli_check_body cli_check_kernel_latent, cli_check_kernel_estimates, cli_check_kernel_simulation;
cli_check_body cli_check_order_prior, cli_check_fitting, cli_check_partition_prior,
    cli_check_integrated;
cli_check_body cli_check_proposal_rules, cli_check_proposal_repeats, cli_check_proposal_threads,
    cli_check_proposal_posterior;
cli_check_body cli_check_reader_sample, cli_check_reader_damage;
cli_check_body cli_check_writer_results, cli_check_writer_failure, cli_check_study_writer;

#endif
