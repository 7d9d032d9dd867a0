from pathlib import Path

from neomontage.electrodes.montages.designs import read_designs
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.array_cache import ArrayCache
from neomontage.files.text import read_json
from neomontage.job import job
from neomontage.population.heads import PARCELS
from neomontage.population.parcels import read_pool
from neomontage.population.scorer import Scorer
from neomontage.population.scores import write_scores

with job(snakemake):
    params, inputs = snakemake.params, snakemake.input
    scorer = Scorer(
        [(name, montage) for name, montage in read_json(inputs.cells)["pairs"]],
        params.montages,
        read_designs(inputs.design),
        params.iterations,
        params.thresholds,
        params.seed,
        ArrayCache(Path(snakemake.output[0]).with_suffix(".memory.h5")),
    )
    heads = []
    for member in params.members:
        sets = {placed.name: placed for placed in map(read_placed_set, params.sets[member.head])}
        heads.append(scorer.score(member, sets, read_pool(PARCELS.format(head=member.head))))
    scorer.memory.save(params.seed)
    write_scores(snakemake.output[0], heads, params.seed)
