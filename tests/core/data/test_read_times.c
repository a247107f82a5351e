/* Time labels, and the grid that they are put on. */
#include "base/sort.h"
#include "cases.h"
#include "data/time/spacing.h"

#include <time.h>

/* In these cases the text is the labels alone, parted by |, and the values count from 1. */
static void check_labels(const reading_case *cases, int count) {
    reading_case whole[64];
    assert_true(count <= CS_COUNT(whole));
    for (int i = 0; i < count; i++) {
        whole[i] = cases[i];
        whole[i].text = "time,x\n";
        int value = 1;
        for (const char *at = cases[i].text; *at != '\0'; at += *at == '|' ? 1 : 0) {
            const int length = (int)strcspn(at, "|");
            whole[i].text = test_format("%s\"%.*s\",%d\n", whole[i].text, length, at, value++);
            at += length;
        }
    }
    check_cases("data.csv", whole, count);
}

/* clang-format off */
static void test_notations(void **state) {
    (void)state;
    const char *days = "2020-01-31 2020-02-01 | x: 1 2";
    const char *months = "2019-12 2020-01 | x: 1 2";
    const char *quarters = "2019-Q4 2020-Q1 | x: 1 2";
    const char *weeks = "2020-W52 2020-W53 2021-W01 | x: 1 2 3";
    const reading_case cases[] = {
        READS("2020-01-31|2020-02-01", days),
        READS("2020/1/31|2020/2/1", days),
        SAYS("31/01/2020|01/02/2020", days, "read as day_first"),
        SAYS("1/31/20|2/1/20", days, "read as month_first"),
        READS("31.01.2020|01.02.2020", days),
        READS("31 Jan 2020|1 February 2020", days),
        READS("Friday, January 31st, 2020|Sat Feb 1 2020", days),
        SAYS("31-JAN-20|01-FEB-20", days, "two digits"),
        READS("31jan2020|01feb2020", days),
        READS("31. Januar 2020|1 de febrero de 2020", days),
        READS("2020年1月31日|2020年2月1日", days),
        SAYS("20200131|20200201", days, "read as dates"),
        READS("20200131|20200132", "20200131 20200132 | x: 1 2"),
        READS("20-01-31|20-02-01", days, .input = "date_order: year_first"),
        READS("2020-01-31 00:00:00|2020-02-01T00:00:00Z", days),
        READS("43861|43862", days, .input = "time_format: spreadsheet"),
        SAYS("43861|43862", "43861 43862 | x: 1 2", "time_format: spreadsheet"),
        READS("1580428800|1580515200", days, .input = "time_format: unix"),
        READS("1580428800000|1580515200000", days, .input = "time_format: unix_ms"),
        READS("2019-12|2020-01", months),
        READS("2019M12|2020M01", months),
        READS("12/2019|1/2020", months),
        READS("12.2019|01.2020", months),
        READS("Dec 2019|2020 Jan", months),
        READS("Dez-19|Jan-20", months),
        READS("201912|202001", months),
        READS("201911|201912", "201911 201912 | x: 1 2", .input = "time_format: numbers"),
        READS("2019-Q4|2020Q1", quarters),
        READS("Q4 2019|1Q2020", quarters),
        READS("2019-S2|2020H1", "2019-H2 2020-H1 | x: 1 2"),
        READS("2020-W52|2020W53|2021-W01", weeks),
        SAYS("2020-52|2020-53|2021-01", weeks, "ISO week"),
        READS("202052|202053|202101", weeks),
        READS("2020-W05-5|2020-W05-6", days),
        READS("2019|2020", "2019 2020 | x: 1 2"),
        READS("2010/11|2011/12", "2010/11 2011/12 | x: 1 2"),
        READS("-0.5|0|5e-1", "-0.5 0 5e-1 | x: 1 2 3"),
        READS("Week 10|Week 9", "Week 9 Week 10 | x: 2 1"),
        READS("spring|autumn", "spring autumn | x: 1 2", .input = "time_format: labels"),
        REFUSES("spring|autumn", "time_format: labels"),
        REFUSES("2021-02-28|2021-02-29", "line 3: '2021-02-29'"),
        REFUSES("2021-W52|2021-W53", "'2021-W53'"),
        REFUSES("2020-11|2020-12|2020-13", "'2020-13'"),
        REFUSES("2020-01|2020-Q1", "different kinds")};
    check_labels(cases, CS_COUNT(cases));
}

