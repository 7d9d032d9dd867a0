from pathlib import Path

from neomontage.cortex.regions import region_masks
from neomontage.electrodes.montages.designs import read_designs
from neomontage.files.atomic import write_json
from neomontage.files.text import read_json
from neomontage.job import job
from neomontage.memory.arrays import ArrayCache
from neomontage.population.anatomy import RunAnatomy
from neomontage.population.heads import PARCELS
from neomontage.population.montages import HeldOutMontages
from neomontage.population.parcels import read_pool
from neomontage.population.scorer import HeadScorer
from neomontage.population.scores import arrays_file
from neomontage.population.solved_head import read_solved_head
from neomontage.workers import parallel_map

with job(snakemake):
    params, (index_file,) = snakemake.params, snakemake.output
    cells, designs = read_json(snakemake.input.cells)["pairs"], read_designs(snakemake.input.design)
    anatomies, pools, masks, held_out = {}, {}, {}, {}
    for name in dict.fromkeys(head.head for head in params.heads):
        anatomy = anatomies[name] = RunAnatomy(name, params.sets)
        pools[name] = read_pool(PARCELS.format(head=name))
        masks[name] = region_masks(anatomy.head, anatomy.spaces, params.regions)
        for cap, placed in anatomy.sets.items():
            held_out[name, cap] = HeldOutMontages(placed, params.montages, designs[cap])

    def score(head):
        name, anatomy = head.head, anatomies[head.head]
        memory = ArrayCache(Path(params.memories[head.name]), params.code)
        cache = ArrayCache(arrays_file(index_file, head.name), params.code)
        solved = read_solved_head(head, params.seed, memory=memory)
        montages = {(cap, n): held_out[name, cap].without(head.individual, n) for cap, n in cells}
        scorer = HeadScorer(solved, montages, anatomy.sets, cache)
        by_size = scorer.by_size(anatomy.ten_twenty, masks[name], params.question)
        both = scorer.with_paper_metrics(by_size, pools[name], params.iterations, params.thresholds)
        memory.save(params.seed)
        cache.save(params.seed)
        return both.index

    write_json(index_file, list(parallel_map(score, params.heads, snakemake.threads)))
    snakemake.output.extend(str(arrays_file(index_file, head.name)) for head in params.heads)
