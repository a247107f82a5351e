# Runs the plugin on sample data: coshift run @NAME@.yaml
plugin_path: [.]
input: {path: sample.csv}
order_prior: {plugin: "@NAME@", mean_length: 20}
partition_prior: {plugin: "@NAME@", groups: 3}
