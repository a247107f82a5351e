/* Further instances of the kinds of file in files/, and look-alikes that must be left alone. */
#include "cases.h"

/* clang-format off */
static void test_series_stamped_apart(void **state) {
    (void)state;
    const char *minutes = "10:00:00 10:01:00 10:02:00 | a: 1 2 3 | b: 7 8 9";
    const reading_case cases[] = {
        CALMLY("time,device,x\n10:00:05,a,1\n10:00:35,b,7\n10:01:05,a,2\n10:01:35,b,8\n10:02:05,a,3\n10:02:35,b,9\n", minutes),
        /* Around the full minute, and under a name that says nothing. */
        CALMLY("what,time,x\na,10:00:01,1\na,10:00:59,2\na,10:02:00,3\nb,09:59:58,7\nb,10:01:02,8\nb,10:01:58,9\n", minutes),
        CALMLY("time,wer,x\n10:00:05,a,1\n10:00:35,b,71\n10:01:05,a,2\n10:01:35,b,72\n10:02:05,a,3\n10:02:35,b,73\n",
               "10:00:00 10:01:00 10:02:00 | a: 1 2 3 | b: 71 72 73"),
        CALMLY("time,sensor_id,x\n1700000001,4,1\n1700000006,9,7\n1700000011,4,2\n1700000016,9,8\n1700000021,4,3\n1700000026,9,9\n",
               "1700000000 1700000010 1700000020 | 4: 1 2 3 | 9: 7 8 9"),
        CALMLY("date,site,x\n2024-01-01,a,1\n2024-01-03,b,7\n2024-01-08,a,2\n2024-01-10,b,8\n2024-01-15,a,3\n2024-01-17,b,9\n",
               "2024-W01 2024-W02 2024-W03 | a: 1 2 3 | b: 7 8 9"),
        CALMLY("time,host,metric,value\n"
               "10:00:00,a,x,1\n10:00:00,a,y,2\n10:00:30,b,x,3\n10:00:30,b,y,4\n10:01:00,a,x,5\n10:01:00,a,y,6\n"
               "10:01:30,b,x,7\n10:01:30,b,y,8\n10:02:00,a,x,9\n10:02:00,a,y,10\n10:02:30,b,x,11\n10:02:30,b,y,12\n",
               "10:00:00 10:01:00 10:02:00 | x / a: 1 5 9 | y / a: 2 6 10 | x / b: 3 7 11 | y / b: 4 8 12"),
        CALMLY("date,part,x\n2024-01-01 06:00,day,1\n2024-01-01 18:00,night,7\n2024-01-02 06:00,day,2\n"
               "2024-01-02 18:00,night,8\n2024-01-03 06:00,day,3\n2024-01-03 18:00,night,9\n",
               "2024-01-01T06:00:00 2024-01-01T18:00:00 2024-01-02T06:00:00 2024-01-02T18:00:00 "
               "2024-01-03T06:00:00 2024-01-03T18:00:00 | x: 1 7 2 8 3 9"),
        CALMLY("time,weather_code,x\n10:00,1,5\n11:00,3,6\n12:00,1,7\n13:00,3,8\n14:00,1,9\n15:00,3,4\n",
               "10:00 11:00 12:00 13:00 14:00 15:00 | weather_code: 1 3 1 3 1 3 | x: 5 6 7 8 9 4"),
        WARNS("year,station,x\n2001,old,1\n2002,old,2\n2003,old,3\n2004,new,4\n2005,new,5\n2006,new,6\n",
              "2001 2002 2003 2004 2005 2006 | x: 1 2 3 4 5 6", "rows that differ in 'station'")};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_steps(void **state) {
    (void)state;
    const char *stamps = "time,x\n2020-01-01 10:04,1\n2020-01-01 10:14,2\n2020-01-01 10:31,4\n";
    const reading_case cases[] = {
        READS(stamps, "2020-01-01T10:00:00 2020-01-01T10:15:00 2020-01-01T10:30:00 | x: 3 - 4",
              .input = "step: 15 minutes, aggregate: sum"),
        READS(stamps, "2020-01-01T10:00:00 2020-01-01T10:30:00 | x: 3 4", .input = "step: 0.5h, aggregate: sum"),
        READS("time,x\n10:00:01,1\n10:04:58,2\n10:10:03,3\n", "10:00:00 10:05:00 10:10:00 | x: 1 2 3", .input = "step: 5min"),
        READS("date,x\n2020-01-02,1\n2020-01-04,2\n2020-01-05,4\n", "2020-01-02 2020-01-05 | x: 3 4",
              .input = "step: 3 days, aggregate: sum"),
        READS("date,x\n2020-02,1\n2020-03,2\n2020-04,4\n", "2020-01 2020-03 | x: 1 6", .input = "step: 2 months, aggregate: sum"),
        READS("year,x\n1999,1\n2000,2\n2009,4\n", "1990 2000 | x: 1 6", .input = "step: 10 years, aggregate: sum"),
        READS("t,x\n0.1,1\n0.3,2\n0.35,4\n", "0.1 0.2 0.3 | x: 1 - 6", .input = "step: 0.1, aggregate: sum"),
        REFUSES(stamps, "step must be auto, observed", .input = "step: fortnight"),
        REFUSES(stamps, "step must be", .input = "step: 0 minutes"),
        REFUSES(stamps, "step must be", .input = "step: 1.5 months"),
        REFUSES("t,x\n1,1\n5000000,2\n", "nearly all gaps", .input = "step: 1")};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_several_tables(void **state) {
    (void)state;
    const char *first = "2001 2002 | a: 1 2";
    const char *by_row = "Output\ngeo,2001,2002\na,1,2\nb,3,4\n\nPrices\ngeo,2001,2002\na,5,6\nb,7,8\n";
    const char *titled = "year,a\nNorth\n2001,1\n2002,2\nSouth\n2001,5\n2002,6\n";
    const reading_case cases[] = {
        WARNS("year,a\n2001,1\n2002,2\n\nyear,b,c\n2003,5,6\n2004,7,8\n", first, "2 tables"),
        WARNS("Weighted\nyear,a\n2001,1\n2002,2\nPlain\nyear,a\n2001,5\n2002,6\n", first, "line 7 ('Plain')"),
        WARNS(by_row, "2001 2002 | a: 1 2 | b: 3 4", "2 tables"),
        CALMLY(by_row, "2001 2002 | a: 5 6 | b: 7 8", .input = "table: 2"),
        WARNS(by_row, "2001 2002 | a: 5 6 | b: 7 8", "2 tables", .input = "header: 7"),
        CALMLY(titled, "2001 2002 | a: 5 6", .input = "table: 2"),
        WARNS(titled, "2001 2002 | a: 6 8", "as one table", .input = "table: 0, aggregate: sum"),
        WARNS("geo,2001,2002\na,1,2\n\ngeo,2011,2012\nb,5,6\n", first, "2 tables"),
        WARNS("year,a,,year,b\n2001,1,,2002,5\n2002,2,,2003,6\n,,,2004,7\n", first, "side by side"),
        REFUSES(by_row, "input.table is 3, but it holds 2 tables", .input = "table: 3"),
        REFUSES("year,a\n2001,1\n", "it holds 1 table", .input = "table: 2"),
        /* One table, in pieces. */
        WARNS("year,a\n2001,1\n2002,2\n\nPage 2\nyear,a\n2003,3\n", "2001 2002 2003 | a: 1 2 3", "as one table"),
        READS("day,shop,x\n1,17,1\n2,17,2\n3,17,3\nday,shop,x\n1,42,4\n2,42,5\n3,42,6\n", "1 2 3 | 17: 1 2 3 | 42: 4 5 6"),
        READS("geo,code,2001,2002\na,A,1,2\nb,B,,\nc,C,,\nd,D,3,4\n", "2001 2002 | a: 1 2 | d: 3 4"),
        READS("geo,date,x\na,2020-01,1\na,2020-02,2\nb,2020-01,\nb,2020-02,\nc,2020-01,3\nc,2020-02,4\n",
              "2020-01 2020-02 | a: 1 2 | c: 3 4"),
        WARNS("lat,lon,z,offset\n52.1,13.2,38,0\n\ndate,a\n2020-01,1\n2020-02,2\n", "2020-01 2020-02 | a: 1 2", "small table")};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_headers_and_comments(void **state) {
    (void)state;
    const char *plain = "2001 2002 | a: 1 3 | b: 2 4";
    const reading_case cases[] = {
        CALMLY("year,US,,UK,\n,x,y,x,y\n2001,1,2,3,4\n2002,5,6,7,8\n",
               "2001 2002 | US / x: 1 5 | US / y: 2 6 | UK / x: 3 7 | UK / y: 4 8"),
        CALMLY(",A,A,B\n,m,f,m\nyear,n,n,n\n2001,1,2,3\n2002,5,6,7\n",
               "2001 2002 | A / m / n: 1 5 | A / f / n: 2 6 | B / m / n: 3 7"),
        CALMLY(",2019,,2020,\ngeo,Q3,Q4,Q1,Q2\na,1,2,3,4\n", "2019-Q3 2019-Q4 2020-Q1 2020-Q2 | a: 1 2 3 4"),
        CALMLY("year,quarter,a\n2019,Q3,1\n,Q4,2\n2020,Q1,3\n,Q2,4\n", "2019-Q3 2019-Q4 2020-Q1 2020-Q2 | a: 1 2 3 4"),
        CALMLY("Title,Output\nCDID,AB12\nSource dataset ID,XY\nRelease date,01-02-2024\nNotes,\n2020 Q1,1\n2020 Q2,2\n",
               "2020-Q1 2020-Q2 | Output: 1 2"),
        CALMLY("Title,Our report\n\nwhen,sales\n2020-01,1\n2020-02,2\n", "2020-01 2020-02 | sales: 1 2"),
        CALMLY("# A 5\" disk, \"quoted\n#\nyear,a,b\n2001,1,2\n# moved, twice; in 2002\n2002,3,4\n#end\n", plain),
        CALMLY("% Notes; more; notes\n%\n% year, a, b\n\n2001, 1, 2\n2002, 3, 4\n", plain),
        CALMLY("// by us\n#year\ta\tb\n2001\t1\t2\n2002\t3\t4\n", plain),
        WARNS("year,a,b\n2001,1,2\n2002,3,4\n# 2003,5,6\n", plain, "marked as comments"),
        CALMLY("name,2001,2002\n# of x,1,3\n% y,2,4\n#1,5,6\n", "2001 2002 | # of x: 1 3 | % y: 2 4 | #1: 5 6"),
        CALMLY("Estimates are marked with a star\nyyyy mm a\n2001 1 5*\n2001 2 6#\n", "2001-01 2001-02 | a: 5 6"),
        CALMLY("x\n7\n#N/A\n5\n", "1 2 3 | x: 7 - 5")};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_periods_and_parts(void **state) {
    (void)state;
    const char *months = "2019-12 2020-01 | a: 1 2";
    const reading_case cases[] = {
        WARNS("year,period,a\n2019,M12,1\n2019,M13,9\n2020,M01,2\n", months, "left out 1 other time"),
        WARNS("date,a\n201912,1\n201913,9\n202001,2\n202013,9\n", months, "several kinds"),
        WARNS("geo,2019,2019Q4,2020,2020Q1\na,9,1,9,2\n", "2019-Q4 2020-Q1 | a: 1 2", "several kinds"),
        WARNS("geo,2001,2002,Total\na,1,2,3\nb,4,5,9\n", "2001 2002 | a: 1 2 | b: 4 5", "'Total' are not read"),
        CALMLY("date,a\n2019 dec,1\n2020 jan,2\n2020 feb,3\n", "2019-12 2020-01 2020-02 | a: 1 2 3"),
        WARNS("month,day,a\n12,30,1\n12,31,2\n1,1,3\n", "2000-12-30 2000-12-31 2001-01-01 | a: 1 2 3", "no year"),
        WARNS("month,day,a\nFeb,28,1\nFeb,29,2\n", "2000-02-28 2000-02-29 | a: 1 2", "no year"),
        CALMLY("YEAR,DOY,a\n2020,60,1\n2020,61,2\n", "2020-02-29 2020-03-01 | a: 1 2"),
        CALMLY("YY,MO,DY,hh,mm,a\n2020,1,2,3,0,1\n2020,1,2,3,5,2\n", "2020-01-02T03:00:00 2020-01-02T03:05:00 | a: 1 2"),
        CALMLY("2020 1 30 7\n2020 1 31 5\n2020 2 1 6\n2020 2 2 8\n2020 2 3 9\n",
               "2020-01-30 2020-01-31 2020-02-01 2020-02-02 2020-02-03 | column 4: 7 5 6 8 9"),
        CALMLY("year,mm\n2001,612\n2002,705\n", "2001 2002 | mm: 612 705")};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_units_bounds_and_sentinels(void **state) {
    (void)state;
    const reading_case cases[] = {
        CALMLY("t,a,b\n1,512 MiB,1 GiB\n2,1.5 GiB,0 B\n", "1 2 | a: 512 1536 | b: 1024 0"),
        CALMLY("t,a\n1,1.2 s\n2,900 ms\n3,2 min\n4,3 s\n", "1 2 3 4 | a: 1200 900 120000 3000"),
        CALMLY("t,a\n1,900 us\n2,500 ns\n", "1 2 | a: 900 0.5"),
        CALMLY("t;a;b\n1;21,5 °C;1,2kW\n2;-3 °C;800W\n", "1 2 | a: 21.5 -3 | b: 1.2 0.8"),
        CALMLY("t,a\n1,2 kB/s\n2,500 B/s\n", "1 2 | a: 2 0.5"),
        CALMLY("t,a\n1,1.5B\n2,900M\n", "1 2 | a: 1.5 0.9"),
        CALMLY("t,a\n1,12 visits\n2,14 visits\n", "1 2 | a: 12 14"),
        CALMLY("host,t,x\na,1,1 GB\na,2,2 GB\nb,1,500 MB\nb,2,3 GB\n", "1 2 | a: 1 2 | b: 0.5 3"),
        CALMLY("host,2001,2002\na,1 GB,2 GB\nb,500 MB,3 GB\n", "2001 2002 | a: 1 2 | b: 0.5 3"),
        WARNS("t,a\n1,0.5\n2,40%\n", "1 2 | a: 0.5 40", "series 'a' has 0.5 in line 2 and '40%' in line 3."),
        WARNS("t,a,b\n1,1,40%\n2,2,0.5\n", "1 2 | a: 1 2 | b: 40 0.5", "'b' has '40%' in line 2 and 0.5 in line 3"),
        WARNS("t,a,b\n1,$5,£1\n2,3 €,$2\n", "1 2 | a: 5 3 | b: 1 2", "'3 €' in line 3, and 1 more series mixes"),
        WARNS("shop,2001,2002\na,$1,$2\nb,$3,4%\n", "2001 2002 | a: 1 2 | b: 3 4", "series 'b' has '$3'"),
        CALMLY("shop,t,x\na,1,$1\nb,1,€3\na,2,$2\nb,2,€4\n", "1 2 | a: 1 2 | b: 3 4"),
        CALMLY("t,a,b\n1,$5,4%\n2,6,0\n3,7,NA\n4,8,5%\n", "1 2 3 4 | a: 5 6 7 8 | b: 4 0 - 5"),
        REFUSES("t,a\n1,5 kg\n2,6 km\n", "line 3: '6 km' and '5 kg'"),
        REFUSES("t,a\n1,5\n2,6 kg\n3,7\n", "cannot be put in one unit"),
        WARNS("t,a,b\n1,1,3 to 4\n2,2,5 to 6\n", "1 2 | a: 1 2", "'b' are not read"),
        CALMLY("year,10 m,20 m\n2001,1,2\n2002,3,4\n", "2001 2002 | 10 m: 1 3 | 20 m: 2 4"),
        CALMLY("year,term,x\n2001,3M,1\n2001,6M,2\n2002,3M,3\n2002,6M,4\n", "2001 2002 | 3M: 1 3 | 6M: 2 4"),
        CALMLY("age,2001,2002\n<5,1,2\n>65,3,4\n", "2001 2002 | <5: 1 2 | >65: 3 4"),
        SAYS("t,a\n1,< 0.02\n2,0.5\n3,>10\n4,<0.02\n", "1 2 3 4 | a: 0.01 0.5 10 0.01", "half the bound"),
        CALMLY("t,a\n1,－１．５\n2,3\n", "1 2 | a: -1.5 3"),
        CALMLY("t,a\n1,<1\n2,3\n", "1 2 | a: - 3", .input = "missing: <1"),
        CALMLY("t,a\n1,****\n2,3\n3,unavailable\n", "1 2 3 | a: - 3 -"),
        WARNS("t,a,b\n1,5,-9999\n2,-9999.0,-9999\n3,-3,-9999\n4,6,7\n5,2,8\n6,4,9\n",
              "1 2 3 4 5 6 | a: 5 - -3 6 2 4 | b: - - - 7 8 9", "took -9999 as missing"),
        CALMLY("t,a\n1,-500\n2,-999\n3,-1200\n4,99\n5,300\n", "1 2 3 4 5 | a: -500 -999 -1200 99 300"),
        WARNS("t,a,b\n1,5,-500\n2,-999,-999\n3,6,-1200\n4,7,1\n5,5,2\n6,8,3\n",
              "1 2 3 4 5 6 | a: 5 - 6 7 5 8 | b: -500 -999 -1200 1 2 3", "-999 as missing (1 value"),
        CALMLY("t,a\n1,95\n2,99.9\n3,90\n4,97\n", "1 2 3 4 | a: 95 99.9 90 97"),
        WARNS("t,a\n1,9007199254740995\n2,1\n", "1 2 | a: 9.00719925474e+15 1", "rounded away")};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_zones_and_summer_time(void **state) {
    (void)state;
    const char *back = "2023-11-05T05:00:00Z 2023-11-05T06:00:00Z | a: 1 2";
    const reading_case cases[] = {
        CALMLY("time,a\n11/5/2023 1:00 AM EDT,1\n11/5/2023 1:00 AM EST,2\n", back, .input = "date_order: month_first"),
        CALMLY("time,a\nSun Nov 5 01:00:00 EDT 2023,1\nSun Nov 5 01:00:00 EST 2023,2\n", back),
        CALMLY("time,a\n2023-11-05 01:00:00 -0400 EDT,1\n2023-11-05T01:00-05:00[America/New_York],2\n", back),
        CALMLY("time,a\nSun Nov 05 2023 01:00:00 GMT-0400 (Eastern Daylight Time),1\n2023-11-05 06:00 UTC,2\n", back),
        CALMLY("time,a\n2023-11-05 01:00 IST,1\n2023-11-05 02:00 IST,2\n", "2023-11-05T01:00:00 2023-11-05T02:00:00 | a: 1 2"),
        REFUSES("time,a\n2023-11-05 01:00 XYZ,1\n2023-11-05 02:00 XYZ,2\n", "'2023-11-05 01:00 XYZ'"),
        REFUSES("time,a\n2023-11-05 01:00,1\n2023-11-05 01:30,2\n2023-11-05 01:00,3\n", "end of summer time"),
        CALMLY("time,a\n2023-03-25T00:00Z,1\n2023-03-26T00:00Z,2\n2023-03-26T23:00Z,3\n2023-03-27T23:00Z,4\n",
               "2023-03-25 2023-03-26 2023-03-27 2023-03-28 | a: 1 2 3 4"),
        CALMLY("time,a\n2023-10-28 00:00 CEST,1\n2023-10-29 00:00 CEST,2\n2023-10-30 00:00 CET,3\n",
               "2023-10-28 2023-10-29 2023-10-30 | a: 1 2 3")};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_names(void **state) {
    (void)state;
    const reading_case cases[] = {
        CALMLY("city,t,x\n\ud55c,1,1\n\u1112\u1161\u11ab,2,2\nb,1,3\nb,2,4\n", "1 2 | \ud55c: 1 2 | b: 3 4"),
        WARNS("series,t,x\nÅs,1,1\nås.,2,2\n", "1 2 | Ås: 1 - | ås.: - 2", "read as two series"),
        CALMLY("freq,sex,geo\\TIME_PERIOD\t2001\t2002\nA,F,a\t1\t2\nA,M,a\t3\t4\nA,F,b\t5\t6\n",
               "2001 2002 | a: 1 2 | b: 5 6", .input = "where: {sex: F}, series: geo")};
    check_cases("data.csv", cases, CS_COUNT(cases));
}

static void test_json(void **state) {
    (void)state;
    const char *panel = "1 2 | a: 5 6 | b: 7 8";
    const reading_case cases[] = {
        CALMLY("{\"id\": -98765432109876543210, \"t\": 1, \"x\": 5}\n{\"id\": -98765432109876543211, \"t\": 1, \"x\": 7}\n"
               "{\"id\": -98765432109876543211, \"t\": 2, \"x\": 8}",
               "1 2 | -98765432109876543210: 5 - | -98765432109876543211: 7 8"),
        CALMLY("[{\"name\": \"a\", \"unit\": \"m\", \"data\": [[1, 5], [2, 6]]},"
               " {\"name\": \"b\", \"unit\": \"m\", \"data\": [[1, 7], [2, 8]]}]", panel),
        CALMLY("[{\"id\": \"a\", \"points\": [{\"t\": 1, \"v\": 5}, {\"t\": 2, \"v\": 6}]},"
               " {\"id\": \"b\", \"points\": [{\"t\": 1, \"v\": 7}, {\"v\": 8, \"t\": 2}]}]", panel),
        CALMLY("[{\"target\": \"a\", \"datapoints\": [[5, 1700000000], [null, 1700000060], [6, 1700000120]]}]",
               "1700000000 1700000060 1700000120 | a: 5 - 6"),
        CALMLY("{\"a\": [1.234, \"1,5\", 0.12345678901234567]}", "1 2 3 | a: 1.234 1.5 0.123456789012"),
        WARNS("[{\"t\": 1, \"a\": 5, \"more\": {\"b\": 1}}, {\"t\": 2, \"a\": 6, \"more\": {\"b\": 2}}]", "1 2 | a: 5 6", "not read"),
        WARNS("{\"old\": [{\"a\": 1}, {\"a\": 2}], \"data\": [{\"a\": 5}, {\"a\": 6}]}", "1 2 | a: 5 6", "and not 'old'"),
        REFUSES("[{\"v\": [[1, 5], [2]]}]", "record 1: its points")};
    check_cases("data.json", cases, CS_COUNT(cases));
}
/* clang-format on */

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_series_stamped_apart),
                                       cmocka_unit_test(test_steps),
                                       cmocka_unit_test(test_several_tables),
                                       cmocka_unit_test(test_headers_and_comments),
                                       cmocka_unit_test(test_periods_and_parts),
                                       cmocka_unit_test(test_units_bounds_and_sentinels),
                                       cmocka_unit_test(test_zones_and_summer_time),
                                       cmocka_unit_test(test_names),
                                       cmocka_unit_test(test_json)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
