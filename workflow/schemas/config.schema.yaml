$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
$defs:
  corpus_names: {type: array, uniqueItems: true, items: {type: string}, default: []}
properties:
  run:
    description: The corpora for each experiment of analysis/exhibits.py, as `corpus_names`.
    type: object
    additionalProperties: false
  text:
    description: A file of your own, which takes the place of `run`.
    type: string
  output:
    description: the name of a folder, without braces
    type: string
    pattern: ^[^{}]+$
  seed: &seed
    description: Seeds the splits and the bootstrap.
    type: integer
    minimum: 0
  threads: &positive
    type: integer
    minimum: 1
  shards: *positive
  adaptations:
    type: array
    uniqueItems: true
    items: {enum: [none, weights, all]}
    contains: {const: none}
  cuts:
    description: A panel of Figure 4 and a block of Table 1 for each.
    type: array
    minItems: 1
    items:
      type: object
      additionalProperties: false
      required: [vocabulary, depth]
      properties:
        vocabulary: *positive
        depth: *positive
        train_tokens: *positive
  estimators:
    type: array
    minItems: 1
    uniqueItems: true
    items:
      description: witten-bell, good-turing, kt, absolute, or your own as file.py:name
      type: string
      pattern: ^(witten-bell|good-turing|kt|absolute|.+:\w+)$
  min_count:
    description: auto, or a whole number of 1 or more
    type: [integer, string]
    anyOf: [*positive, {const: auto}]
  prior: &probability
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
  escape: &escape
    enum: [interpolate, backoff, uniform]
  katz:
    type: object
    additionalProperties: false
    properties:
      order: *positive
      min_counts: {type: array, items: *positive}
  kneser_ney:
    type: object
    additionalProperties: false
    properties:
      order: *positive
  baselines:
    description: More models for Table 1, by name.
    type: object
    default: {}
    propertyNames:
      description: letters, digits, - and _
      type: string
      pattern: ^[\w-]+$
    additionalProperties:
      type: object
      required: [use]
      properties:
        use:
          description: katz, kneser-ney, or your own as file.py:name
          type: string
          pattern: ^(katz|kneser-ney|.+:\w+)$
        order: {type: integer, minimum: 1, default: 3}
      additionalProperties: {type: [number, boolean, string, array, object, "null"]}
  methods:
    description: Mixtures and baselines to compare, by name. docs/methods.md has their keys.
    type: object
    default: {}
    propertyNames:
      description: a name that is text
      anyOf: [{type: string}]
    additionalProperties: {type: [object, "null"]}
  controls: {type: object, additionalProperties: {type: object}}
  sweep:
    description: The values of which every combination is run.
    type: object
    default: {}
    additionalProperties: false
    properties:
      seed: {type: array, minItems: 1, uniqueItems: true, items: *seed}
      prior: {type: array, minItems: 1, uniqueItems: true, items: *probability}
      escape: {type: array, minItems: 1, uniqueItems: true, items: *escape}
      depth: &positives {type: array, minItems: 1, uniqueItems: true, items: *positive}
      vocabulary: *positives
      train_tokens: *positives
  comparison:
    description: The depths at which each model is tested.
    type: object
    additionalProperties: &depths
      type: array
      uniqueItems: true
      items: {type: integer, minimum: 1, maximum: 32}
    properties:
      kneser-ney: *depths
      good-turing: *depths
      node: *depths
      edge: *depths
  classes:
    description: The blends with class-based members.
    type: object
    additionalProperties: false
    properties:
      sets:
        type: array
        minItems: 1
        items: {type: array, minItems: 1, items: {type: integer, minimum: 2, maximum: 5000}}
      models: {type: array, minItems: 1, uniqueItems: true, items: {enum: [edge, node, unmixed]}}
  compression:
    description: How many bytes are coded, and the grids that the bytes after them choose from.
    type: object
    additionalProperties: false
    properties:
      bytes: *positive
      tuning_bytes: *positive
      depths: {type: array, minItems: 1, items: {type: integer, minimum: 1, maximum: 32}}
      priors: {type: array, minItems: 1, items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}}
      steps: {type: array, minItems: 1, items: {type: number, exclusiveMinimum: 0, maximum: 1}}
  sensitivity:
    type: object
    additionalProperties: false
    properties:
      priors: {type: array, minItems: 1, uniqueItems: true, items: *probability}
      escapes: {type: array, minItems: 1, uniqueItems: true, items: *escape}
  bootstrap:
    type: object
    additionalProperties: false
    properties:
      resamples: *positive
      confidence: *probability
  chunks:
    type: object
    additionalProperties: false
    properties:
      budgets: *positives
      phrase: {type: string}
      tag_column: *positive
      label_column: *positive
      depth: *positive
      penalties: &sizes {type: array, minItems: 1, items: {type: number, minimum: 0}}
      merging:
        description: The grid of the merge phase's settings.
        type: object
        additionalProperties: false
        properties:
          threshold: *sizes
          min_count: *positives
          period: *positives
          depth_prior: {type: array, minItems: 1, items: *probability}
          pooled: {type: array, minItems: 1, items: {type: boolean}}
  letters:
    type: object
    additionalProperties: false
    properties:
      reach: *positive
      beta: *probability
      priors: {type: array, items: *probability}
  recognition:
    type: object
    additionalProperties: false
    properties:
      normalisation: &normalisation {enum: [speaker, histogram, utterance-histogram]}
      folds: &folds {type: integer, minimum: 2}
      states: *positives
      orders: *positives
      weights: *sizes
      penalties: &numbers {type: array, minItems: 1, uniqueItems: true, items: {type: number}}
      shown_words: {type: array, items: {type: string}}
  units:
    type: object
    additionalProperties: false
    properties:
      normalisations: {type: array, minItems: 1, uniqueItems: true, items: *normalisation}
      folds: *folds
      shares: {type: array, minItems: 2, uniqueItems: true, items: *probability}
      splits: *positives
      weights: *sizes
      penalties: *numbers
      product_iterations: *positives
      prior_frames: *positives
      widths: {type: array, uniqueItems: true, items: {type: integer, minimum: 0, maximum: 9}}
      amounts: {type: array, minItems: 1, uniqueItems: true, items: *probability}
  corpora:
    type: object
    propertyNames:
      description: letters, digits, - and _, and not "published"
      type: string
      pattern: ^(?!published$)[\w-]+$
    additionalProperties:
      type: object
      additionalProperties: false
      properties:
        wheel: {type: string}
        url:
          description: an address that starts with http://, https:// or file://
          type: string
          pattern: ^(https?|file)://
        path:
          description: Files or folders on disk. They take the place of `wheel` and `url`.
          type: [string, array]
          minItems: 1
          items: {type: string}
        sha256: &checksum
          description: 64 hexadecimal digits
          type: [string, "null"]
          pattern: ^[0-9a-fA-F]{64}$
          default: null
        content_sha256: *checksum
        members: {type: string, default: "*"}
        release: {description: The LDC's number for a corpus that needs a licence., type: string}
        format:
          enum: [plain, csv, json, jsonl, parquet, html, wikiextractor, sgml, conll, treebank, python, uds, sphinx, aishell, null]
          default: null
        column: {type: [string, "null"], default: null}
        language_text: {type: [string, "null"], default: null}
        encoding: {type: string, default: utf-8}
        strip_html: &switch {type: boolean, default: false}
        about: {type: string}
        beside_papers: *switch
        tokenized: *switch
        lowercase: *switch
        paragraphs: {type: [boolean, "null"], default: null}
        characters: *switch
        spaces: *switch
        phrase: {type: string}
        tag_column: *positive
        label_column: *positive
        first_tags:
          description: How many of a tagged corpus's first tags are for training, and how many after those for testing.
          type: [object, "null"]
          default: null
          additionalProperties: false
          required: [train, test]
          properties: {train: *positive, test: *positive}
        orders:
          description: In how many orders Figure 3's two growing methods read the training documents.
          type: integer
          minimum: 1
          maximum: 100
          default: 1
        parts:
          description: A standard split, which takes the place of `split`.
          type: [object, "null"]
          default: null
          additionalProperties: false
          required: [train, test]
          properties:
            train: {type: string}
            valid: {type: string}
            test: {type: string}
        split:
          type: object
          default: {}
          additionalProperties: false
          properties:
            valid: {type: number, exclusiveMinimum: 0, default: 0.05}
            test: {type: number, exclusiveMinimum: 0, default: 0.1}
            by: {enum: [sentence, document, order], default: sentence}