static void test_order_of_day_and_month(void **state) {
    (void)state;
    const char *months = "2019-11-01 2019-12-01 2020-01-01 | x: 1 2 3";
    const reading_case cases[] = {
        SAYS("01/11/2019|01/12/2019|01/01/2020", months, "day_first"),
        SAYS("11/01/2019|12/01/2019|01/01/2020", months, "month_first"),
        READS("01/01/2019|01/01/2020", "2019-01-01 2020-01-01 | x: 1 2"),
        READS("01.02.2020|02.02.2020", "2020-02-01 2020-02-02 | x: 1 2"),
        READS("13/01/20|14/01/20", "2020-01-13 2020-01-14 | x: 1 2"),
        REFUSES("01/02/2020|02/02/2020|03/02/2020", "input.date_order"),
        READS("01/02/2020|02/02/2020", "2020-01-02 2020-02-02 | x: 1 2",
              .input = "date_order: month_first"),
        REFUSES("12/01/2020|13/01/2020", "line 3: '13/01/2020'", .input = "date_order: month_first"),
        REFUSES("13/01/2020|01/14/2020", "line 3: '01/14/2020'")};
    check_labels(cases, CS_COUNT(cases));
}

static void test_grids(void **state) {
    (void)state;
    const reading_case cases[] = {
        READS("2020-03-01|2020-02-29|2020-02-28", "2020-02-28 2020-02-29 2020-03-01 | x: 3 2 1"),
        SAYS("2020-01-05|2020-01-02|2020-01-03",
             "2020-01-02 2020-01-03 2020-01-04 2020-01-05 | x: 2 3 - 1", "lacks 1 time"),
        SAYS("2020-01-02|2020-01-03|2020-01-06|2020-01-08",
             "2020-01-02 2020-01-03 2020-01-06 2020-01-07 2020-01-08 | x: 1 2 3 - 4", "weekend"),
        READS("2020-01-02|2020-01-03|2020-01-06",
              "2020-01-02 2020-01-03 2020-01-04 2020-01-05 2020-01-06 | x: 1 2 - - 3",
              .input = "step: day"),
        READS("2020-01-03|2020-01-09|2020-01-17|2020-01-31",
              "2020-01-03 2020-01-09 2020-01-17 2020-01-24 2020-01-31 | x: 1 2 3 - 4"),
        READS("2019-12-31|2020-01-31|2020-03-31",
              "2019-12-31 2020-01-31 2020-02-29 2020-03-31 | x: 1 2 - 3"),
        READS("2020-01|2020-04|2020-10", "2020-01 2020-04 2020-07 2020-10 | x: 1 2 - 3"),
        READS("1960-Q4|1961-Q1|1961-Q3", "1960-Q4 1961-Q1 1961-Q2 1961-Q3 | x: 1 2 - 3"),
        READS("1990|1995|2005", "1990 1995 2000 2005 | x: 1 2 - 3"),
        READS("0.1|0.2|0.4", "0.1 0.2 0.3 0.4 | x: 1 2 - 3"),
        READS("2020.000|2020.083|2020.167", "2020.000 2020.083 2020.167 | x: 1 2 3"),
        SAYS("1|2|50", "1 2 50 | x: 1 2 3", "widest gap is from 2 to 50"),
        READS("1|2|4", "1 2 4 | x: 1 2 3", .input = "step: observed"),
        SAYS("2020-01-01T18:00:00|2020-01-02T17:00:00", "2020-01-01 2020-01-02 | x: 1 2",
             "the hour is ignored"),
        READS("2020-01-01 22:00|1/1/2020 11:00 PM|2020-01-02 01:00",
              "2020-01-01T22:00:00 2020-01-01T23:00:00 2020-01-02T00:00:00 2020-01-02T01:00:00 | "
              "x: 1 2 - 3"),
        SAYS("2020-10-25T02:00+02:00|2020-10-25T02:00+01:00",
             "2020-10-25T00:00:00Z 2020-10-25T01:00:00Z | x: 1 2", "shown in UTC"),
        READS("2020-01-01T00:00:00.5-05:00|2020-01-01T00:00:01-05:00",
              "2020-01-01T00:00:00.500000-05:00 2020-01-01T00:00:01.000000-05:00 | x: 1 2"),
        READS("09:00|09:30|10:30", "09:00 09:30 10:00:00 10:30 | x: 1 2 - 3"),
        REFUSES("2020-01-01T01:00Z|2020-01-01T02:00", "time zone"),
        REFUSES("2020-01|2020-02", "does not suit", .input = "step: day"),
        REFUSES("2020-01-03|2020-01-04", "weekend", .input = "step: business_day"),
        REFUSES("1900-01-01|2020-01-01", "limit of 10000000 times", .input = "step: minute")};
    check_labels(cases, CS_COUNT(cases));
}

