"""Back-off models over words: Katz's, Kneser-Ney, and those read from ARPA files."""

from typing import Any

from edgemix.backoff.table import BackoffTable, Level, check_table
from edgemix.base import storage
from edgemix.base.errors import EdgemixError
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine.static import StaticBackoff
from edgemix.language.compact_model import compacted
from edgemix.language.model import LanguageModel, ScoreFunction

KIND = "backoff"


class BackoffModel(LanguageModel):
    """A fixed table of n-grams."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        preparation: Preparation,
        table: BackoffTable,
        about: dict[str, Any],
    ) -> None:
        super().__init__(vocabulary, preparation)
        self._ngrams, self._about = table, about
        self._fixed = StaticBackoff(table)

    @classmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> "BackoffModel":
        levels = [
            Level(*(stored.arrays[f"{order}.{name}"] for name in Level._fields))
            for order in range(1, stored.about["depth"] + 2)
        ]
        check_table(BackoffTable(levels), len(vocabulary))
        return cls(vocabulary, preparation, BackoffTable(levels), stored.about)

    @property
    def _engine(self) -> StaticBackoff:
        return self._fixed

    def _scorer(self, adapt: str) -> ScoreFunction:
        if adapt != "none":
            raise EdgemixError("a back-off model cannot adapt; use an edge or node mixture")
        return self._ngrams.log_probabilities

    def _compacted(self, megabytes: float | None) -> LanguageModel:
        return compacted(self, megabytes)

    def _table(self, order: int) -> BackoffTable:
        return BackoffTable(self._ngrams.levels[:order])

    def _stored(self) -> storage.Stored:
        levels = self._ngrams.levels
        arrays = {
            f"{order}.{name}": array
            for order, level in enumerate(levels, 1)
            for name, array in level._asdict().items()
        }
        sizes = {"depth": len(levels) - 1, "ngrams": [len(level.word) for level in levels]}
        return storage.Stored(KIND, self._about | sizes, arrays)
