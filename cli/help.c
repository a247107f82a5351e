#include "help.h"

#define SETTINGS                                                                                   \
    "  --set KEY.PATH=VALUE  override the config; VALUE is YAML; repeatable\n"                     \
    "  --seed N              the same as --set sampler.seed=N\n"
#define RUNNING                                                                                    \
    "  -o DIR                the results folder (default: the file's name + "                      \
    "\"-results\")\n" SETTINGS                                                                     \
    "  --threads N           default: every core; the results do not depend on it\n"               \
    "  --resume              go on with a run that was stopped\n"                                  \
    "  --force               replace the results already in DIR\n"                                 \
    "  --quiet               no progress or notes; warnings still show\n"
#define ABOUT_FILE                                                                                 \
    "FILE is a config (.yaml, .yml), or a data file to run on the defaults;\n"                     \
    "- reads data from standard input.\n\n"

const char cli_help[] = "coshift finds which time series change at the same moments, and when.\n\n"
                        "Usage: coshift COMMAND [OPTIONS]\n\n"
                        "  run FILE                 cluster the series by when they change\n"
                        "  detect FILE [--joint]    find change points only\n"
                        "  check FILE               show how a config and its data are read\n"
                        "  simulate CONFIG -o FILE  write simulated data and its truth\n"
                        "  study CONFIG             score a grid of settings over replicates\n"
                        "  plugins ...              list, show, start or check plugins\n\n"
                        "Example:\n"
                        "  coshift run prices.csv\n\n"
                        "'coshift COMMAND --help' gives the options; --version gives the version.\n"
                        "Exit status: 0 done, 1 the run failed, 2 bad usage, config or data.\n";

const char cli_run_help[] =
    "Usage: coshift run FILE [OPTIONS]\n\n"
    "Clusters the series by the times at which they change.\n" ABOUT_FILE RUNNING "\nExample:\n"
    "  coshift run prices.csv --set 'prepare=[log, difference]' -o returns\n";

const char cli_detect_help[] =
    "Usage: coshift detect FILE [--joint] [OPTIONS]\n\n"
    "Finds the change points of each series alone.\n" ABOUT_FILE
    "  --joint               find one set of changes for all the series\n" RUNNING "\nExample:\n"
    "  coshift detect sales.csv --joint\n";

const char cli_check_help[] =
    "Usage: coshift check FILE [OPTIONS]\n\n"
    "Validates the config and shows how the data was read, without sampling.\n" ABOUT_FILE SETTINGS
    "\nExample:\n"
    "  coshift check cases.csv --set input.series=country --set input.value=cases\n";

const char cli_simulate_help[] =
    "Usage: coshift simulate CONFIG -o FILE [OPTIONS]\n\n"
    "Writes the data that the config's 'simulate' section describes, and the truth\n"
    "beside it.\n\n"
    "  -o FILE               the CSV file to write; - is standard output\n" SETTINGS
    "  --force               replace FILE and its truth\n\n"
    "Example:\n"
    "  coshift simulate configs/demo.yaml -o panel.csv --seed 7\n";

const char cli_study_help[] =
    "Usage: coshift study CONFIG [OPTIONS]\n\n"
    "Runs each cell of the config's 'study' grid on the same replicates, and scores\n"
    "it against the truth. Under mpirun the ranks share the runs.\n\n"
    "  --shard I/N           do the Ith of N shares of the runs\n" RUNNING "\nExample:\n"
    "  coshift study configs/paper_series_sd.yaml --set study.replicates=10\n";

const char cli_plugins_help[] =
    "Usage: coshift plugins [list]         the plugins that can be named\n"
    "       coshift plugins show NAME      one plugin's options and abilities\n"
    "       coshift plugins new KIND NAME  start a kernel, prior, proposal or io plugin\n"
    "       coshift plugins check PATH     test a plugin against what the engine assumes\n"
    "       coshift plugins scores FILE    a kernel's score for each block of a file, as CSV\n\n"
    "  -o DIR                      where 'new' writes (default: NAME)\n"
    "  --force                     let 'new' replace files\n"
    "  --set kernel.OPTION=VALUE   an option of the plugin to check, by its config key\n"
    "  --set input.path=FILE       a file for a reader to check\n"
    "  --set kernel=NAME           the kernel for 'scores', unless FILE is a config\n"
    "  --set only=NAME             run one check\n\n"
    "COSHIFT_PLUGIN_PATH adds folders to search, separated by colons.\n\n"
    "Example:\n"
    "  coshift plugins show ou\n";
