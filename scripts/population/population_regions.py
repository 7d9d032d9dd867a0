from neomontage.cortex.regions import region_masks
from neomontage.cortex.territories import coupled_territories
from neomontage.files.atomic import write_text
from neomontage.job import job
from neomontage.population.anatomy import RunAnatomy

with job(snakemake):
    params, anatomy = snakemake.params, RunAnatomy(snakemake.wildcards.head, ())
    # Both refuse a region that has no cortex.
    region_masks(anatomy.head, anatomy.spaces, params.regions)
    for space in anatomy.spaces.values():
        coupled_territories(anatomy.head, space.positions, params.regions, params.couplings)
    write_text(snakemake.output[0], "")
