"""Each compressor on one text: its size, its speed, and proof that it decodes."""

import bz2
import gzip
import lzma
import time
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import pyppmd

from edgemix.base.errors import EdgemixError
from edgemix.base.tidy import Row
from edgemix.experiments.compression import coder
from edgemix.mixture.formulas.odds import PRUNINGS
from edgemix.mixture.online.settings import MixtureSettings, settings_for

PEERS = "peers"
_PPMD_ORDERS, _PPMD_MEMORY = (*range(2, 13), 16, 24, 32, 64), 256 << 20
_Coding = Callable[[bytes], bytes]


def samples(folder: str, size: int, tuning_size: int) -> tuple[bytes, bytes]:
    """The start of a corpus's longest file, and the bytes after it, which choose the settings."""
    longest = max(sorted(Path(folder).glob("*.txt")), key=lambda path: path.stat().st_size)
    with longest.open("rb") as file:
        text = file.read(size + tuning_size)
    cut = len(text) * size // (size + tuning_size)
    return text[:cut], text[cut:]


def _measured(name: str, data: bytes, encode: _Coding, decode: _Coding) -> Row:
    decode(encode(data[:100]))  # This loads the kernels.
    started = time.process_time()
    coded = encode(data)
    seconds = time.process_time() - started
    if decode(coded) != data:
        raise EdgemixError(f"{name} did not decode to its input")
    return {"method": name, "input_bytes": len(data), "coded_bytes": len(coded), "seconds": seconds}


def peers(data: bytes) -> Iterator[Row]:
    """Each at its strongest setting. PPMd's order is chosen on this very text, in its favour."""
    yield _measured("gzip", data, partial(gzip.compress, mtime=0), gzip.decompress)
    yield _measured("bzip2", data, bz2.compress, bz2.decompress)
    yield _measured(
        "xz", data, partial(lzma.compress, preset=9 | lzma.PRESET_EXTREME), lzma.decompress
    )
    options: list[dict[str, Any]] = [
        {"max_order": order, "mem_size": _PPMD_MEMORY} for order in _PPMD_ORDERS
    ]
    best = min(options, key=lambda option: len(pyppmd.compress(data, **option)))
    decode: Any = partial(pyppmd.decompress, **best)
    yield _measured("PPMd", data, partial(pyppmd.compress, **best), decode) | {
        "depth": best["max_order"]
    }


def _chosen(model: str, estimator: str, tuning: bytes, grid: Mapping[str, Any]) -> MixtureSettings:
    """Each setting in turn, with the others held."""
    chosen = {"depth": grid["depths"][0]}
    loss = cache(partial(coder.log_loss_bytes, tuning))
    for name in ("prior", "step", "depth"):
        tried = {
            value: settings_for(model, estimator, **chosen | {name: value})
            for value in grid[f"{name}s"]
        }
        losses = {value: loss(settings) for value, settings in tried.items()}
        chosen[name] = min(losses, key=losses.__getitem__)
    return settings_for(model, estimator, **chosen)


def mixtures(data: bytes, tuning: bytes, estimator: str, grid: Mapping[str, Any]) -> Iterator[Row]:
    """The edge-based and the node-based mixture, with one estimator."""
    for model in PRUNINGS:
        settings = _chosen(model, estimator, tuning, grid)
        coding = (partial(function, settings=settings) for function in (coder.encode, coder.decode))
        yield _measured(model, data, *coding) | {
            **{name: getattr(settings, name) for name in ("estimator", "depth", "prior", "step")},
            "log_loss_bytes": coder.log_loss_bytes(data, settings),
        }
