# The study of the prior and the escape rule at the papers' scale, on top of paper.yaml.
run:
  sensitivity: [enwiki]
