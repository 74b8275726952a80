# The papers' scale. All else is as in config.yaml.
run:
  text: [enwiki]
  comparison: [enwiki]
  chunks: [conll2000]

comparison:
  kneser-ney: [2, 4]
  good-turing: [2, 4]
  node: []
  edge: [2, 4, 8]
