"""What an acoustic model consists of, and how that goes into the container and back."""

import json
import math
from typing import Any, NamedTuple

import numpy as np

from edgemix.base.arrays import Array
from edgemix.base.storage import Stored, require, require_array, within, writable
from edgemix.speech.decoding import Weights
from edgemix.speech.features.extraction import LOWEST_RATE, WIDE_BAND, FrontEnd
from edgemix.speech.features.mfcc import DIMENSIONS, NORMALISATIONS, STATIC
from edgemix.speech.hmm.gmm import MAX_GAUSSIANS, Gaussians
from edgemix.speech.hmm.hmm_set import HmmSet, Tying
from edgemix.speech.hmm.lexicon import Lexicon
from edgemix.speech.hmm.units import ALONE, LEFT, PLACE, Units

KIND = "speech"


class Parts(NamedTuple):
    """All that is saved."""

    acoustics: HmmSet
    lexicon: Lexicon
    front_end: FrontEnd
    loop_weights: Weights
    model_weights: Weights
    misfit_limit: float
    selected: list[bool]  # for each long unit, whether baseform selection kept it
    training: dict[str, Any]


def to_stored(parts: Parts) -> Stored:
    """As arrays and JSON."""
    model, front_end = parts.acoustics, parts.front_end
    groups = {"tying": model.tying, "gaussians": model.gaussians, "unadapted": model.unadapted}
    arrays = {
        f"{group}.{name}": array
        for group, own in groups.items()
        if own
        for name, array in own._asdict().items()
    }
    arrays |= {"transitions": model.transitions, "spread": np.asarray(front_end.variance)}
    arrays["dictionary"] = np.frombuffer(json.dumps(parts.lexicon.entries).encode(), np.uint8)
    about = {
        "rate": front_end.rate,
        "normalisation": front_end.normalisation,
        "phone_states": list(model.units.phone_states),
        "skips": model.units.skips,
        "long_units": [list(phones) for phones in model.units.long],
        **{name: getattr(parts, name) for name in Parts._fields[3:]},
    }
    return Stored(KIND, about, arrays)


def _gaussians(arrays: dict[str, Array]) -> Gaussians:
    found = Gaussians(**arrays)
    size = len(found.weights)
    require_array(found.bounds, np.int32, (None,), "states")
    require(found.bounds[0] == 0 and found.bounds[-1] == size, "states")
    require(within(np.diff(found.bounds), 1, MAX_GAUSSIANS + 1), "states")
    shapes = ((size,), (size, DIMENSIONS), (size, DIMENSIONS))
    for array, shape, least in zip(found[1:], shapes, (1e-300, -1e6, 1e-12), strict=True):
        require_array(array, np.float64, shape, "Gaussians")
        require(within(array, least, 1e12), "Gaussians")
    return found


def _check_tying(tying: Tying, units: Units, states: int) -> None:
    nodes = len(tying.asks)
    require_array(tying.roots, np.int32, (units.bounds[-1],), "trees")
    require_array(tying.asks, np.int32, (nodes,), "trees")
    require_array(tying.leads, np.int32, (nodes, max(len(units.phones), ALONE + 1)), "trees")
    require(within(tying.roots, -states, nodes) and within(tying.leads, -states, nodes), "trees")
    require(within(tying.asks, LEFT, PLACE + 1), "trees")
    require((tying.leads < np.arange(nodes)[:, None]).all(), "trees")


def from_stored(stored: Stored) -> Parts:
    """The way back, with every index checked."""
    _, about, arrays = writable(stored)

    def group(name: str) -> dict[str, Array]:
        return {
            key.partition(".")[2]: array
            for key, array in arrays.items()
            if key.startswith(f"{name}.")
        }

    lexicon = Lexicon(json.loads(arrays["dictionary"].tobytes()))
    units = Units(lexicon.phones, about["phone_states"], about["skips"], about["long_units"])
    require(min(units.phone_states) > 0 and all(min(parts) > 0 for parts in units.long), "units")
    gaussians, tying = _gaussians(group("gaussians")), Tying(**group("tying"))
    unadapted = _gaussians(group("unadapted")) if group("unadapted") else None
    require(np.array_equal((unadapted or gaussians).bounds, gaussians.bounds), "first pass")
    _check_tying(tying, units, len(gaussians.bounds) - 1)
    require_array(arrays["transitions"], np.float64, (units.bounds[-1], 3), "transitions")
    require(within(arrays["transitions"], 0, 1), "transitions")
    require(((arrays["transitions"] > 0) == (units.first_transitions() > 0)).all(), "transitions")
    require_array(arrays["spread"], np.float64, (STATIC,), "features")
    require(
        LOWEST_RATE <= about["rate"] <= WIDE_BAND and about["normalisation"] in NORMALISATIONS,
        "features",
    )
    weights = [Weights(*about[name]) for name in ("loop_weights", "model_weights")]
    require(all(math.isfinite(value) for own in weights for value in own), "weights")
    return Parts(
        HmmSet(units, tying, gaussians, arrays["transitions"], unadapted),
        lexicon,
        FrontEnd(about["rate"], about["normalisation"], arrays["spread"]),
        weights[0],
        weights[1],
        *(about[name] for name in Parts._fields[5:]),
    )
