#include "arguments.h"

#include <getopt.h>
#include <stdlib.h>
#include <string.h>

enum { SEED = 256, THREADS, VERSION };

static const struct option options[] = {
    {"output", required_argument, NULL, 'o'}, {"set", required_argument, NULL, CLI_SET},
    {"seed", required_argument, NULL, SEED},  {"threads", required_argument, NULL, THREADS},
    {"force", no_argument, NULL, CLI_FORCE},  {"resume", no_argument, NULL, CLI_RESUME},
    {"joint", no_argument, NULL, CLI_JOINT},  {"shard", required_argument, NULL, CLI_SHARD},
    {"quiet", no_argument, NULL, 'q'},        {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, VERSION},  {0}};

static coshift_status read_count(coshift_context *context, const char *option, long least,
                                 long most, long *count) {
    char *end = NULL;
    *count = strtol(optarg, &end, 10);
    if (end == optarg || *end != '\0' || *count < least || *count > most) {
        return cs_fail(context, COSHIFT_BAD_USAGE,
                       "%s takes a whole number from %ld to %ld, not '%s'", option, least, most,
                       optarg);
    }
    return COSHIFT_OK;
}

/* getopt leaves in optopt an unknown letter, or a known option that was given a value, or 0. */
static coshift_status refuse_option(coshift_context *context, cs_arena *arena, const char *typed) {
    const char letter[] = {'-', (char)optopt, '\0'};
    const char *word = optopt > ' ' && optopt < 127 ? letter : typed;
    const char *known[CS_COUNT(options)] = {0};
    for (int i = 0; options[i].name != NULL; i++) {
        if (options[i].val == optopt && options[i].has_arg == no_argument) {
            return cs_fail(context, COSHIFT_BAD_USAGE, "--%s takes no value", options[i].name);
        }
        known[i] = cs_format(arena, "--%s", options[i].name);
    }
    return cs_fail(context, COSHIFT_BAD_USAGE, "unknown option '%s'; %s", word,
                   cs_suggest(arena, word, known));
}

static coshift_status take_option(coshift_context *context, cs_arena *arena, int option,
                                  cli_line *line) {
    cli_arguments *arguments = &line->arguments;
    long count = 0;
    switch (option) {
    case 'o':
        arguments->output = optarg;
        line->used |= CLI_OUTPUT;
        break;
    case SEED:
        CS_TRY(read_count(context, "--seed", 0, (1L << 53) - 1, &count));
        arguments->assignments[arguments->n_assignments++] =
            cs_format(arena, "sampler.seed=%ld", count);
        line->used |= CLI_SET;
        break;
    case THREADS:
        CS_TRY(read_count(context, "--threads", 1, 1024, &count));
        line->threads = (int)count;
        break;
    case 'q':
        arguments->quiet = true;
        break;
    case 'h':
        line->help = true;
        break;
    case VERSION:
        line->version = true;
        break;
    default:
        line->used |= (unsigned)option;
        arguments->shard = option == CLI_SHARD ? optarg : arguments->shard;
        if (option == CLI_SET) {
            arguments->assignments[arguments->n_assignments++] = optarg;
        }
    }
    return COSHIFT_OK;
}

coshift_status cli_parse(coshift_context *context, cs_arena *arena, int argc, char **argv,
                         cli_line *line) {
    enum { PLAIN_WORD = 1 };
    *line = (cli_line){0};
    cli_arguments *arguments = &line->arguments;
    arguments->assignments = CS_NEW(arena, const char *, argc);
    arguments->words = CS_NEW(arena, char *, argc);
    CS_TRY(cs_check_arena(context, arena));
    for (int option = 0; (option = getopt_long(argc, argv, "-:o:qh", options, NULL)) != -1;) {
        if (option == '?') {
            return refuse_option(context, arena, argv[optind - 1]);
        }
        if (option == ':') {
            return cs_fail(context, COSHIFT_BAD_USAGE, "%s needs a value", argv[optind - 1]);
        }
        if (option == PLAIN_WORD) {
            arguments->words[arguments->n_words++] = optarg;
        } else {
            CS_TRY(take_option(context, arena, option, line));
        }
    }
    while (optind < argc) {
        arguments->words[arguments->n_words++] = argv[optind++];
    }
    if (arguments->n_words > 0) {
        line->command = *arguments->words++;
        arguments->n_words--;
    }
    arguments->force = line->used & CLI_FORCE;
    arguments->resume = line->used & CLI_RESUME;
    arguments->joint = line->used & CLI_JOINT;
    return cs_check_arena(context, arena);
}

coshift_status cli_check_options(coshift_context *context, const cli_line *line, unsigned allowed) {
    static const char *const names[] = {"-o",       "--set or --seed", "--force",
                                        "--resume", "--joint",         "--shard"};
    for (int i = 0; i < CS_COUNT(names); i++) {
        if (line->used & ~allowed & (1U << i)) {
            return cs_fail(context, COSHIFT_BAD_USAGE, "'coshift %s' does not take %s",
                           line->command, names[i]);
        }
    }
    return COSHIFT_OK;
}

coshift_status cli_load_config(coshift_context *context, const cli_arguments *arguments,
                               cs_config *config) {
    *config = (cs_config){0};
    if (arguments->n_words != 1) {
        return cs_fail(context, COSHIFT_BAD_USAGE, "give one file, not %d; --help has an example",
                       arguments->n_words);
    }
    CS_TRY(cs_config_load(context, arguments->words[0], config));
    for (int i = 0; i < arguments->n_assignments; i++) {
        CS_TRY(cs_config_set(context, config, arguments->assignments[i]));
    }
    return COSHIFT_OK;
}

const char *cli_output_folder(cs_arena *arena, const cli_arguments *arguments) {
    if (arguments->output != NULL) {
        return arguments->output;
    }
    const char *slash = strrchr(arguments->words[0], '/');
    const char *name = slash != NULL ? slash + 1 : arguments->words[0];
    const char *dot = strrchr(name, '.');
    if (dot != NULL && strcmp(dot, ".gz") == 0 && strchr(name, '.') != dot) {
        dot = memrchr(name, '.', (size_t)(dot - name));
    }
    if (dot == name || name[0] == '-') {
        return "coshift-results";
    }
    return cs_format(arena, "%.*s-results", dot ? (int)(dot - name) : (int)strlen(name), name);
}
