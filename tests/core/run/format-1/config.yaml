# The run that out/coshift.checkpoint was taken from, in checkpoint format 1.
input: {path: panel.csv}
sampler:
  proposals: [collapsed_gibbs, collapsed_split_merge]
  chains: 2
  warmup: 20
  draws: 1000
  temperatures: 2
