"""The methods that a config's keys stand for, and the jobs that measure them.

The workflow plans its jobs with this module, so it imports nothing slow.
"""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Any

from edgemix.base import plugins
from edgemix.experiments.methods.grids import Method, all_contexts, is_own, standard_baselines

Config = Mapping[str, Any]
Trial = Mapping[str, Any]  # a seed, prior, escape rule and depth; a config has all but the last
Methods = dict[str, Method]
Job = dict[str, Any]  # its `methods`, and just those other settings that its results depend on


def baselines_in(config: Config) -> Methods:
    """Table 1's baselines by name: the two built-in ones, and then the user's."""
    katz, kneser_ney = (
        {"use": "katz", **config["katz"]},
        {"use": "kneser-ney", **config["kneser_ney"]},
    )
    return {"katz": katz, "kneser-ney": kneser_ney} | config["baselines"]


def paper_method(spec: str, trial: Trial) -> dict[str, Any]:
    """The paper's edge-based mixture with one of `estimators`."""
    escape = {} if plugins.is_plugin(spec) else {"escape": trial["escape"]}
    return {"estimator": spec, "prior": trial["prior"], **escape}


def estimator_jobs(config: Config, trial: Trial) -> list[Job]:
    """The mixtures of Figure 4 and Table 1. These jobs choose nothing, and so can be sharded."""
    each = {"each": {"adapt": config["adaptations"], "pruning": ["node", "edge"]}}
    methods = (
        {plugins.name_of(own): paper_method(own, trial) | each} for own in config["estimators"]
    )
    return [{"methods": own, "depth": trial["depth"], "validate": False} for own in methods]


def baseline_jobs(config: Config) -> list[Job]:
    """Table 1's baselines."""
    return [{"methods": {name: entry}} for name, entry in baselines_in(config).items()]


def users_methods(config: Config, trial: Trial) -> Methods:
    """The key `methods`, with the user's `estimators` and `baselines`. It may be empty."""
    methods: Methods = dict(config["methods"])
    has_own = any(map(plugins.is_plugin, config["estimators"]))
    for spec in config["estimators"] if has_own or (config["baselines"] and not methods) else ():
        name = plugins.name_of(spec)
        methods[name] = paper_method(spec, trial)
        methods[f"{name}, pruning=node"] = paper_method(spec, trial) | {"pruning": "node"}
    return methods | config["baselines"]


def are_own(config: Config) -> list[tuple[str, bool]]:
    """The names of `users_methods` in order, each with whether the user is asking about it."""
    named = [plugins.name_of(spec) for spec in config["estimators"] if plugins.is_plugin(spec)]
    given = config["methods"] | config["baselines"]
    own = [*named, *(name for name, method in given.items() if is_own(method))] or given
    return [(name, name in own) for name in users_methods(config, config)]


def with_baselines(methods: Methods, config: Config, depth: int) -> Methods:
    """And Katz and Kneser-Ney."""
    return methods | standard_baselines(methods, depth) | {"katz": baselines_in(config)["katz"]}


def jobs_for(methods: Mapping[str, Method], trial: Trial) -> list[Job]:
    """A job for each baseline, and for the mixtures that share a path and the user's code."""
    jobs: dict[str, Job] = {}
    for name, method in methods.items():
        steps = all_contexts(name, method, trial["depth"])
        shared = [steps, method.get("counts"), plugins.specs_in(method)] if steps else name
        job = jobs.setdefault(json.dumps(shared), {"methods": {}})
        job["methods"][name] = method
        if steps:
            job["depth"] = trial["depth"]
        if classes := sorted({step.classes for step in steps if step.classes}):
            job |= {"classes": classes, "seed": trial["seed"]}
    return list(jobs.values())


def name_for(job: Job) -> str:
    """A name for a job's files. Runs that ask for the same job then share it."""
    digest = hashlib.sha256(json.dumps(job, default=str).encode()).hexdigest()[:10]
    first = re.sub(r"[^a-z\d]+", "-", next(iter(job["methods"])).lower())[:30].strip("-")
    return f"{first or 'method'}-{digest}"
