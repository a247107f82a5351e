# Every proposal for a kernel that factorises, on the data of paper_series_variance.yaml, whose
# posterior is spread over many partitions. Each mix runs four chains. Those whose sweep is a single
# split or merge are thinned, so that keeping draws is not most of their work.
#
#     coshift study configs/proposals.yaml

sampler: {method: mcmc, chains: 4, warmup: 200, draws: 1000, temperatures: 1}

study:
  replicates: 10
  variants:
    default mix: {}
    collapsed_gibbs: {sampler.proposals: [collapsed_gibbs]}
    collapsed_split_merge: {sampler.proposals: [{plugin: collapsed_split_merge, attempts: 3}]}
    uncollapsed_gibbs: {sampler.proposals: [{plugin: uncollapsed_gibbs, passes: 1}]}
    sibling_split_merge: {sampler.proposals: [{plugin: sibling_split_merge, attempts: 1}, acceleration]}
    whole-order mix: {sampler.proposals: [order_moves, move_series, split_merge]}
    informed_split_merge:
      sampler.proposals: [informed_split_merge, acceleration]
      sampler.warmup: 2000
      sampler.thin: 10
    uninformed_split_merge:
      sampler.proposals: [uninformed_split_merge, acceleration]
      sampler.warmup: 2000
      sampler.thin: 10

simulate:
  length: 300
  parameters: {gamma: 0.1}
  groups:
    - changes: [51, 151, 196, 251]
      series:
        - {mean: [0.5, 0.85, 0.5, 0.75, 1], variance: [0.1, 0.12, 0.14, 0.13, 0.15]}
        - {mean: [0.15, 0.75, 0.25, 0, 0.25], variance: [0.12, 0.15, 0.12, 0.14, 0.13]}
        - {mean: [0.25, 0, 0.15, 0.15, 0.3], variance: [0.1, 0.12, 0.2, 0.12, 0.14]}
        - {mean: [0.75, 0.4, 0.8, 0.8, 0.4], variance: [0.1, 0.12, 0.09, 0.24, 0.15]}
    - changes: [41, 91, 136, 181, 211]
      series:
        - {mean: [0, -0.15, 0.15, 0.3, 0.1, 0.3], variance: [0.12, 0.13, 0.1, 0.13, 0.14, 0.12]}
        - {mean: [0.5, 0, -0.5, 0, 0.2, 0], variance: [0.1, 0.24, 0.14, 0.15, 0.12, 0.13]}
        - {mean: [0, 0.2, 0.4, 0.25, -0.1, 0.15], variance: [0.16, 0.15, 0.1, 0.13, 0.14, 0.12]}
    - changes: [76, 151, 181, 201, 276]
      series:
        - {mean: [0, -0.25, 0, 0.25, -0.25, 0.1], variance: [0.14, 0.13, 0.17, 0.12, 0.14, 0.12]}
        - {mean: [0.25, 0.25, -0.2, 0.1, 0.3, 0], variance: [0.12, 0.22, 0.15, 0.14, 0.17, 0.19]}
        - {mean: [0, -0.25, 0, 0.25, 0, -0.25], variance: [0.12, 0.13, 0.15, 0.12, 0.15, 0.18]}
