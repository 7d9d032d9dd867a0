from neomontage.errors import InputError
from neomontage.job import job

with job(snakemake):
    raise InputError(
        f"population: there are no heads to vary, because {snakemake.params.why_not}. Name "
        "anatomies under population.heads, or put a newborn first."
    )
