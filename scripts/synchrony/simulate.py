from dataclasses import asdict

from neomontage.cortex.parcellation import check_parcel_count, typical_diameter
from neomontage.electrodes.montages.designs import nearest_size, read_designs
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.atomic import write_json
from neomontage.files.text import read_json
from neomontage.forward.reading import read_forward_model
from neomontage.job import job
from neomontage.montecarlo.cells import Cell
from neomontage.montecarlo.simulation import Conditions
from neomontage.studies.synchrony.monte_carlo import run_monte_carlo

with job(snakemake):
    params, wildcards = snakemake.params, snakemake.wildcards
    sets = {placed.name: placed for placed in map(read_placed_set, snakemake.input.sets)}
    pairs = read_json(snakemake.input.cells)["pairs"]
    designs = read_designs(snakemake.input.design[0]) if snakemake.input.design else {}
    cells_of = {model: [] for model in params.models}
    for cells, path in zip(cells_of.values(), snakemake.input.fields, strict=True):
        field = read_forward_model(path)
        # The largest count, so that the very first job refuses it.
        check_parcel_count(field.sources.positions, snakemake.config["most_parcels"], "synchrony")
        area_cm = 100 * typical_diameter(field.sources.positions, int(wildcards.n_parcels))
        for cap, name in pairs:
            spec, gain, areas = params.montages[name], None, None
            if spec.from_population:
                gain = designs[cap].gain(wildcards.head)
                patterns = designs[cap].patterns(wildcards.head)
                areas = patterns[nearest_size(patterns, spec.area_cm or area_cm)]
            cells.append(Cell(field, sets[cap], name, spec, gain, areas))
    conditions = Conditions(params.seed, int(wildcards.n_parcels), **dict(params.recording))
    index = run_monte_carlo(cells_of, params.conductor, conditions, params.iterations, params.code)
    write_json(snakemake.output[0], asdict(index))
    snakemake.output.extend(index.files)