static void test_duplicates(void **state) {
    (void)state;
    const char *twice = "1|2|1|1";
    const char *shuffled = "2020-01-20|2020-01-31|2020-01-05|2020-03-01";
    const reading_case cases[] = {
        REFUSES(twice, "line 4: series 'x' has a second value for time 1 (the first is in line 2)"),
        REFUSES("2020-01-01|1 Jan 2020", "input.aggregate"),
        SAYS(twice, "1 2 | x: 8 2", "turned 4 values into 2", .input = "aggregate: sum"),
        READS("1|2|1", "1 2 | x: 2 2", .input = "aggregate: mean"),
        READS(twice, "1 2 | x: 1 2", .input = "aggregate: min"),
        READS(twice, "1 2 | x: 4 2", .input = "aggregate: max"),
        READS(twice, "1 2 | x: 4 2", .input = "aggregate: last"),
        READS(shuffled, "2020-01 2020-02 2020-03 | x: 3 - 4", .input = "step: month, aggregate: first"),
        READS(shuffled, "2020-01 2020-02 2020-03 | x: 2 - 4", .input = "step: month, aggregate: last"),
        READS("2020-01-05|2020-01-06|2020-01-12", "2020-W01 2020-W02 | x: 1 5",
              .input = "step: week, aggregate: sum"),
        READS("2020-01-01 10:05|2020-01-01 10:55|2020-01-01 11:00",
              "2020-01-01T10:00:00 2020-01-01T11:00:00 | x: 3 3", .input = "step: hour, aggregate: sum")};
    check_labels(cases, CS_COUNT(cases));
}

static void test_times_in_several_columns(void **state) {
    (void)state;
    const reading_case cases[] = {
        READS("year,month,x\n2019,12,1\n2020,1,2\n", "2019-12 2020-01 | x: 1 2"),
        READS("Year,Month,Day,x\n2020,Jan,31,1\n2020,Feb,1,2\n", "2020-01-31 2020-02-01 | x: 1 2"),
        READS("year,quarter,x\n2019,4,1\n2020,Q1,2\n", "2019-Q4 2020-Q1 | x: 1 2"),
        READS("year,period,x\n2019,M12,1\n2020,M01,2\n", "2019-12 2020-01 | x: 1 2"),
        READS("date,hour,x\n2020-01-01,23,1\n2020-01-02,0,2\n2020-01-02,1,3\n",
              "2020-01-01T23:00:00 2020-01-02T00:00:00 2020-01-02T01:00:00 | x: 1 2 3"),
        READS("y,m,x\n2019,12,1\n2020,1,2\n", "2019-12 2020-01 | x: 1 2", .input = "time: [y, m]"),
        READS("date,time,x\n2020-01-01,10:00,1\n2020-01-01,11:00,2\n",
              "2020-01-01T10:00:00 2020-01-01T11:00:00 | x: 1 2")};
    check_cases("data.csv", cases, CS_COUNT(cases));
}
/* clang-format on */

static void test_calendar_agrees_with_libc(void **state) {
    (void)state;
    for (int day = -719162; day <= 2932896; day += day > -30000 && day < 50000 ? 1 : 97) {
        const time_t seconds = (time_t)day * CS_DAY_SECONDS;
        struct tm fields;
        assert_non_null(gmtime_r(&seconds, &fields));
        const cs_date date = cs_date_of(day);
        assert_int_equal(date.year, fields.tm_year + 1900);
        assert_int_equal(date.month, fields.tm_mon + 1);
        assert_int_equal(date.day, fields.tm_mday);
        assert_int_equal(cs_day_of(date), day);
        assert_int_equal(cs_weekday(day), (fields.tm_wday + 6) % 7);
    }
}

static void test_long_columns_are_sorted(void **state) {
    (void)state;
    enum { COUNT = 5003 };
    static double values[COUNT];
    for (int i = 0; i < COUNT; i++) {
        values[i] = 0.1 * (i * 1009 % COUNT - 2000);
    }
    cs_sort(values, COUNT);
    for (int i = 0; i < COUNT; i++) {
        assert_near(values[i], 0.1 * (i - 2000), 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_notations),
                                       cmocka_unit_test(test_order_of_day_and_month),
                                       cmocka_unit_test(test_grids),
                                       cmocka_unit_test(test_duplicates),
                                       cmocka_unit_test(test_times_in_several_columns),
                                       cmocka_unit_test(test_long_columns_are_sorted),
                                       cmocka_unit_test(test_calendar_agrees_with_libc)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
