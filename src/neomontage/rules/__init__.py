"""What the rules need to know: paths, resources, and when a job must run again. Kept light."""

from typing import Any

Wildcards = Any  # Snakemake's object, with an attribute for each wildcard.
