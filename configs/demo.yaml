# Twelve simulated series in three groups. Each group changes at its own times, and each series has
# levels and spreads of its own.
#   coshift simulate configs/demo.yaml -o demo.csv
#   coshift run demo.csv
simulate:
  length: 240
  groups:
    - {changes: [61, 151], n_series: 5}
    - {changes: [41, 101, 191], n_series: 4}
    - {changes: [126, 206], n_series: 3}
