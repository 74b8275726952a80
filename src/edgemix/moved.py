"""A migration for pickles: the present homes of the classes that earlier releases' pickles name."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A whole module, or one name of it.
MOVED = {
    "edgemix.decision.estimators": "edgemix.decision.scikit_learn",
    "edgemix.errors": "edgemix.base.errors",
    "edgemix.mixture.estimators": "edgemix.mixture.formulas.estimators",
    "edgemix.mixture.online.OnlineMixture": "edgemix.mixture.online.driver.OnlineMixture",
    "edgemix.mixture.path": "edgemix.mixture.online.path",
    "edgemix.mixture.settings.Settings": "edgemix.mixture.online.settings.MixtureSettings",
    "edgemix.mixture.tree": "edgemix.mixture.online.tree",
    "edgemix.storage": "edgemix.base.storage",
}


def look_up(module: str, name: str) -> Any:
    """What `module.name` was. A module that still exists calls this from its `__getattr__`."""
    if new := MOVED.get(f"{module}.{name}"):
        home, _, last = new.rpartition(".")
        return getattr(import_module(home), last)
    if module in MOVED and not name.startswith("__"):
        return getattr(import_module(MOVED[module]), name)
    raise AttributeError(f"module {module!r} has no attribute {name!r}")


class _OldModules(MetaPathFinder, Loader):
    """Asked last, so only about modules that have no file."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        is_old = any(name in (old, old.rpartition(".")[0]) for old in MOVED)
        return ModuleSpec(name, self) if is_old else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = lambda name: look_up(module.__name__, name)


sys.meta_path.append(_OldModules())
