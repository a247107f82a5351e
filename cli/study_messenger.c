/* The only file that calls MPI. It is built as a module, which `coshift study` opens under a
 * launcher. MPI's default error handler ends the job when a call fails. */
#include "study/messenger.h"

#include <mpi.h>

#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { NUMBER_TAG, TEXT_TAG };

static void send_message(int to, int number, const char *text) {
    MPI_Send(&number, 1, MPI_INT, to, NUMBER_TAG, MPI_COMM_WORLD);
    MPI_Send(text, (int)strlen(text) + 1, MPI_CHAR, to, TEXT_TAG, MPI_COMM_WORLD);
}

/* A blocking receive would spin, and take the core from the run that rank 0 is making. */
static int await_sender(void) {
    const struct timespec pause = {.tv_nsec = 1000000};
    for (;;) {
        int arrived = 0;
        MPI_Status status;
        MPI_Iprobe(MPI_ANY_SOURCE, NUMBER_TAG, MPI_COMM_WORLD, &arrived, &status);
        if (arrived) {
            return status.MPI_SOURCE;
        }
        nanosleep(&pause, NULL);
    }
}

static char *receive_message(int *from, int *number) {
    MPI_Status status;
    int length = 0;
    *from = await_sender();
    MPI_Recv(number, 1, MPI_INT, *from, NUMBER_TAG, MPI_COMM_WORLD, &status);
    MPI_Probe(*from, TEXT_TAG, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_CHAR, &length);
    char *text = malloc((size_t)length);
    if (text == NULL) {
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    }
    MPI_Recv(text, length, MPI_CHAR, *from, TEXT_TAG, MPI_COMM_WORLD, &status);
    return text;
}

static void close_messenger(void) {
    MPI_Finalize();
}

bool cs_messenger_open_1(cs_messenger *messenger) {
    int provided = 0;
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided) != MPI_SUCCESS) {
        return false;
    }
    if (provided < MPI_THREAD_SERIALIZED) {
        MPI_Finalize();
        return false;
    }
    *messenger =
        (cs_messenger){.send = send_message, .receive = receive_message, .close = close_messenger};
    MPI_Comm_rank(MPI_COMM_WORLD, &messenger->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &messenger->size);
    return true;
}
