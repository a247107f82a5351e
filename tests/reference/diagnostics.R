# Writes diagnostics.json: fixed draws, with the R-hat and ESS that the posterior package gives.
# Run from this folder: Rscript diagnostics.R > diagnostics.json
set.seed(1)

chains <- function(correlation, n_draws = 100, n_chains = 4) {
  replicate(n_chains, as.numeric(stats::filter(rnorm(n_draws), correlation, "recursive")))
}

cases <- list(
  independent = chains(0),
  slow = chains(0.9),
  antithetic = chains(-0.7),
  odd_length = chains(0.5, n_draws = 75, n_chains = 3),
  one_chain = chains(0.4, n_draws = 200, n_chains = 1),
  short = chains(0.2, n_draws = 14),
  one_chain_shifted = sweep(chains(0.3), 2, c(0, 0, 0, 2), "+"),
  one_chain_wider = sweep(chains(0), 2, c(1, 1, 1, 5), "*"),
  heavy_tails = chains(0.5) / chains(0),
  counts = round(chains(0.6)),
  mostly_one_count = 3 + (chains(0.5) > 1.2),
  constant = matrix(3, 20, 2)
)

number <- function(value) if (is.na(value)) "null" else sprintf("%.12g", value)

entry <- function(name) {
  draws <- round(cases[[name]], 3)
  values <- suppressWarnings(
    c(posterior::rhat(draws), posterior::ess_bulk(draws), posterior::ess_tail(draws))
  )
  sprintf(
    '{"name": "%s", "chains": %d, "rhat": %s, "ess_bulk": %s, "ess_tail": %s,\n "draws": [%s]}',
    name, ncol(draws), number(values[1]), number(values[2]), number(values[3]),
    paste(draws, collapse = ",")
  )
}

cat(sprintf(
  '{"method": "posterior %s; draws are chain after chain", "cases": [\n%s\n]}\n',
  packageVersion("posterior"), paste(sapply(names(cases), entry), collapse = ",\n")
))
