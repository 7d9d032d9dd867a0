# Settings, paths and resources that the rules share.

import os
import sys

from neomontage.config.checks.everything import check_settings
from neomontage.config.settings import load_settings
from neomontage.config.values import conductivities_of, skull_label
from neomontage.errors import InputError
from neomontage.fingerprint import code_fingerprint, files_fingerprint

# We read the files ourselves: Snakemake's reader lets a repeated key win, and takes 1e-5 as text.
try:
    settings = load_settings(
        [path for path in ["config/config.yaml"] if os.path.exists(path)]
        + list(workflow.config_settings.configfiles),
        workflow.config_settings.config,
    )
    check_settings(settings)
except InputError as error:
    print(f"Error in the settings. Nothing was run.\n{error}", file=sys.stderr, flush=True)
    # Snakemake would print a traceback for any exception, SystemExit included.
    os._exit(1)

# Only for the record in stored files: what a result depends on goes through `params`.
config["seed"] = settings["seed"]


wildcard_constraints:
    head="[^/]+",
    electrode_set="[^/]+",
    sources="smooth|gyrated",
    skull=r"[0-9.]+",
    n_parcels=r"\d+",


HEAD = "results/heads/{head}/head.h5"
SOURCES = "results/heads/{head}/sources_{sources}.h5"
HEAD_PICTURE = "results/heads/{head}/quality.png"
PLACED_SET = "results/heads/{head}/electrodes/{electrode_set}.json"
PLACED_PICTURE = "results/heads/{head}/electrodes/{electrode_set}.png"
TRANSFER = "results/bem/{head}/transfer_skull-{skull}.h5"
SECTION = "results/sections/{study}.json"

# The priority of quick jobs that read the user's files, so that a mistake shows before long ones.
CHECK_FIRST = 100


def figure_files(name):
    return multiext(f"results/figures/{name}", ".png", ".pdf")


def is_leadfield(head):
    """Whether a head is a lead field computed elsewhere, without surfaces."""
    return "leadfield" in settings["heads"][head]


def more_on_retry(amount):
    """A resource that grows with each attempt. `amount` is a number or a function of wildcards."""
    return lambda wildcards, attempt: int(
        attempt * (amount(wildcards) if callable(amount) else amount)
    )


def head_pictures(head, electrode_sets):
    if is_leadfield(head):
        return []
    pictures = expand(PLACED_PICTURE, head=head, electrode_set=electrode_sets)
    return [HEAD_PICTURE.format(head=head), *pictures]
