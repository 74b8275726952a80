from pathlib import Path

from edgemix.experiments.recognition import examples, runs
from edgemix.experiments.speech_data import with_dictionary
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit
from edgemix.speech.decoding import Weights

with reporting(snakemake):
    params, grid = snakemake.params, snakemake.params.settings
    corpus = with_dictionary(Path(snakemake.input.recordings[0]), grid["normalisation"])
    bench = runs.Bench(corpus, corpus.split("held", grid["folds"], params.seed))
    chosen = runs.choose(bench, grid)
    write_exhibit(snakemake, [chosen], snakemake.output.chosen)

    # The notebook's views come from this split too, so that they show nothing of the test set.
    model = bench.acoustics("tree", chosen["tree_states"])
    shown = examples.showable(corpus, bench.learned, grid["shown_words"])
    hypotheses = bench.hypotheses("tree", chosen["tree_states"], runs.LOOP, Weights())
    tables = {
        "utterance": examples.utterance(corpus, bench.trainer, model, shown),
        "phone_tree": examples.phone_tree(model),
        "confusions": examples.confusions(list(map(corpus.words, bench.tested)), hypotheses),
    }
    for name, rows in tables.items():
        write_exhibit(snakemake, rows, snakemake.output[name])
