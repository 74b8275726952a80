# The default run. docs/configuration.md explains every key.
run:
  text: [ptb, reviews]
  chunks: [ewt]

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

# Bengio et al.'s experiment.
transducers:
  budgets: [20, 50, 100, 500, 1000, 2000, 5000]
  depth: 15
  merging:
    threshold: [0.03, 0.1, 0.3]
    min_count: [10, 50]
    period: [2000, 5000]
  penalties: [1, 2]
