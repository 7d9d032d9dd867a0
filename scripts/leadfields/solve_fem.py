from neomontage.anatomy.fontanelles import layered_of
from neomontage.anatomy.head import read_head, read_sources
from neomontage.forward.fem.solver import solve
from neomontage.forward.scalp_field import write_scalp_field
from neomontage.job import job

with job(snakemake):
    params, head = snakemake.params, read_head(snakemake.input.head)
    tissues = params.fem.conductivities(float(snakemake.wildcards.skull), params.scalp_conductivity)
    spaces = [read_sources(path) for path in snakemake.input.sources]
    fields = solve(layered_of(head, params.fontanelles), tissues, params.fem.vertices, spaces)
    for (kind, path), field in zip(snakemake.output.items(), fields, strict=True):
        settings = {
            "head": head.description,
            "sources": kind,
            "conductor": "fem",
            "vertices": params.fem.vertices,
            "conductivities": tissues._asdict(),
            "fontanelles": params.fontanelles,
        }
        write_scalp_field(path, field, snakemake.config["seed"], settings)
