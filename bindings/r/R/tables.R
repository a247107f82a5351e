# From the library's result files to data frames, with the user's own times.

utf8_text <- function(bytes) {
  text <- rawToChar(bytes)
  Encoding(text) <- "UTF-8"
  text
}

# For labels such as 2020-01-31T18:00:00+01:00. Those without an offset are taken as UTC.
stamp_values <- function(labels, zone) {
  offset <- sub("^.*T[0-9:.]*", "", labels)
  offset <- ifelse(nchar(offset) > 1, sub(":", "", offset), "+0000")
  clock <- sub("(T[0-9:.]*).*", "\\1", labels)
  stamps <- as.POSIXct(paste(clock, offset), "UTC", format = "%Y-%m-%dT%H:%M:%OS %z")
  .POSIXct(as.numeric(stamps), zone)
}

date_values <- function(found, columns) {
  stamps <- Find(function(column) inherits(column, "POSIXt"), columns)
  if (!is.null(stamps)) stamps <- sort(as.POSIXct(stamps))
  zone <- if (is.null(stamps)) "UTC" else c(attr(stamps, "tzone"), "")[1]
  if (grepl("T", found$times[1], fixed = TRUE)) {
    return(stamp_values(found$times, zone))
  }
  dates <- .Date(found$positions)
  own <- if (!is.null(stamps)) match(format(dates), format(stamps, "%Y-%m-%d"))
  if (all(is.na(own))) {
    return(dates)
  }
  # A day stands for the data's stamp on that day, whatever its hour.
  replace(as.POSIXct(format(dates), zone), !is.na(own), stamps[own[!is.na(own)]])
}

time_values <- function(found, input) {
  if (!is.null(input$times) && all(found$times %in% input$labels)) {
    return(input$times[match(found$times, input$labels)])
  }
  if (found$dated) {
    return(date_values(found, input$columns))
  }
  numbers <- utils::type.convert(found$times, as.is = TRUE, na.strings = character())
  if (is.numeric(numbers)) numbers else found$times
}

# Control characters, as coshift/kit/csv_text.h spells them.
spelt <- function(texts) {
  for (code in c(1:31, 127:159, 0x2028:0x202e, 0x2066:0x2069)) {
    spelling <- switch(as.character(code), "9" = "\\t", "10" = "\\n",
                       sprintf(if (code < 128) "\\x%02x" else "\\u%04x", code))
    texts <- gsub(intToUtf8(code), spelling, texts, fixed = TRUE)
  }
  texts
}

# NULL unless each cell is one of the texts, or is empty.
look_up <- function(cells, texts, values = texts) {
  written <- texts
  odd <- grepl("[^ -~]", texts, useBytes = TRUE)
  written[odd] <- spelt(texts[odd])
  # The CSV writer puts an apostrophe before what a spreadsheet would run.
  places <- (match(cells, c(written, paste0("'", written))) - 1) %% length(texts) + 1
  if (!anyNA(places[nzchar(cells)])) values[places]
}

typed_column <- function(cells, name, found, times) {
  if (name == "changes") {
    return(cells)
  }
  if (name == "shown") {
    return(cells == "true")
  }
  numbers <- utils::type.convert(cells, as.is = TRUE, na.strings = "")
  if (all(is.na(numbers))) numbers <- as.numeric(numbers)
  worded <- !is.numeric(numbers)
  # Where times are plain numbers, only a column's name tells them from other numbers.
  timed <- name != "series" && (worded || name %in% c("time", "start", "end", "lower", "upper"))
  Find(Negate(is.null), list(
    if (timed) look_up(cells, found$times, times),
    if (name == "series" || worded) look_up(cells, found$series),
    if (worded) replace(cells, !nzchar(cells), NA) else numbers
  ))
}

read_table <- function(bytes, found, times) {
  connection <- rawConnection(bytes)
  on.exit(close(connection))
  read <- function(what, ...) {
    scan(connection, what, sep = ",", quote = "\"", na.strings = character(), quiet = TRUE,
         encoding = "UTF-8", ...)
  }
  titles <- read("", nlines = 1)
  series <- if (length(titles) == length(found$series) + 1) look_up(titles[-1], found$series)
  # What is known to be numbers, and is large, skips the slow way through text.
  what <- rep(list(""), length(titles))
  what[startsWith(titles, "z[")] <- list(0L)
  if (!is.null(series)) {
    what[-1] <- list(0)
    titles[-1] <- series
  }
  columns <- Map(function(cells, name) {
    if (is.character(cells)) typed_column(cells, name, found, times) else cells
  }, read(what, multi.line = FALSE), titles)
  list2DF(stats::setNames(columns, titles))
}

read_tables <- function(found, input) {
  files <- found$files[grepl("^[^/]*[.]csv$", names(found$files))]
  tables <- lapply(files, read_table, found, time_values(found, input))
  stats::setNames(tables, sub("[.]csv$", "", names(files)))
}
