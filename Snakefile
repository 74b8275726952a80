from snakemake.utils import min_version

from edgemix.pipeline import job
from edgemix.pipeline.config import complete_or_exit

min_version("9.0")

# config/config.yaml and config/corpora.yaml hold the defaults; --configfile overrides them.
complete_or_exit(config)


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/corpora.smk"
include: "workflow/rules/mixtures.smk"
include: "workflow/rules/language_models.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/transducers.smk"
include: "workflow/rules/decision_trees.smk"
include: "workflow/rules/exhibits.smk"
include: "workflow/rules/publishing.smk"


rule all:
    default_target: True
    input:
        all_results(),
        all_notebooks(),


onstart:
    job.forget_errors()


onerror:
    job.repeat_errors()
