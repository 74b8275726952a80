"""What the experiments on words share: running a model on a cut, and labelling their rows."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.base.arrays import Array, perplexity
from edgemix.base.tidy import Row
from edgemix.corpus.datasets.cuts import Cut
from edgemix.engine.token_model import Learner
from edgemix.mixture.online.driver import OnlineMixture
from edgemix.mixture.online.settings import MixtureSettings

KENLM_DEPTH = 4  # the 5-gram that people train


def trained(cut: Cut, settings: MixtureSettings) -> OnlineMixture:
    """An online mixture that has learned the training text."""
    mixture = OnlineMixture(cut.alphabet, settings)
    for _ in mixture.learn_batches(cut.train):
        pass
    return mixture


def both_perplexities(model: Learner, text: Array) -> Row:
    """Frozen, and then adapting, which changes the model."""
    frozen = perplexity(model.probabilities(text))
    return {"frozen": frozen, "adapting": perplexity(model.evaluator("all")(text))}


def frozen_and_adapting(cut: Cut, settings: MixtureSettings, text: Array) -> Row:
    """A trained mixture's two perplexities on `text`."""
    return both_perplexities(trained(cut, settings), text)


def baseline(cut: Cut, depth: int, text: Array) -> Row:
    """The same for modified Kneser-Ney, which cannot adapt."""
    logs = estimate_kneser_ney(cut.train, cut.alphabet, depth + 1).log_probabilities(text)
    return {"frozen": perplexity(np.exp(logs)), "adapting": np.nan}


def as_table(cut: Cut, rows: Iterable[Row]) -> pd.DataFrame:
    """Rows about one cut, each with the cut's size."""
    about = {"alphabet": cut.alphabet, "train_tokens": cut.test_start}
    return pd.DataFrame(about | row for row in rows).assign(**cut.coverage)
