/* Encodings, gzip, foreign formats, limits, and the check command. */
#include "base/files.h"
#include "cases.h"
#include "data/bytes/gauge.h"
#include "zips.h"

#include <iconv.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

static const char text[] = "t,Zürich €\n1,2.5\n2,3\n";
static const char table[] = "1 2 | Zürich €: 2.5 3";

static const char *write_encoded(const char *name, const char *plain, const char *encoding) {
    char bytes[1024];
    char *from = (char *)plain;
    char *to = bytes;
    size_t left = strlen(plain);
    size_t room = sizeof bytes;
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
    iconv_close(converter);
    return test_write_bytes(name, bytes, sizeof bytes - room);
}

static void test_encodings(void **state) {
    (void)state;
    const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
    for (int i = 0; i < CS_COUNT(encodings); i++) {
        const reading_case item = READS(encodings[i], table);
        const char *marked = test_format("\ufeff%s", text);
        assert_true(file_passes(write_encoded("a.csv", marked, encodings[i]), &item));
        assert_true(i > 2 || file_passes(write_encoded("a.csv", text, encodings[i]), &item));
    }
    assert_true(file_passes(write_encoded("a.csv", text, "WINDOWS-1252"),
                            &(reading_case)SAYS(text, table, "read as Windows-1252")));
    const char *japanese = "t,東京\n1,2\n2,3\n";
    assert_true(file_passes(
        write_encoded("a.csv", japanese, "SHIFT_JIS"),
        &(reading_case)READS(japanese, "1 2 | 東京: 2 3", .input = "encoding: shift_jis")));
    const char *unended = "t,v,city\n1,2,Ha\n1,3,Hue\n2,4,Hue\n2,5,Ha";
    assert_true(file_passes(
        test_write("a.csv", unended),
        &(reading_case)READS(unended, "1 2 | Ha: 2 5 | Hue: 3 4", .input = "encoding: TCVN")));
    const reading_case cases[] = {
        READS("t,Zürich €\r\n1,2.5\r\n2,3\r\n\x1a", table),
        READS("t,Zürich €\r1,2.5\r2,3", table),
        REFUSES("t,a\r\r\n1,2\r\n2,3\r3,x", "line 4: 'x'"),
        SAYS("t,Zürich \x80\n1,2.5\n2,3\n", table, "mixes encodings"),
        REFUSES("t,a\n1,2\n\x81,3\n", "line 3 is not WINDOWS-1252"),
        REFUSES("t,\xfc\n1,2\n", "line 1 is not utf-8", .input = "encoding: utf-8"),
        REFUSES(text, "'klingon' is unknown", .input = "encoding: klingon")};
    check_cases("a.csv", cases, CS_COUNT(cases));
}

static void test_config_encodings(void **state) {
    (void)state;
    test_write("zürich.csv", text);
    const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE"};
    for (int i = 0; i < CS_COUNT(encodings); i++) {
        write_encoded("c.yaml", "\ufeffinput:\r\n  path: zürich.csv\r\n", encodings[i]);
        const test_outcome outcome = test_program("check c.yaml");
        assert_int_equal(outcome.exit_code, 0);
        assert_contains(outcome.out, "Zürich €");
    }
    /* A name matches in either Unicode form, and a path keeps the form that it has. */
    test_write("zu\u0308rich.csv", "t,Gene\u0300ve,Z\u00fcrich,b\n1,2,3,4\n2,5,7,4\n3,1,2,5\n");
    test_write(
        "c.yaml",
        "input: {path: zu\u0308rich.csv, layout: columns, series: [Gen\u00e8ve, Zu\u0308rich]}");
    assert_contains(test_program("check c.yaml").out, "Gen\u00e8ve\n");
    test_write("c.yaml", "input:\n  path: zürich.csv\n  path: other.csv\n");
    const test_outcome outcome = test_program("check c.yaml");
    assert_int_equal(outcome.exit_code, 2);
    assert_contains(outcome.err, "c.yaml:3");
}

