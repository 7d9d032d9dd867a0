from neomontage.electrodes.sets import read_placed_set
from neomontage.files.atomic import write_json
from neomontage.job import job
from neomontage.montecarlo.cells import choose_cells

with job(snakemake) as log:
    params = snakemake.params
    sets = [read_placed_set(path) for path in snakemake.input.sets]
    pairs, skipped = choose_cells(sets, params.montages, params.asked_at, params.built_in)
    for note in skipped:
        log.warning("%s", note)
    write_json(snakemake.output[0], {"pairs": pairs, "skipped": skipped})
