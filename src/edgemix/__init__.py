"""Mixtures of edge-based prunings of prediction and decision trees.

The public interface is `__all__` here, and in `edgemix.decision`, `edgemix.kenlm` and
`edgemix.speech`. All else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from edgemix import moved as moved  # Importing it lets older pickles open.
from edgemix.base.errors import EdgemixError, EdgemixWarning

if TYPE_CHECKING:
    from edgemix import decision as decision
    from edgemix import kenlm as kenlm
    from edgemix import speech as speech
    from edgemix.analysis.folder import Results, results
    from edgemix.analysis.trees.prunings import draw_prunings
    from edgemix.engine.scorer import Scorer, check_scorer
    from edgemix.exploring import compare, draw_comparison
    from edgemix.language.blend_model import Blend
    from edgemix.language.blending import blend
    from edgemix.language.compact_model import CompactModel
    from edgemix.language.loading import load
    from edgemix.language.mixture_model import MixtureModel, OnlineModel
    from edgemix.language.model import Evaluation, LanguageModel
    from edgemix.language.training import train
    from edgemix.mixture.replay.node_estimator import NodeEstimator, node_estimator
    from edgemix.studies import Study, study
    from edgemix.transducer.chunker import Chunker
    from edgemix.transducer.model import Transducer
    from edgemix.transducer.tables import shared_nodes

__version__ = "0.1.0"
__all__ = [
    "Blend",
    "Chunker",
    "CompactModel",
    "EdgemixError",
    "EdgemixWarning",
    "Evaluation",
    "LanguageModel",
    "MixtureModel",
    "NodeEstimator",
    "OnlineModel",
    "Results",
    "Scorer",
    "Study",
    "Transducer",
    "blend",
    "check_scorer",
    "compare",
    "draw_comparison",
    "draw_prunings",
    "load",
    "node_estimator",
    "results",
    "shared_nodes",
    "snakefile",
    "study",
    "train",
]
# These load on first use, since numba takes most of a second to import.
_PACKAGES = ("decision", "kenlm", "speech")
_MODULES = {
    "Blend": "language.blend_model",
    "Chunker": "transducer.chunker",
    "CompactModel": "language.compact_model",
    "Evaluation": "language.model",
    "LanguageModel": "language.model",
    "MixtureModel": "language.mixture_model",
    "NodeEstimator": "mixture.replay.node_estimator",
    "Scorer": "engine.scorer",
    "OnlineModel": "language.mixture_model",
    "Transducer": "transducer.model",
    "Results": "analysis.folder",
    "blend": "language.blending",
    "check_scorer": "engine.scorer",
    "compare": "exploring",
    "draw_comparison": "exploring",
    "draw_prunings": "analysis.trees.prunings",
    "load": "language.loading",
    "node_estimator": "mixture.replay.node_estimator",
    "results": "analysis.folder",
    "shared_nodes": "transducer.tables",
    "Study": "studies",
    "study": "studies",
    "train": "language.training",
}


def snakefile() -> str:
    """Find the workflow, so that another Snakemake workflow can import it as a `module`.

    Returns
    -------
    str
        The path of edgemix's Snakefile.

    Examples
    --------
    >>> edgemix.snakefile().endswith("Snakefile")
    True
    """
    return str(import_module("edgemix.base.provenance").HOME / "Snakefile")


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"edgemix.{name}")
    if name not in _MODULES:
        raise AttributeError(f"module 'edgemix' has no attribute {name!r}")
    return getattr(import_module(f"edgemix.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_PACKAGES})
