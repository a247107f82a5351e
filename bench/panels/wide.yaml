# 1,000 series in 10 groups.
simulate:
  length: 500
  parameters: {gamma: 0.1}
  groups:
    - {repeat: 10, n_series: 100, n_changes: 5}
