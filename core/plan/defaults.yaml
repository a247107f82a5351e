# What a config leaves unsaid. This file is compiled into the library, and is not a config to run.
# Each plugin declares the defaults of its own options.

# For a config that names no kernel, prior or proposal, and for `kernel: auto`. Simplest first.
auto:
  temper: auto
  sharing: auto
  clean: [season, outliers]
  candidates:
    - {name: level, kernel: {plugin: ou, c: auto}}
    - {name: trend, kernel: {plugin: trend, gamma: auto}}
    - {name: walk, kernel: walk, handicap: 0.15}
    - {name: log level, kernel: {plugin: ou, c: auto, log: true}, for: positive}
    - {name: log trend, kernel: {plugin: trend, gamma: auto, log: true}, for: positive}
    - {name: log walk, kernel: {plugin: walk, log: true}, for: positive, handicap: 0.15}
    - {name: zeros and ones, kernel: binomial, for: binary}
    - {name: counts, kernel: {plugin: poisson, dispersion: auto}, for: counts}
    - {name: levels, kernel: mv_ou, for: vectors}

kernel: ou
order_prior: geometric
partition_prior: dirichlet
outputs: [csv, json, report]

# By the ending of input.path.
readers:
  json: json
  jsonl: json
  ndjson: json
  xlsx: xlsx
  xlsm: xlsx
  other: csv

# By what the kernel can score.
proposals:
  blocks: [collapsed_gibbs, collapsed_split_merge, uncollapsed_gibbs, sibling_split_merge]
  whole_orders: [order_moves, move_series, split_merge]
