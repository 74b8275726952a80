# The papers' scale. All else is as in config.yaml.
run:
  text: [enwiki]
  chunks: [conll2000]
