# In a results folder: fails unless summary.json has the R-hat and ESS that posterior computes.
draws <- posterior::as_draws_df(read.csv("draws.csv", check.names = FALSE))
summary_text <- paste(readLines("summary.json"), collapse = "")

ours <- function(quantity, measure) {
  pattern <- sprintf('.*"%s": \\{[^}]*"%s": ([^,} ]+).*', quantity, measure)
  stopifnot(grepl(pattern, summary_text))
  suppressWarnings(as.numeric(sub(pattern, "\\1", summary_text)))
}

stopifnot(!is.na(ours("lp__", "rhat")))
for (quantity in c("lp__", "n_clusters", "entropy")) {
  chains <- posterior::extract_variable_matrix(draws, quantity)
  for (measure in c("rhat", "ess_bulk", "ess_tail")) {
    theirs <- suppressWarnings(getExportedValue("posterior", measure)(chains))
    line <- "%s %s: posterior %.8g, ours %.8g\n"
    cat(sprintf(line, quantity, measure, theirs, ours(quantity, measure)))
    stopifnot(isTRUE(all.equal(as.numeric(theirs), ours(quantity, measure), tolerance = 1e-6)))
  }
}
