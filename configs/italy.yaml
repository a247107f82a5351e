# COVID-19 in Italy's 21 regions and autonomous provinces, over the second and third waves.
# docs/epidemics.md says where to download the file; --set input.path=FILE points to your copy.
input:
  path: ../../shared/data/italy_dpc_regioni.csv
  series: denominazione_regione
  time: data
  value: nuovi_positivi
prepare:
  - clip: {min: 0}
  - rolling_mean: 7
  - window: {from: 2020-09-01, to: 2021-05-31}
  - scale_to: 20000
kernel: renewal
