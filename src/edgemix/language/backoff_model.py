"""Back-off models over words: Katz's, Kneser-Ney, and those read from ARPA files."""

from typing import Any, ClassVar, Self

from edgemix.backoff.katz import cut_offs, estimate_katz
from edgemix.backoff.kneser_ney import estimate_kneser_ney
from edgemix.backoff.table import BackoffTable, Level, check_table
from edgemix.base import storage
from edgemix.base.arrays import Array
from edgemix.corpus.tokenizer import Preparation
from edgemix.corpus.vocabulary import Vocabulary
from edgemix.engine.static import StaticBackoff
from edgemix.language.compact_model import compacted
from edgemix.language.model import LanguageModel

_DEPTHS = {"katz": 2, "kneser-ney": 4}


class BackoffModel(LanguageModel):
    """A fixed table of n-grams."""

    _KIND = "backoff"
    _TRAINS: ClassVar = {"katz": ("depth", "min_counts"), "kneser-ney": ("depth",)}
    _CANNOT = "a back-off model cannot {}; use an edge or node mixture"

    def __init__(
        self, words: Vocabulary, way: Preparation, table: BackoffTable, about: dict[str, Any]
    ) -> None:
        super().__init__(words, way, StaticBackoff(table, about.get("model") in self._TRAINS))
        self._ngrams, self._about = table, about

    @classmethod
    def _trained(
        cls, words: Vocabulary, way: Preparation, tokens: Array, settings: Any, progress: bool
    ) -> "BackoffModel":
        model = settings["model"]
        order = 1 + settings.get("depth", _DEPTHS[model])
        if model == "katz":
            least = cut_offs(settings.get("min_counts") or None)
            table = estimate_katz(tokens, len(words), order, least)
        else:
            table = estimate_kneser_ney(tokens, len(words), order)
        return cls(words, way, table, {"model": model, "tokens": len(tokens)})

    @classmethod
    def _restore(
        cls, vocabulary: Vocabulary, preparation: Preparation, stored: storage.Stored
    ) -> Self:
        levels = [
            Level(*(stored.arrays[f"{order}.{name}"] for name in Level._fields))
            for order in range(1, stored.about["depth"] + 2)
        ]
        check_table(BackoffTable(levels), len(vocabulary))
        return cls(vocabulary, preparation, BackoffTable(levels), stored.about)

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
        return storage.Stored(self._KIND, self._about | sizes, arrays)
