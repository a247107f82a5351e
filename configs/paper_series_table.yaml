# The time-series table of Corradin, Danese, KhudaBukhsh and Ongaro: their sampler over
# B (importance_draws) and L (steps), on the data of paper_series_sd.yaml. The order prior is
# geometric, not their uniform one; paper_series_priors.yaml shows why.
#
#     coshift study configs/paper_series_table.yaml

kernel: {plugin: ou, gamma: 0.1, a: 1, b: 1, c: 0.1}
order_prior: geometric
sampler:
  proposals:
    - {plugin: informed_split_merge, constants: importance, orders: steps}
    - {plugin: acceleration, split_probability: 0.5}
  chains: 1
  warmup: 2000
  draws: 3000

study:
  replicates: 50
  grid:
    sampler.proposals.1.importance_draws: [1000, 10000, 100000]
    sampler.proposals.1.steps: [1, 25, 100]

simulate:
  length: 300
  parameters: {gamma: 0.1}
  groups:
    - changes: [51, 151, 196, 251]
      series:
        - {mean: [0.5, 0.85, 0.5, 0.75, 1], sd: [0.1, 0.12, 0.14, 0.13, 0.15]}
        - {mean: [0.15, 0.75, 0.25, 0, 0.25], sd: [0.12, 0.15, 0.12, 0.14, 0.13]}
        - {mean: [0.25, 0, 0.15, 0.15, 0.3], sd: [0.1, 0.12, 0.2, 0.12, 0.14]}
        - {mean: [0.75, 0.4, 0.8, 0.8, 0.4], sd: [0.1, 0.12, 0.09, 0.24, 0.15]}
    - changes: [41, 91, 136, 181, 211]
      series:
        - {mean: [0, -0.15, 0.15, 0.3, 0.1, 0.3], sd: [0.12, 0.13, 0.1, 0.13, 0.14, 0.12]}
        - {mean: [0.5, 0, -0.5, 0, 0.2, 0], sd: [0.1, 0.24, 0.14, 0.15, 0.12, 0.13]}
        - {mean: [0, 0.2, 0.4, 0.25, -0.1, 0.15], sd: [0.16, 0.15, 0.1, 0.13, 0.14, 0.12]}
    - changes: [76, 151, 181, 201, 276]
      series:
        - {mean: [0, -0.25, 0, 0.25, -0.25, 0.1], sd: [0.14, 0.13, 0.17, 0.12, 0.14, 0.12]}
        - {mean: [0.25, 0.25, -0.2, 0.1, 0.3, 0], sd: [0.12, 0.22, 0.15, 0.14, 0.17, 0.19]}
        - {mean: [0, -0.25, 0, 0.25, 0, -0.25], sd: [0.12, 0.13, 0.15, 0.12, 0.15, 0.18]}
