/* Status codes, shared by the library and its plugins. */
#ifndef COSHIFT_STATUS_H
#define COSHIFT_STATUS_H

/* name, value, exit code of the program, text */
#define COSHIFT_STATUS_LIST(X)                                                                     \
    X(COSHIFT_OK, 0, 0, "done")                                                                    \
    X(COSHIFT_FAILED, 1, 1, "the run failed")                                                      \
    X(COSHIFT_NO_MEMORY, 2, 1, "out of memory")                                                    \
    X(COSHIFT_CANNOT_WRITE, 3, 1, "cannot write")                                                  \
    X(COSHIFT_INTERRUPTED, 4, 1, "interrupted")                                                    \
    X(COSHIFT_BAD_USAGE, 5, 2, "bad usage")                                                        \
    X(COSHIFT_BAD_CONFIG, 6, 2, "bad config")                                                      \
    X(COSHIFT_BAD_DATA, 7, 2, "bad data")                                                          \
    X(COSHIFT_BAD_PLUGIN, 8, 2, "unusable plugin")                                                 \
    X(COSHIFT_SKIP_SERIES, 9, 2, "unusable series")

#define COSHIFT_STATUS_ENUMERATOR(name, value, exit_code, text) name = (value),
typedef enum coshift_status { COSHIFT_STATUS_LIST(COSHIFT_STATUS_ENUMERATOR) } coshift_status;
#undef COSHIFT_STATUS_ENUMERATOR

#if defined(__GNUC__)
#define COSHIFT_EXPORT __attribute__((visibility("default")))
#define COSHIFT_PRINTF(string, first) __attribute__((format(printf, string, first)))
#else
#define COSHIFT_EXPORT
#define COSHIFT_PRINTF(string, first)
#endif

#endif
