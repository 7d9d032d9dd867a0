from neomontage.anatomy.head import read_head
from neomontage.forward.bem.files import read_transfer
from neomontage.forward.volume import volume_leadfield, write_volume_leadfield
from neomontage.forward.volume_grid import spacing_mm
from neomontage.job import job
from neomontage.studies.source_connectivity.points import source_grid

with job(snakemake) as log:
    template, head = read_head(snakemake.input.template), read_head(snakemake.input.head)
    grid_mm = spacing_mm(template, snakemake.params.grid_mm)
    grid = source_grid(template, grid_mm, snakemake.params.grid)
    found = volume_leadfield(template, head, read_transfer(snakemake.input.transfer), grid)
    log.info("%d of the template's %d grid points fit this head.", len(found.kept), len(found.grid))
    settings = {"template": template.description, "head": head.description, "grid_mm": grid_mm}
    settings["grid"] = snakemake.params.grid
    write_volume_leadfield(snakemake.output[0], found, snakemake.config["seed"], settings)
