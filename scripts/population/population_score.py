from pathlib import Path

from neomontage import paths
from neomontage.anatomy.head import read_head
from neomontage.electrodes.montages.designs import read_designs
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.array_cache import ArrayCache
from neomontage.files.text import read_json
from neomontage.job import job
from neomontage.population.heads import PARCELS, REGIONS
from neomontage.population.parcels import read_pool
from neomontage.population.regions import read_masks, ten_twenty_on
from neomontage.population.scorer import HeadScorer, held_out_montages
from neomontage.population.scores import write_baby_scores, write_scores

with job(snakemake):
    params, outputs = snakemake.params, snakemake.output
    cells, designs = read_json(snakemake.input.cells)["pairs"], read_designs(snakemake.input.design)
    cache = ArrayCache(Path(outputs.paper).with_suffix(".memory.h5"))
    ten_twenty = {n: ten_twenty_on(read_head(paths.HEAD.format(head=n))) for n in params.sets}
    paper, by_size = [], []
    for head in params.heads:
        sets = {placed.name: placed for placed in map(read_placed_set, params.sets[head.head])}
        montages = held_out_montages(head, cells, sets, params.montages, designs)
        pool = read_pool(PARCELS.format(head=head.head))
        masks = read_masks(REGIONS.format(head=head.head))
        scorer = HeadScorer(head, params.seed, cache)
        paper.append(
            scorer.paper_metrics(montages, sets, pool, params.iterations, params.thresholds)
        )
        by_size.append(
            scorer.by_size(montages, sets, ten_twenty[head.head], masks, params.question)
        )
    cache.save(params.seed)
    write_scores(outputs.paper, paper, params.seed)
    write_baby_scores(outputs.by_size, by_size, params.seed)
