# Times BayesChange on a panel that `coshift simulate` wrote. Prints the seconds, and then the
# visited partition with the least expected Binder loss.
#
#     Rscript peer.R ts|epi FILE ITERATIONS B
arguments <- commandArgs(trailingOnly = TRUE)
kernel <- arguments[1]
panel <- t(as.matrix(read.csv(arguments[2])[, -1]))
iterations <- as.integer(arguments[3])

if (kernel == "ts") {
  panel <- t(scale(t(panel)))
  params <- list(a = 1, b = 1, c = 0.1, phi = 0.1)
} else {
  params <- list(M = 1000, xi = 1 / 8, a0 = 4, b0 = 10, I0_var = 0.1, avg_blk = 2)
}
seconds <- system.time(
  fit <- BayesChange::clust_cp(panel,
    n_iterations = iterations, params = params, B = as.integer(arguments[4]), L = 1,
    kernel = kernel, print_progress = FALSE
  )
)[["elapsed"]]

kept <- seq(floor(0.4 * iterations) + 1, iterations)
together <- lapply(kept, function(draw) outer(fit$clust[draw, ], fit$clust[draw, ], "=="))
similarity <- Reduce("+", together) / length(together)
best <- which.min(vapply(together, function(pairs) sum(abs(pairs - similarity)), 0))
cat(seconds, fit$clust[kept[best], ], "\n")
