/* Whether [shared] callbacks give the same answers in any order and on any thread. */
#include "check.h"

#include <link.h>
#include <string.h>

enum { N_VARIANTS = 4 };
static const double race_seconds = 0.03;

uint64_t cli_digest(uint64_t digest, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        digest = (digest ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3ULL + 1;
    }
    return digest;
}

void cli_check_repeats(cli_subject *subject, cli_workload *workload, const void *job) {
    uint64_t first[N_VARIANTS];
    for (int variant = 0; variant < N_VARIANTS; variant++) {
        first[variant] = workload(subject, job, variant, 0);
    }
    for (int variant = N_VARIANTS - 1; variant >= 0; variant--) {
        if (workload(subject, job, variant, 0) != first[variant]) {
            cli_fault(subject, "the same calls gave other answers the second time");
        }
        if (workload(subject, job, variant, 0x41) != first[variant]) {
            cli_fault(subject, "the answers depend on what the scratch memory held before");
        }
    }
}

/* Adds the writable segments of the plugin's own shared object to its allocations. */
static int add_globals(struct dl_phdr_info *object, size_t size, void *user) {
    (void)size;
    cli_subject *subject = user;
    if (strcmp(object->dlpi_name, subject->library.path) != 0) {
        return 0;
    }
    for (int i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD && (segment->p_flags & PF_W)) {
            cli_region *region = CLI_NEW(subject, cli_region, 1);
            /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers */
            region->start = (const void *)(object->dlpi_addr + segment->p_vaddr);
            region->size = segment->p_memsz;
            region->next = subject->allocations;
            subject->allocations = region;
        }
    }
    return 1;
}

/* Reads the padding between globals too, which a sanitizer would object to. */
__attribute__((no_sanitize("address"))) static uint64_t *
copy_words(cli_subject *subject, const cli_region *regions, size_t *n_words) {
    *n_words = 0;
    for (const cli_region *region = regions; region; region = region->next) {
        *n_words += (region->size + 7) / 8;
    }
    uint64_t *words = CLI_NEW(subject, uint64_t, (int64_t)*n_words);
    unsigned char *bytes = (unsigned char *)words;
    for (const cli_region *region = regions; region; region = region->next) {
        for (size_t i = 0; i < region->size; i++) {
            bytes[i] = ((const volatile unsigned char *)region->start)[i];
        }
        bytes += (region->size + 7) / 8 * 8;
    }
    return words;
}

/* A race can go unseen on a busy machine, but its usual cause cannot: shared memory that holds
 * what the last call left there. A counter, or a table that is filled once, does not match. */
static void look_for_shared_scratch(cli_subject *subject, cli_workload *workload, const void *job) {
    dl_iterate_phdr(add_globals, subject);
    const cli_region *regions = subject->allocations;
    const uint64_t *after[3];
    size_t n_words = 0;
    for (int round = 0; round < 3; round++) {
        workload(subject, job, round % 2, 0);
        after[round] = copy_words(subject, regions, &n_words);
    }
    for (size_t i = 0; i < n_words; i++) {
        if (after[0][i] == after[2][i] && after[0][i] != after[1][i]) {
            cli_fault(subject, "a [shared] callback writes to its state or to a static variable, "
                               "which other threads use at the same time");
        }
    }
}

typedef struct racer {
    cli_subject *subject;
    cli_workload *workload;
    const void *job;
    pthread_barrier_t *start;
    pthread_t thread;
    uint64_t alone;
    int variant;
    bool agrees;
} racer;

static void *race(void *argument) {
    racer *self = argument;
    pthread_barrier_wait(self->start);
    const double deadline = cs_seconds() + race_seconds;
    do {
        self->agrees = self->workload(self->subject, self->job, self->variant, 0) == self->alone;
    } while (self->agrees && cs_seconds() < deadline);
    return NULL;
}

void cli_check_sharing(cli_subject *subject, cli_workload *workload, const void *job) {
    pthread_barrier_t start;
    pthread_barrier_init(&start, NULL, N_VARIANTS);
    racer racers[N_VARIANTS];
    for (int i = 0; i < N_VARIANTS; i++) {
        racers[i] = (racer){
            subject, workload, job, &start, .alone = workload(subject, job, i, 0), .variant = i};
    }
    look_for_shared_scratch(subject, workload, job);
    for (int i = 0; i < N_VARIANTS; i++) {
        if (pthread_create(&racers[i].thread, NULL, race, &racers[i]) != 0) {
            cli_conclude(subject, CLI_SKIPPED, "this machine would not start %d threads",
                         N_VARIANTS);
        }
    }
    for (int i = 0; i < N_VARIANTS; i++) {
        pthread_join(racers[i].thread, NULL);
        if (!racers[i].agrees) {
            cli_fault(subject, "%d threads at once got other answers than one alone", N_VARIANTS);
        }
    }
}
