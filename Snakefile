from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")

CHECKOUT = Path(workflow.basedir)


configfile: CHECKOUT / "config.yaml"


# In another working directory, its own config.yaml goes on top of the defaults.
if Path("config.yaml").exists() and not Path.cwd().samefile(CHECKOUT):

    configfile: "config.yaml"


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/training.smk"
include: "workflow/rules/summary.smk"
include: "workflow/rules/maps.smk"


rule all:
    """The paper's whole study, and your own maps."""
    default_target: True
    input:
        study_outputs("study"),
        map_outputs(),


rule quick:
    """The whole chain on a few cells."""
    input:
        study_outputs("quick"),


rule maps:
    """Your own maps alone."""
    input:
        map_outputs(),
