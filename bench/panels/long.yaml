# 20 series in 4 groups, with a change every 500 points or so.
simulate:
  length: 10000
  parameters: {gamma: 0.1}
  groups:
    - {repeat: 4, n_series: 5, n_changes: 19}
