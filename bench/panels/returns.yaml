# Hard to mix: heavy-tailed returns whose volatility changes at times that the groups partly share.
# Every group changes at 251, and shares most of its other times with some other group.
simulate:
  length: 500
  parameters: {degrees_of_freedom: 4}
  groups:
    - {changes: [71, 161, 251, 341], n_series: 10}
    - {changes: [71, 161, 251, 421], n_series: 10}
    - {changes: [71, 201, 251, 341, 421], n_series: 10}
    - {changes: [121, 201, 251, 341], n_series: 10}
    - {changes: [121, 161, 251, 381, 421], n_series: 10}
kernel: variance
