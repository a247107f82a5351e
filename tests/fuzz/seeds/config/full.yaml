input: {plugin: csv, path: x.csv, series: [a, b], where: {u: v}, step: month}
kernel: {plugin: ou, gamma: auto, a: 1/8}
order_prior: {plugin: geometric, rate: 0.1}
partition_prior: dirichlet
sampler:
  proposals: [collapsed_gibbs]
  chains: &n 2
  seed: *n
outputs: [csv, "json"]