static void append_gzip(const char *path, const char *part, int repeats) {
    gzFile file = gzopen(path, "ab1");
    for (int i = 0; i < repeats; i++) {
        assert_true(gzputs(file, part) > 0);
    }
    assert_int_equal(gzclose(file), Z_OK);
}

static void test_gzip(void **state) {
    (void)state;
    const char *path = test_path("a.csv.gz");
    append_gzip(path, "t,Zürich €\n1,2.5\n", 1);
    append_gzip(path, "2,3\n", 1);
    assert_true(file_passes(path, &(reading_case)READS("two members", table)));
    const test_outcome piped = test_program("check - < a.csv.gz");
    assert_contains(piped.out, "standard input");
    assert_contains(piped.out, "Zürich €");

    test_run run = {0};
    test_plan(&run, "{}");
    char *bytes = NULL;
    size_t length = 0;
    test_ok(&run, cs_read_file(run.context, &run.arena, path, 1000, &bytes, &length));
    assert_true(file_passes(test_write_bytes("cut.gz", bytes, length - 9),
                            &(reading_case)REFUSES("cut", "cut short")));
    bytes[length - 6] ^= 1;
    assert_true(file_passes(test_write_bytes("bad.gz", bytes, length),
                            &(reading_case)REFUSES("flipped", "damaged")));
    test_run_free(&run);
}

static void test_gzip_members_after_padding(void **state) {
    (void)state;
    const char *path = test_path("padded.gz");
    const char *const parts[] = {"t,a\n1,2\n", "2,3\n", "3,5\n"};
    for (int i = 0; i < CS_COUNT(parts); i++) {
        append_gzip(path, parts[i], 1);
        FILE *file = fopen(path, "ab");
        assert_int_equal(fwrite((const char[512]){0}, 1, 1 + 200 * (size_t)i, file), 1 + 200 * i);
        fclose(file);
    }
    assert_true(file_passes(path, &(reading_case)READS("padded", "1 2 3 | a: 2 3 5")));
}

/* Stored, fixed and dynamic blocks, in members that zlib wrote. */
static void test_gauge_counts_every_byte(void **state) {
    (void)state;
    const char *path = test_path("gauged.gz");
    const char *const modes[] = {"ab0", "ab1", "ab9", "ab6F", "ab6h", "ab6R"};
    size_t size = 0;
    test_run run = {0};
    test_plan(&run, "{}");
    for (int i = 0; i < CS_COUNT(modes); i++) {
        gzFile file = gzopen(path, modes[i]);
        for (int line = 0; line < 3000; line++) {
            size += (size_t)gzprintf(file, "%d,%*d\n", line * line, line % 300, line % 7);
        }
        assert_int_equal(gzclose(file), Z_OK);
        char *bytes = NULL;
        size_t length = 0;
        test_ok(&run, cs_read_file(run.context, &run.arena, path, 1 << 24, &bytes, &length));
        assert_true(cs_gzip_exceeds(bytes, length, size - 1));
        assert_false(cs_gzip_exceeds(bytes, length, size));
    }
    test_run_free(&run);
}

