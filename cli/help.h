#ifndef CLI_HELP_H
#define CLI_HELP_H

extern const char cli_help[];
extern const char cli_run_help[];
extern const char cli_detect_help[];
extern const char cli_check_help[];
extern const char cli_simulate_help[];
extern const char cli_study_help[];
extern const char cli_plugins_help[];

#endif
