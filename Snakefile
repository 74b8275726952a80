import sys
import time

from snakemake.utils import min_version

from edgemix.pipeline import launch, messages, records
from edgemix.pipeline.config import complete, has_own_methods

min_version("9.11.6")
STARTED, OTHER_RULES = time.time(), set(workflow.rules)

with launch.exiting_on_error():
    # config/config.yaml and config/corpora.yaml hold the defaults; --configfile overrides them.
    config.update(complete(config, [str(path) for path in workflow.configfiles]))
    if has_own_methods(config) and workflow.is_main_process:
        from edgemix.experiments.methods.jobs import try_out

        try_out(config)


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/jobs.smk"
include: "workflow/rules/corpora.smk"
include: "workflow/rules/methods.smk"
include: "workflow/rules/text.smk"
include: "workflow/rules/sensitivity.smk"
include: "workflow/rules/controls.smk"
include: "workflow/rules/comparison.smk"
include: "workflow/rules/tuning.smk"
include: "workflow/rules/gains.smk"
include: "workflow/rules/classes.smk"
include: "workflow/rules/compression.smk"
include: "workflow/rules/chunks.smk"
include: "workflow/rules/letters.smk"
include: "workflow/rules/recognition.smk"
include: "workflow/rules/units.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/publishing.smk"


rule all:
    """Make all that the config's `run` asks for."""
    default_target: True
    input:
        PLANNED,
        rules.index.output,


launch.quote_interpreter()
launch.PLAN[:] = [Path(path).absolute() for path in (*PLANNED, f"{RESULTS}/index.html")]
if workflow.is_main_process:
    records.set_clock()
RULES = [declared for declared in set(workflow.rules) - OTHER_RULES if declared.output]
for declared in RULES:
    records.rerun_when_records_differ(declared)


onstart:
    if workflow.touch:
        sys.exit("edgemix: error: --touch would pass old results off as new; run without it")
    messages.forget()


onsuccess:
    # A run that was asked for a few files ends with the manifests and the page too.
    from edgemix.pipeline.finish import finish_partial_run

    with launch.exiting_on_error():
        finish_partial_run(PLANNED, config, STARTED, RULES)


onerror:
    # Snakemake's own report would bury the causes.
    for line in messages.kept("error"):
        print(line, file=sys.stderr)