static void test_zip(void **state) {
    (void)state;
    const char *one = write_zip("one.zip", (const char *[]){"d/a.csv", text, "README.txt", "About",
                                                            "__MACOSX/d/._a.csv", "x", NULL});
    assert_true(file_passes(one, &(reading_case)SAYS("one", table, "only table, 'd/a.csv'")));
    const char *two =
        write_zip("two.zip", (const char *[]){"meta.csv", "t,b\n1,7\n", "a.csv", text, NULL});
    const reading_case cases[] = {
        REFUSES("two", "holds 'meta.csv', 'a.csv'; name one in input.zip_member"),
        READS("by name", table, .input = "zip_member: a.csv"),
        READS("by number", table, .input = "zip_member: 2"),
        REFUSES("absent", "name one in input.zip_member", .input = "zip_member: b.csv")};
    for (int i = 0; i < CS_COUNT(cases); i++) {
        assert_true(file_passes(two, &cases[i]));
    }
    assert_true(file_passes(write_zip("a.ods", (const char *[]){"content.xml", "<a/>", NULL}),
                            &(reading_case)REFUSES("", "save it as .xlsx")));
    assert_true(
        file_passes(write_zip("book.csv", (const char *[]){"xl/workbook.xml", "<a/>", NULL}),
                    &(reading_case)REFUSES("", "ends in .xlsx")));
    const char *large =
        write_zip("large.zip", (const char *[]){"a.csv", test_format("%*s", 2 << 20, "1"), NULL});
    assert_true(
        file_passes(large, &(reading_case)REFUSES("", "unpacks to more than the limit of 1 MB",
                                                  .input = "max_megabytes: 1")));
}

static void test_too_many_lines(void **state) {
    (void)state;
    static char blank[1 << 20];
    memset(blank, '\n', sizeof blank - 1);
    append_gzip(test_path("blank.gz"), blank, 96);
    assert_true(
        file_passes(test_path("blank.gz"), &(reading_case)REFUSES("", "limit of 100000000 lines")));
}

static void interrupt_at_message(void *context, coshift_level level, const char *message) {
    (void)level, (void)message;
    coshift_context_interrupt(context);
}

/* Each file's first note comes from another stage of reading. */
static void test_interrupts(void **state) {
    (void)state;
    const char *const starts[] = {"t,\xfc\n", "t;a\n", "Title\nt,a\n", "t,a\n"};
    for (int i = 0; i < CS_COUNT(starts); i++) {
        test_run run = {0};
        const char *path = test_write("a.csv", test_format("%s1%c2\n2%c3\n", starts[i],
                                                           i == 1 ? ';' : ',', i == 1 ? ';' : ','));
        test_plan(&run, test_format("input: {path: '%s'}", path));
        coshift_context_listen(run.context, interrupt_at_message, NULL, run.context);
        assert_int_equal(cs_plan_read(&run.plan, &run.table), COSHIFT_INTERRUPTED);
        assert_null(run.table.values);
        test_run_free(&run);
    }
}

