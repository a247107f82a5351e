/* Users' text as a field of the result CSVs. */
#include "support/harness.h"

#include <coshift/kit/csv_text.h>

static void test_no_control_character_is_written_raw(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"Zürich – 東京…", "Zürich – 東京…"},
        {"a\nb\tc\r\x7f", "a\\nb\\tc\\x0d\\x7f"},
        {"\x1b]0;x\a", "\"\\x1b]0;x\\x07\""},
        {"a\xc2\x9b\xe2\x80\xae\xe2\x80\xac", "a\\u009b\\u202e\\u202c"},
        {"\t=\"1\"", "\"'\\t=\"\"1\"\"\""}};
    for (int i = 0; i < CS_COUNT(cases); i++) {
        char text[64] = {0};
        FILE *file = fmemopen(text, sizeof text, "w");
        coshift_csv_text(file, cases[i][0]);
        fclose(file);
        assert_string_equal(text, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_no_control_character_is_written_raw)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
