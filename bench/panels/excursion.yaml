# Built against pruning: a long regime, a short violent excursion, then the same regime again. The
# excursions range from those that one block absorbs to those that it cannot.
simulate:
  length: 4000
  parameters: {sd: 1}
  groups:
    - {changes: [2001, 2004], n_series: 10, parameters: {mean: [0, 2, 0]}}
    - {changes: [2001, 2004], n_series: 10, parameters: {mean: [0, 3, 0]}}
    - {changes: [2001, 2004], n_series: 10, parameters: {mean: [0, 5, 0]}}
    - {changes: [2001, 2004], n_series: 10, parameters: {mean: [0, 30, 0]}}
