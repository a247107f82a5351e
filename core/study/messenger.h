/* Messages between the processes of one study. The MPI module provides it, so that nothing else
 * links MPI. One thread at a time may call it. */
#ifndef CS_MESSENGER_H
#define CS_MESSENGER_H

#include <coshift/status.h>

#include <stdbool.h>

typedef struct cs_messenger {
    int rank;
    int size;
    /* A message that cannot be delivered ends every process. */
    void (*send)(int to, int number, const char *text);
    /* Waits for the next message from anyone. The caller frees its text. */
    char *(*receive)(int *from, int *number);
    void (*close)(void);
} cs_messenger;

/* The module's one symbol. False if MPI cannot serve. */
#define CS_MESSENGER_OPEN "cs_messenger_open_1"
typedef bool cs_messenger_opener(cs_messenger *messenger);
COSHIFT_EXPORT cs_messenger_opener cs_messenger_open_1;

#endif
