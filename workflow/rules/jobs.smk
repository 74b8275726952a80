# What rules need to ask for the jobs that measure methods.
JOBS = {}  # by name; filled by `measured`
job_of = lambda wildcards: JOBS[wildcards.job]


def measured(trials, jobs_of):
    """Trials as a rule's `trials`, each with the names of the jobs that `jobs_of` gives for it."""
    named = [{planning.name_for(job): job for job in jobs_of(trial._asdict())} for trial in trials]
    for jobs in named:
        JOBS.update(jobs)
    return [trial._asdict() | {"jobs": list(jobs)} for trial, jobs in zip(trials, named)]


def results_of(trials_of):
    """The inputs of a rule whose `trials` come from `measured`."""

    def paths(pattern, wildcards, trial, **more):
        own = Trial(**{key: trial[key] for key in Trial._fields})
        return for_trial(pattern, wildcards, own, **more)

    return {
        "tokens": lambda w: [paths(TOKENS, w, trial) for trial in trials_of(w)],
        "results": lambda w: [
            paths(rules.measure.output[0], w, trial, job=job)
            for trial in trials_of(w)
            for job in trial["jobs"]
        ],
    }


def shards_of(wildcards):
    count = config["shards"] if job_of(wildcards).get("validate") is False else 1
    return expand(rules.shard.output, **wildcards, shard=range(count), shards=count) * (count > 1)


def classes_of(wildcards):
    job = job_of(wildcards)
    counts, seed = job.get("classes", []), job.get("seed")
    return expand(rules.word_classes.output, **wildcards, classes=counts, seed=seed)


def threads_for(wildcards, input):
    chooses = any("choose" in method for method in job_of(wildcards)["methods"].values())
    return config["threads"] if chooses else threads_up_to(config["threads"])(wildcards, input)


def memory_for(wildcards, input):
    """A replay holds a float for each token and mixture. The shards hold them if there are any."""
    per_byte = 14 if job_of(wildcards).get("validate") is False else 24
    return 1500 if shards_of(wildcards) else memory(per_byte)(wildcards, input)


def users_jobs(trial):
    methods = planning.users_methods(config, trial)
    return planning.jobs_for(planning.with_baselines(methods, config, trial["depth"]), trial)


def control_jobs(trial):
    methods = planning.with_baselines(config["controls"], config, trial["depth"])
    return planning.jobs_for(methods, trial)
