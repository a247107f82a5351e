# No change, so nothing is ever pruned.
simulate:
  length: 100000
  parameters: {gamma: 0.1}
  groups:
    - {changes: [], n_series: 2}
