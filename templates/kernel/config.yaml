# Runs the plugin on sample data: coshift run @NAME@.yaml
plugin_path: [.]
input: {path: sample.csv}
kernel: {plugin: "@NAME@", noise_sd: 1}