static void test_other_formats(void **state) {
    (void)state;
    const reading_case cases[] = {
        REFUSES("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "such as .xls. Open it, and save it as .xlsx"),
        REFUSES("PK\x03\x04 data.csv", "cannot unpack the zip"),
        REFUSES("BZh91AY&SY", "unpack it first"),
        REFUSES("<!DOCTYPE html>\n<html>1,2", "web page")};
    check_cases("a.xls", cases, CS_COUNT(cases));
    assert_true(file_passes(test_write_bytes("a.csv", "t,a\n1,\0\n2,3\n", 12),
                            &(reading_case)REFUSES("a NUL", "line 2 holds a zero byte")));
    assert_true(file_passes(test_path("absent.csv"),
                            &(reading_case)REFUSES("", "absent.csv: cannot read")));
}

static void test_limits(void **state) {
    (void)state;
    const char *path = test_path("large.gz");
    append_gzip(path, test_format("%*s", 1 << 12, "1"), 65 << 8);
    assert_true(
        file_passes(path, &(reading_case)REFUSES("", "line 1: longer than the limit of 64 MB")));
    assert_true(file_passes(
        path,
        &(reading_case)REFUSES("", "unpacks to more than the limit of 16 MB (input.max_megabytes)",
                               .input = "max_megabytes: 16")));
    assert_true(
        file_passes(path, &(reading_case)REFUSES("", "unpacks to more than the limit of 64 MB",
                                                 .input = "max_megabytes: 64")));
    assert_true(file_passes(
        test_write("large.csv", test_format("%*s", 2 << 20, "1")),
        &(reading_case)REFUSES("", "input.max_megabytes", .input = "max_megabytes: 1")));

    /* A small file may stand for a huge, nearly empty table. */
    FILE *file = fopen(test_path("diagonal.csv"), "w");
    assert_non_null(file);
    for (int i = 0; i <= 10000; i++) {
        fprintf(file, "s%d,%d,1\n", i, i);
    }
    fclose(file);
    assert_true(file_passes(test_path("diagonal.csv"),
                            &(reading_case)REFUSES("", "cells, more than the limit of 100000000",
                                                   .input = "series: 1, time: 2")));
    test_run run = {0};
    test_plan(&run, "{}");
    assert_int_equal(cs_table_make(run.context, CS_MAX_SERIES + 1, 1, 1, &run.table),
                     COSHIFT_BAD_DATA);
    assert_contains(run.context->error, "limit of 1000000 series");
    test_run_free(&run);
}

static void test_callers_locale_changes_nothing(void **state) {
    (void)state;
    const char *path = test_write("a.json", "{\"t\": [0.5, 1], \"a\": [2.5, 3]}");
    /* Few machines have a German locale, so make one of its numbers alone. */
    const char *source =
        test_write("comma.def", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\n"
                                "grouping 3;3\nEND LC_NUMERIC\n");
    const int made =
        system(test_format("localedef -c -i '%s' '%s' 2>/dev/null", source, test_path("comma")));
    setenv("LOCPATH", test_path(""), 1);
    const bool found = made != -1 && setlocale(LC_NUMERIC, "comma") != NULL;
    unsetenv("LOCPATH");
    if (!found) {
        print_message("localedef cannot make a locale here\n");
        skip();
    }
    assert_string_equal(test_format("%.1f", 0.5), "0,5");
    test_run run = {0};
    const coshift_status status = try_reading(&run, path, NULL, "clip: {max: 2.75}");
    setlocale(LC_NUMERIC, "C");
    test_ok(&run, status);
    assert_string_equal(render_table(&run.table), "0.5 1 | a: 2.5 2.75");
    test_run_free(&run);
}

static void test_check_shows_decisions(void **state) {
    (void)state;
    test_write("a.csv", "Title\ndate;a;remark;\x1b[2Jb\n2020-01-01;1,5;x;1\n2020-01-02;-2;y;2\n"
                        "2020-01-04;3;z;5\n");
    test_outcome outcome = test_program("check a.csv");
    assert_int_equal(outcome.exit_code, 0);
    const char *const lines[] = {"(crc32:",
                                 "separator        semicolon\n",
                                 "header           line 2\n",
                                 "layout           columns",
                                 "ignored columns  'remark'\n",
                                 "step             1 day\n",
                                 "series           2\n",
                                 "times            4, from 2020-01-01 to 2020-01-04\n",
                                 "missing values   2 of 8, in 2 series\n"};
    for (int i = 0; i < CS_COUNT(lines); i++) {
        assert_contains(outcome.out, lines[i]);
    }
    assert_null(strchr(outcome.out, '\x1b'));
    assert_false(cs_exists(test_path("a-results")));

    outcome = test_program("check a.csv --set kernel=renewal --set kernel.recovery_rate=0.2");
    assert_int_equal(outcome.exit_code, 2);
    assert_contains(outcome.err, "2020-01-02");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_encodings),
                                       cmocka_unit_test(test_config_encodings),
                                       cmocka_unit_test(test_gzip),
                                       cmocka_unit_test(test_gzip_members_after_padding),
                                       cmocka_unit_test(test_gauge_counts_every_byte),
                                       cmocka_unit_test(test_zip),
                                       cmocka_unit_test(test_too_many_lines),
                                       cmocka_unit_test(test_interrupts),
                                       cmocka_unit_test(test_other_formats),
                                       cmocka_unit_test(test_limits),
                                       cmocka_unit_test(test_callers_locale_changes_nothing),
                                       cmocka_unit_test(test_check_shows_decisions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
