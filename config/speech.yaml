# The experiments on speech. All else is as in config.yaml.
run:
  recognition: [an4]
  units: [aishell, an4]
