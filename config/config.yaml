# The default run. docs/configuration.md explains every key.
run:
  text: [ptb, reviews]

seed: 1999
threads: 8

# Pereira and Singer's two experiments.
cuts:
  - {vocabulary: 60000, depth: 2, train_tokens: 78000000}
  - {vocabulary: 20000, depth: 3, train_tokens: 61000000}
estimators: [witten-bell, good-turing]
prior: 0.5
escape: interpolate
katz:
  order: 3
  min_counts: [1, 2] # for bigrams, then for trigrams and up
bootstrap:
  resamples: 1000
  confidence: 0.95
