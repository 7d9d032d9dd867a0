from neomontage.anatomy.head import read_head, read_sources
from neomontage.forward.bem.files import read_transfer
from neomontage.forward.bem.solver import scalp_potentials, source_terms
from neomontage.forward.scalp_field import ScalpField, refuse_outliers, write_scalp_field
from neomontage.job import job

with job(snakemake):
    head, sources = read_head(snakemake.input.head), read_sources(snakemake.input.sources)
    terms = source_terms(head.shells, sources.positions, sources.normals)
    potentials = scalp_potentials(head.scalp, read_transfer(snakemake.input.transfer), terms)
    field = ScalpField(head.scalp, potentials.astype("float32"), sources)
    refuse_outliers(field, snakemake.wildcards.head)
    settings = {
        "head": head.description,
        "sources": snakemake.wildcards.sources,
        "vertices": len(head.scalp.vertices),
        "conductivities": snakemake.params.conductivities._asdict(),
    }
    write_scalp_field(snakemake.output[0], field, snakemake.config["seed"], settings)
