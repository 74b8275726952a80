"""The kinds of language model. To add one, subclass `LanguageModel` and list it here.

A kind names itself in `_KIND`, and has `_stored` and `_restore`. For `train` to make it, it also
has `_TRAINS` and `_trained`. Its `TokenModel` does all the rest.
"""

from edgemix.language.backoff_model import BackoffModel
from edgemix.language.class_model import ClassModel
from edgemix.language.compact_model import CompactModel
from edgemix.language.mixture_model import MixtureModel
from edgemix.language.model import LanguageModel

_LISTED: list[type[LanguageModel]] = [MixtureModel, ClassModel, BackoffModel, CompactModel]
KINDS = {kind._KIND: kind for kind in _LISTED}  # by the name that files have
TRAINED = {model: kind for kind in _LISTED for model in kind._TRAINS}  # by `train`'s `model`
