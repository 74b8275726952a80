import pandas as pd

from edgemix.corpus.prepared import Cut
from edgemix.mixture.experiment import measure
from edgemix.mixture.odds import ADAPTATIONS
from edgemix.mixture.replay import Replay, Settings
from edgemix.pipeline.job import reporting
from edgemix.pipeline.results import labels, write_losses, write_table

with reporting(snakemake):
    params, estimator = snakemake.params, snakemake.wildcards.estimator
    cut = Cut.open(snakemake.input[0])
    settings = Settings(params.cut["depth"], estimator, params.escape, params.prior)

    def run(adapt):
        replay = Replay(cut.text, cut.alphabet, settings, test_start=cut.test_start, adapt=adapt)
        return replay.run(snakemake.threads)

    curve, losses = measure(run, cut.text, cut.test_start, ADAPTATIONS)
    about = labels(snakemake.wildcards.corpus, params.cut)
    table = pd.DataFrame(about | {"alphabet": cut.alphabet, "estimator": estimator} | curve)
    print(table.to_string(index=False))
    write_table(table, snakemake.output.curve)
    write_losses(losses, snakemake.output.losses)
