# The default run. docs/configuration.md explains every key.
run:
  text: [ptb, reviews]
  comparison: [ptb, reviews]
  tuning: [ptb]
  sensitivity: [ptb, reviews]
  controls: [ptb]
  gains: [ptb]
  classes: [ptb]
  compression: [ptb]
  chunks: [ewt]
  letters: [cmudict]

output: results
seed: 1999
threads: 8
shards: 1

# Pereira and Singer's two experiments.
cuts:
  - {vocabulary: 60000, depth: 2, train_tokens: 78000000}
  - {vocabulary: 20000, depth: 3, train_tokens: 61000000}
min_count: auto
estimators: [witten-bell, good-turing]
adaptations: [none, weights, all]
prior: 0.5
escape: interpolate
katz:
  order: 3
  min_counts: [1, 2] # for bigrams, then for trigrams and up
kneser_ney:
  order: 3
bootstrap:
  resamples: 1000
  confidence: 0.95
sensitivity:
  priors: [0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999]
  escapes: [interpolate, backoff, uniform]

# The depths at which each model meets Kneser-Ney, on the first cut's tokens.
comparison:
  kneser-ney: [1, 2, 3, 4]
  good-turing: [1, 2, 3, 4, 8]
  node: [2, 4, 8]
  edge: [1, 2, 3, 4, 8, 32]

# Blends with class-based members, on the first cut's tokens.
classes:
  sets: # the numbers of classes in each blend
    - [50, 150, 500]
    - [20, 35, 50, 75, 110, 160, 240, 350, 500]
  models: [edge, node, unmixed] # for the first set; the others get the first of these

# Bytes as symbols. Each list is a grid to choose from.
compression:
  bytes: 1000000
  tuning_bytes: 200000
  depths: [16, 6, 32]
  priors: [0.02, 0.1]
  steps: [0.1, 0.2]

# Bengio et al.'s experiment.
chunks:
  budgets: [20, 50, 100, 500, 1000, 2000, 5000]
  phrase: NP
  depth: 15
  merging:
    threshold: [0.03, 0.1]
    min_count: [10, 50]
    period: [1000, 5000]
  penalties: [1, 2]

# The lecture's letter-to-sound task.
letters:
  reach: 4 # letters on each side
  beta: 0.5
  priors: [0.003, 0.01, 0.03, 0.1, 0.25, 0.5]

# The lecture's recogniser, which `make speech` runs. Each list is a grid to choose from.
recognition:
  normalisation: speaker
  folds: 5
  states: [200, 400, 800]
  orders: [1, 2, 4]
  weights: [1, 4, 9, 14, 20, 32]
  penalties: [-40, -10, 20]
  shown_words: [ENTER, ERASE, GO, HELP, "NO", REPEAT, RUBOUT, START, STOP, "YES"]

# Wu et al.'s experiment, which `make speech` runs too.
units:
  folds: 5
  shares: [0.25, 0.5] # of the text, that the long units cover
  splits: [100, 300, 600] # tied states, beyond one for each state of a phone
  widths: [0, 2] # of the product, beside the paper's 1
  amounts: [0.25, 0.5] # of the training speech, beside all of it
  # Grids to choose from.
  normalisations: [speaker, utterance-histogram]
  weights: [9, 14, 20]
  penalties: [-40, -10, 20]
  product_iterations: [1, 2, 4]
  prior_frames: [30, 100, 300]
