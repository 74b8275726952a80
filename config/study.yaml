# The prior, the escape rule and the controls at the papers' scale, on top of paper.yaml.
run:
  sensitivity: [enwiki]
  controls: [reviews, enwiki]
