# The experiment `controls`: why do edges win? Each entry is a method, as in docs/methods.md.
# Your own config may change these or add to them, or copy some under its key `methods`.
controls:
  # 1. The weights, with the paper's estimators.
  paper:
    each: &papers
      estimator: [witten-bell, good-turing]
      pruning: [node, edge]
  no-mixing:
    pruning: none
    each: &estimators {estimator: [witten-bell, good-turing]}
  constant:
    weights: constant
    each: *estimators
    choose: &prior
      prior: &priors [0.003, 0.03, 0.1, 0.2, 0.5, 0.8]
  fixed-share:
    weights: fixed-share
    each: *papers
    choose: {prior: *priors, share: [0.003, 0.03, 0.3, 0.7]}
  running-mean:
    weights: running-mean
    each: *papers
    choose: *prior
  bayes:
    each: *papers
    choose: &wider {prior: [0.003, 0.03, 0.1, 0.2, 0.5, 0.8, 0.95, 0.99]}

  # 2. The smoothing. The paper's Witten-Bell estimator has the scale 1.
  smoothing:
    estimator: witten-bell
    each:
      scale: &scales [0.5, 1, 2, 3, 4, 6, 8]
      pruning: &prunings [none, node, edge]
    choose: *wider
  smoothing-at-half:
    estimator: witten-bell
    prior: 0.5
    each: {scale: *scales, pruning: [node, edge]}
  tuned-smoothing:
    estimator: witten-bell
    each: {pruning: *prunings}
    choose: {scale: *scales, prior: *priors}

  # 3. Strong nodes.
  strong: &strong
    estimator: absolute
    counts: continuation
    each: {pruning: *prunings}
    choose: {discount: [0.7, 0.8, 0.9, 0.95], prior: *priors}
  strong-at-depth-4:
    <<: *strong
    depth: 4
  strong-with-classes:
    <<: *strong
    contexts: [{back: 1, classes: 150}, 1, {back: 2, classes: 150}, 2]
    choose: {discount: [0.7, 0.8, 0.9, 0.95, 0.99], prior: *priors}
  shorter-kneser-ney:
    use: kneser-ney
    each: {order: [3, 4]}
