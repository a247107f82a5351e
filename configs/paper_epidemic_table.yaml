# The epidemic table of Corradin, Danese, KhudaBukhsh and Ongaro: their sampler over MC
# (kernel.draws), on the data of paper_epidemic.yaml. It runs with their B = 10,000 and L = 1, and
# with exact constants and draws. The order prior is geometric, not their uniform one. All 50
# replicates take about 4 processor hours.
#
#     coshift study configs/paper_epidemic_table.yaml

kernel:
  plugin: sir_dsa
  recovery_rate: 1/8
  beta_prior: {shape: 4, rate: 10}
  integration: monte_carlo
  temper: 1
order_prior: geometric
sampler:
  proposals: [informed_split_merge, acceleration]
  chains: 1
  warmup: 2000
  draws: 3000

study:
  replicates: 50
  variants:
    B 10000, L 1: {sampler.proposals.1.constants: importance, sampler.proposals.1.orders: steps}
    exact: {}
  grid:
    kernel.draws: [250, 500, 1000]

simulate:
  length: 140
  parameters: {population: 100000, recovery_rate: 1/8, lead_in: 10, reported_share: 0.2}
  groups:
    - changes: [101]
      series:
        - {beta: [0.211, 0.55], initial_infected: 23}
        - {beta: [0.221, 0.50], initial_infected: 23}
        - {beta: [0.218, 0.54], initial_infected: 21}
        - {beta: [0.225, 0.51], initial_infected: 20}
    - changes: [81]
      series:
        - {beta: [0.213, 0.52], initial_infected: 24}
        - {beta: [0.213, 0.51], initial_infected: 23}
        - {beta: [0.193, 0.57], initial_infected: 22}
    - changes: [41]
      series:
        - {beta: [0.195, 0.54], initial_infected: 21}
        - {beta: [0.191, 0.53], initial_infected: 20}
        - {beta: [0.189, 0.51], initial_infected: 24}
