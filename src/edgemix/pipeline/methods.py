"""The estimators and baselines of a config, and the checks that its schema cannot make."""

from edgemix.base import plugins
from edgemix.base.errors import EdgemixError, suggestion
from edgemix.pipeline.schema import Config


def plugins_in(config: Config) -> list[str]:
    """The user's own estimators and baselines."""
    specs = [*config["estimators"], *(entry["use"] for entry in config["baselines"].values())]
    return list(filter(plugins.is_plugin, specs))


def check_methods(config: Config, schema: Config) -> None:
    """Refuse names that collide, unknown keys, and methods whose files are missing."""
    compared = schema["properties"]["comparison"]["properties"]
    for name in config["baselines"].keys() & {"katz", *compared}:
        raise EdgemixError(f"the baseline {name!r} has the name of a built-in model; rename it")
    for name, entry in config["baselines"].items():
        keys = ["use", "order", *["min_counts"] * (entry["use"] == "katz")]
        for key in () if plugins.is_plugin(entry["use"]) else entry.keys() - set(keys):
            raise EdgemixError(
                f"unknown config key 'baselines.{name}.{key}'; {suggestion(key, keys)}"
            )
        # Table 1 has the columns minus_<rival>, minus_<rival>_low and minus_<rival>_high.
        rival, _, end = name.rpartition("_")
        if end in ("low", "high") and rival in ("node", "katz", *config["baselines"]):
            raise EdgemixError(
                f"the baseline {name!r} would share a column with {rival}; rename it"
            )
    known = [*compared, "katz", *config["baselines"]]
    for name in config["comparison"].keys() - set(known):
        raise EdgemixError(f"unknown config key 'comparison.{name}'; {suggestion(name, known)}")
    names = [plugins.name_of(spec) for spec in config["estimators"]]
    for spec, name in zip(config["estimators"], names, strict=True):
        if plugins.is_plugin(spec) and (names.count(name) > 1 or name == "kt"):
            raise EdgemixError(f"{spec}: another estimator is called {name!r} too; rename it")
    own = names if any(map(plugins.is_plugin, config["estimators"])) or config["baselines"] else []
    named = [*own, *config["baselines"], *config["methods"]]
    for name in (name for name in named if named.count(name) > 1):
        raise EdgemixError(f"two methods, estimators or baselines are called {name!r}; rename one")
    for spec in plugins_in(config):
        plugins.file_of(spec)
