# The papers' scale. All else is as in config.yaml.
run:
  text: [enwiki]
  comparison: [enwiki]
  classes: [reviews, enwiki]
  compression: [reviews, cmudict]
  chunks: [treebank-sample, conll2000]

comparison:
  kneser-ney: [2, 4]
  good-turing: [2, 4]
  node: []
  edge: [2, 4, 8]

classes:
  sets: [[50, 150, 500]]
  models: [edge]
