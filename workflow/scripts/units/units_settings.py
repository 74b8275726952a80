from edgemix.experiments.units import examples, runs
from edgemix.experiments.units.tasks import read_task
from edgemix.pipeline.job import reporting
from edgemix.pipeline.tables import write_exhibit

with reporting(snakemake):
    params, grid, benches = snakemake.params, snakemake.params.settings, {}
    for name in grid["normalisations"]:
        task = read_task(snakemake.input.recordings[0], snakemake.input.text, name)
        benches[name] = runs.Bench(task, task.corpus.split("held", grid["folds"], params.seed), {})
    bench = runs.choose(benches, grid)

    corpus, shares = bench.task.corpus, grid["shares"]
    system = runs.System("product", max(shares), bench.chosen["splits"])
    is_mandarin = bench.task.character_decoder is not None
    shown = bench.learned if is_mandarin else corpus.only_of(params.shown, bench.learned)
    tables = {
        "units_settings": [bench.chosen],
        "table2": examples.frequent_units(corpus, shares),
        "figure5": examples.lost_data(corpus, shares),
        "product_states": examples.product_states(bench, system),
        "posteriors": examples.posteriors(bench, system, shown),
        "frames": examples.frames(bench, system),
    }
    for name, rows in tables.items():
        write_exhibit(snakemake, rows, snakemake.output[name])
