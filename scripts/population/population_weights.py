from neomontage import paths
from neomontage.electrodes.montages.designs import read_designs
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.atomic import write_json
from neomontage.files.tables import write_table
from neomontage.files.text import read_json
from neomontage.job import job
from neomontage.population.weights import weights_tables
from neomontage.rules.audit import stamp

with job(snakemake):
    params, inputs = snakemake.params, snakemake.input
    sets = {placed.name: placed for placed in map(read_placed_set, inputs.sets)}
    pairs, stamps = read_json(inputs.cells)["pairs"], {}
    for name, montage, table in weights_tables(
        pairs, sets, params.montages, read_designs(inputs.design)
    ):
        path = paths.WEIGHTS.format(electrode_set=name, montage=montage)
        write_table(path, table, digits=15)  # CSD cancels most digits.
        if path not in snakemake.output:  # Snakemake watches those, and touches them.
            stamps[path] = stamp(path)
    write_json(snakemake.output.receipt, {"stamps": stamps, "audit": params.audit})
