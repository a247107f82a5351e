/* libFuzzer's entry points. FUZZ_TARGET names the target, and FUZZ_FOLDER is for scratch files. */
#include "targets.h"

#include <dlfcn.h>

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* libFuzzer counts coverage only in code that is loaded at the start and stays. */
int LLVMFuzzerInitialize(int *argc, char ***argv) {
    (void)argc, (void)argv;
    fuzz_run run;
    fuzz_plan(&run, "{}");
    const cs_search_path *path = &run.plan.loader.path;
    for (const char **name = cs_search_path_names(&run.arena, path); *name != NULL; name++) {
        cs_library library = {0};
        if (cs_library_open(run.context, &run.arena, path, *name, &library) == COSHIFT_OK) {
            dlopen(library.path, RTLD_NOW | RTLD_NODELETE);
        }
    }
    fuzz_free(&run);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *name = getenv("FUZZ_TARGET");
    for (int i = 0; name != NULL && i < CS_COUNT(fuzz_targets); i++) {
        if (strcmp(name, fuzz_targets[i].name) == 0) {
            fuzz_targets[i].run(getenv("FUZZ_FOLDER"), data, size);
            return 0;
        }
    }
    fputs("FUZZ_TARGET names no target\n", stderr);
    exit(2);
}
