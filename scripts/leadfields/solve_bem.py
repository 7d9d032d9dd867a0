from neomontage.files.store import open_store
from neomontage.forward.bem.files import write_arrays
from neomontage.forward.bem.solver import scalp_transfer
from neomontage.job import job

with job(snakemake):
    conductivities = snakemake.params.conductivities
    with open_store(snakemake.input.assembly, "assembly") as blocks:
        arrays = {"transfer": scalp_transfer(blocks, conductivities)}
    write_arrays(
        snakemake.output[0], "transfer", arrays, snakemake.config["seed"], conductivities._asdict()
    )
