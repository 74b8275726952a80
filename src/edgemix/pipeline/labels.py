"""The settings that all rows of an experiment's tables share, and carry as columns."""

from typing import Any

from edgemix.pipeline.config import Config
from edgemix.pipeline.trials import split_name


def conll_columns(config: Config, corpus: str) -> dict[str, Any]:
    """How a corpus's CoNLL files are read. Its own keys go before those of `chunks`."""
    given = config["chunks"] | config["corpora"][corpus]
    return {key: given[key] for key in ("phrase", "tag_column", "label_column") if key in given}


def shared_settings(config: Config, experiment: str, corpus: str) -> dict[str, Any]:
    """A column that a table has already, such as each cut's vocabulary, keeps its own values."""
    seed, own = {"seed": config["seed"]}, config.get(experiment, {})
    split = seed | {"split": split_name(config["corpora"][corpus])}
    match experiment:
        case "compression":
            return {"tuning_bytes": own["tuning_bytes"]}
        case "chunks":
            return split | conll_columns(config, corpus)
        case "letters":
            return split | {"reach": own["reach"], "beta": own["beta"]}
        case "recognition":
            return seed | {"folds": own["folds"], "normalisation": own["normalisation"]}
        case "units":
            return seed | {"folds": own["folds"]}
        case _:
            return split | {"vocabulary": config["cuts"][0]["vocabulary"]}
