# The epidemic study of Corradin, Danese, KhudaBukhsh and Ongaro: ten stochastic epidemics in three
# groups, seen from day 10 to day 150, with a fifth of the infections counted.
#   coshift study configs/paper_epidemic.yaml
kernel: sir_dsa
study: {replicates: 50}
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
