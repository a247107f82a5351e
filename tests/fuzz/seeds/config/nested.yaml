kernel: {plugin: sir_dsa, recovery_rate: 1/8, beta_prior: {shape: 4, rate: 10}}
