# Strict against loose sharing, as the members of a group drift from its dates. With no lag, full
# uptake and no private changes the strict model is true, and loose can only lose; it loses most
# where the steps are weak.
#
#     coshift study configs/sharing.yaml

kernel: ou
sampler: {max_sweeps: 1500}

simulate:
  length: 200
  parameters: {mean: [0, 3], sd: 1}
  sharing: {lag: 0, uptake: 1, private_rate: 0}
  groups:
    - {repeat: 4, n_series: 5, n_changes: 4, min_spacing: 15}

study:
  replicates: 10
  variants:
    same dates: {}
    weak steps: {simulate.parameters.mean: [0, 1]}
    lag 2: {simulate.sharing.lag: 2}
    lag 5: {simulate.sharing.lag: 5}
    uptake 0.7: {simulate.sharing.uptake: 0.7}
    private changes: {simulate.sharing.private_rate: 0.01}
    all three: {simulate.sharing: {lag: 3, uptake: 0.8, private_rate: 0.005}}
  grid:
    sharing: [strict, loose, auto]
