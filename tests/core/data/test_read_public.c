/* Real files. The expected values were looked up in the files themselves. */
#include "cases.h"

static void read_public(test_run *run, const char *name, const char *input, const char *prepare,
                        int n_series, const char *range) {
    test_ok(run, try_reading(run, test_public_data(name), input, prepare));
    const cs_table *table = &run->table;
    assert_int_equal(table->n_series, n_series);
    assert_string_equal(test_format("%d: %s to %s", table->n_times, table->time_labels[0],
                                    table->time_labels[table->n_times - 1]),
                        range);
    for (int i = 0; i < run->context->n_messages; i++) {
        assert_int_equal(run->context->messages[i].level, COSHIFT_NOTE);
    }
}

static int position_of(const char *const *texts, int count, const char *start) {
    for (int i = 0; i < count; i++) {
        if (strncmp(texts[i], start, strlen(start)) == 0) {
            return i;
        }
    }
    fail_msg("nothing starts with %s", start);
    return 0;
}

static double value_of(const cs_table *table, const char *series, const char *time) {
    return table->values[position_of(table->names, table->n_series, series)]
                        [position_of(table->time_labels, table->n_times, time)];
}

static void test_federal_reserve(void **state) {
    (void)state;
    test_run run = {0};
    read_public(&run, "fed_h10_monthly.csv", NULL, NULL, 23, "245: 2000-01 to 2020-05");
    assert_string_equal(run.table.names[1], "EURO AREA");
    assert_string_equal(run.table.names[12], "Malaysia");
    assert_near(value_of(&run.table, "AUSTRALIA", "2000-01"), 0.656, 0);
    assert_near(value_of(&run.table, "JAPAN", "2008-10"), 99.9659, 0);
    assert_near(value_of(&run.table, "VENEZUELA", "2020-05"), 181598.485, 0);
    test_run_free(&run);
}

static void test_destatis(void **state) {
    (void)state;
    test_run run = {0};
    read_public(&run, "destatis_gastgewerbe_umsatz_real.csv", NULL, NULL, 5,
                "315: 2000-03-01 to 2026-05-01");
    assert_near(value_of(&run.table, "Hotels, Gasthöfe", "2020-04-01"), 11.7, 0);
    assert_near(value_of(&run.table, "Ausschank von Getränken", "2000-03-01"), 181.9, 0);
    test_run_free(&run);
}

static void test_ecdc(void **state) {
    (void)state;
    test_run run = {0};
    read_public(&run, "ecdc_daily.csv", "value: cases", NULL, 30, "1030: 2020-01-01 to 2022-10-26");
    assert_near(value_of(&run.table, "Austria", "2022-10-23"), 3557, 0);
    assert_near(value_of(&run.table, "France", "2021-05-20"), -348846, 0);
    assert_near(value_of(&run.table, "Sweden", "2020-02-04"), 1, 0);
    assert_true(isnan(value_of(&run.table, "Sweden", "2020-02-03")));
    test_run_free(&run);
}

static void test_italy(void **state) {
    (void)state;
    test_run run = {0};
    read_public(&run, "italy_dpc_regioni.csv", "value: nuovi_positivi", NULL, 21,
                "153: 2020-02-24 to 2020-07-25");
    assert_near(value_of(&run.table, "Lombardia", "2020-03-21"), 3251, 0);
    assert_near(value_of(&run.table, "Veneto", "2020-07-25"), 31, 0);
    test_run_free(&run);
}

static void test_johns_hopkins(void **state) {
    (void)state;
    test_run run = {0};
    read_public(&run, "jhu_confirmed_global.csv", "series: Country/Region", "combine: sum", 201,
                "1143: 2020-01-22 to 2023-03-09");
    assert_near(value_of(&run.table, "Korea, South", "2020-03-01"), 3736, 0);
    assert_near(value_of(&run.table, "China", "2020-03-01"), 79932, 0);
    test_run_free(&run);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_federal_reserve),
                                       cmocka_unit_test(test_destatis), cmocka_unit_test(test_ecdc),
                                       cmocka_unit_test(test_italy),
                                       cmocka_unit_test(test_johns_hopkins)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
