from snakemake.utils import min_version

from edgemix.pipeline.job import announce, forget_errors, repeat_errors
from edgemix.pipeline.config import complete_or_exit

min_version("9.11.6")

# config/config.yaml and config/corpora.yaml hold the defaults; --configfile overrides them.
complete_or_exit(config)


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/corpora.smk"
include: "workflow/rules/text.smk"
include: "workflow/rules/sensitivity.smk"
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
    default_target: True
    input:
        all_results(),
        all_notebooks(),


announce([*all_results(), *all_notebooks()])


onstart:
    forget_errors()


onerror:
    repeat_errors()
