from neomontage.anatomy.head import read_head, read_sources
from neomontage.forward.bem.files import read_source_terms, read_transfer
from neomontage.forward.bem.solver import BemConductivities, scalp_potentials
from neomontage.forward.scalp_field import ScalpField, refuse_outliers, write_scalp_field
from neomontage.job import job

with job(snakemake):
    head = read_head(snakemake.input.head)
    potentials = scalp_potentials(
        head.scalp,
        read_transfer(snakemake.input.transfer),
        read_source_terms(snakemake.input.terms),
    )
    field = ScalpField(
        head.scalp, potentials.astype("float32"), read_sources(snakemake.input.sources)
    )
    refuse_outliers(field, snakemake.wildcards.head)
    settings = {
        "head": head.description,
        "sources": snakemake.wildcards.sources,
        "vertices": len(head.scalp.vertices),
        "conductivities": BemConductivities(*snakemake.params.conductivities)._asdict(),
    }
    write_scalp_field(snakemake.output[0], field, snakemake.config["seed"], settings)
