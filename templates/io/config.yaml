# Runs the plugin on sample data: coshift run @NAME@.yaml
plugin_path: [.]
input: {plugin: "@NAME@", path: sample.txt}
outputs: [csv, json, "@NAME@"]
