# Do edges beat nodes on other splits too? All else is as in config.yaml.
run:
  text: [reviews]
sweep:
  seed: [1, 2, 3, 4, 5]
