expect_pairs <- function(result, names, times) {
  testthat::expect_identical(result$clusters$series, names)
  testthat::expect_identical(result$clusters$cluster, c(1L, 1L, 2L, 2L))
  for (column in c("time", "lower", "upper")) {
    testthat::expect_equal(result$changes[[column]], times[c(21, 41)], tolerance = 1e-14)
  }
  testthat::expect_identical(names(result$similarity), c("series", names))
  testthat::expect_equal(result$change_probability[[1]], times, tolerance = 1e-14)
  testthat::expect_gt(result$change_probability[[2]][21], 0.9)
  testthat::expect_type(result$segments$lower, "double")
  testthat::expect_identical(result$series_changes$shown, rep(TRUE, 4))
}
abcd <- colnames(pairs)

test_that("a data frame keeps its dates and stamps", {
  rome <- as.POSIXct("2020-03-28", tz = "Europe/Rome")
  for (when in list(days, 1961:2020, rome + 3600 * 0:59, rome + 0:59 / 4,
                    seq(rome + 16 * 3600, by = "DSTday", length.out = 60))) {
    expect_pairs(cluster(data.frame(time = when, pairs)), abcd, when)
  }
  expect_pairs(cluster(data.frame(pairs)), abcd, 1:60)
  expect_pairs(cluster(data.frame(pairs, row.names = format(days))), abcd, days)
  holed <- data.frame(days, pairs)[-5, ]
  holed$a[9] <- NA
  expect_pairs(cluster(holed), abcd, days)
})

test_that("a long data frame is read", {
  long <- data.frame(shop = factor(rep(abcd, each = 60)), day = days, sales = c(pairs))
  expect_pairs(cluster(long), abcd, days)
  expect_pairs(cluster(cbind(long, costs = 1.5), input = list(value = "sales")), abcd, days)
})

test_that("a matrix is times by series, and a ts keeps its times", {
  expect_pairs(cluster(unname(pairs)), c("1", "2", "3", "4"), 1:60)
  expect_match(capture_messages(coshift_detect(t(unname(pairs[1:12, ])), kernel = "ou")),
               "4 times of 12 series; transpose", all = FALSE)
  for (frequency in c(1, 4, 7, 12, 52)) {
    x <- ts(pairs, start = c(2001, 2), frequency = frequency)
    expect_pairs(cluster(x), abcd, as.numeric(time(x)))
  }
  expect_equal(coshift_detect(pairs[, 3], kernel = "ou", quiet = TRUE)$changes$time, 41)
  nile <- coshift_detect(Nile, kernel = list(plugin = "ou", gamma = 0), quiet = TRUE)
  expect_equal(nile$changes$time, 1899)
})

test_that("names stay as they are", {
  for (names in list(c("001", "NA", "=1+1", "a,\"b\"\nc"), c("time", "series", "T", "\u6771\u4eac"),
                     c("2001", "2002", "2003", "2004"))) {
    expect_pairs(cluster(`colnames<-`(pairs, names)), names, 1:60)
  }
  expect_pairs(cluster(setNames(data.frame(pairs), 1:4)), c("1", "2", "3", "4"), 1:60)
})

test_that("the session's decimal mark does not matter", {
  expected <- cluster(pairs, order_prior = list(rate = 0.01))
  before <- options(OutDec = ",", scipen = -9)
  on.exit(options(before))
  expect_identical(cluster(pairs, order_prior = list(rate = 0.01)), expected)
})

test_that("a table that is empty, or new to the package, is typed too", {
  changes <- coshift_detect(data.frame(days, pairs)[1:20, 1:2], kernel = "ou", quiet = TRUE)$changes
  expect_equal(changes$time, days[0])
  later <- charToRaw("peak,who,kind,size\n2020-03-21,\"'=c\",up,1.5\n,a,down,\n")
  found <- list(files = list(later.csv = later), series = c("a", "=c"), times = format(days),
                positions = as.numeric(days), dated = TRUE)
  expect_equal(
    coshift:::read_tables(found, NULL)$later,
    data.frame(peak = days[c(21, NA)], who = c("=c", "a"), kind = c("up", "down"),
               size = c(1.5, NA))
  )
})

test_that("bad data is refused", {
  expect_error(cluster(array(0, c(5, 4, 3))), "matrix of times by series", class = "coshift_error")
  expect_error(cluster(data.frame()), "empty")
  expect_error(cluster(data.frame(days, m = I(pairs))), "column 'm' holds a list or a matrix")
  expect_error(cluster(c(1, 2, Inf, 3)), "line 4.*Inf")
  expect_error(cluster("absent.csv"), "absent.csv: cannot read it")
})
