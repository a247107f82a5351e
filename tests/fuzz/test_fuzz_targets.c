/* Keeps the fuzz targets working without libFuzzer: their seeds, and seeded mutations of them. */
#include "support/harness.h"

#include "fuzz/targets.h"

#include <coshift/random.h>

#include <glob.h>

enum { MUTATIONS = 30 };

static void test_targets_on_their_seeds(void **state) {
    (void)state;
    coshift_random random = coshift_random_stream(1, 0);
    const char *folder = test_path("");
    for (int i = 0; i < CS_COUNT(fuzz_targets); i++) {
        glob_t seeds;
        const char *pattern =
            test_format("%s/tests/fuzz/seeds/%s/*", TEST_SOURCE, fuzz_targets[i].name);
        assert_int_equal(glob(pattern, 0, NULL, &seeds), 0);
        int n_accepted = 0;
        int n_runs = 0;
        for (size_t s = 0; s < seeds.gl_pathc; s++) {
            const char *text = test_read(seeds.gl_pathv[s]);
            const int length = (int)strlen(text);
            for (int m = 0; m < MUTATIONS; m++, n_runs++) {
                cs_buffer bytes = fuzz_buffer(text, (size_t)length);
                for (int edit = 0; edit < m % 3; edit++) {
                    bytes.bytes[coshift_below(&random, length)] =
                        text[coshift_below(&random, length)];
                }
                const int cut = m % 2 == 0 ? 0 : coshift_below(&random, cs_min(length, 18) + 1);
                n_accepted += fuzz_targets[i].run(folder, (const uint8_t *)bytes.bytes,
                                                  (size_t)(length - cut));
                cs_buffer_free(&bytes);
            }
        }
        globfree(&seeds);
        /* A target that only ever refuses, or only ever accepts, tests little. */
        assert_in_range(n_accepted, 1, n_runs - 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_targets_on_their_seeds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
