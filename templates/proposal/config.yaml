# Runs the plugin on sample data: coshift run @NAME@.yaml
plugin_path: [.]
input: {path: sample.csv}
sampler:
  proposals: [collapsed_gibbs, {plugin: "@NAME@", tries: 5}]
