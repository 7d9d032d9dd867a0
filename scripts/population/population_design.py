from neomontage import paths
from neomontage.anatomy.head import read_head
from neomontage.electrodes.montages.designs import write_designs
from neomontage.electrodes.sets import read_placed_set
from neomontage.job import job, progress
from neomontage.population.design import design_of, sample_head
from neomontage.population.regions import ten_twenty_on
from neomontage.population.solved_head import read_solved_head

with job(snakemake):
    params, heads, sizes = snakemake.params, snakemake.params.heads, snakemake.params.sizes_cm
    sets = {name: list(map(read_placed_set, files)) for name, files in params.sets.items()}
    ten_twenty = {name: ten_twenty_on(read_head(paths.HEAD.format(head=name))) for name in sets}
    samples = []
    for head in progress(heads, "heads"):
        solved, caps = read_solved_head(head, params.seed), [p.members for p in sets[head.head]]
        samples.append(sample_head(solved, ten_twenty[head.head], caps, sizes))
    designs = {
        placed.name: design_of(heads, own, sizes)
        for placed, own in zip(sets[heads[0].head], zip(*samples, strict=True), strict=True)
    }
    write_designs(snakemake.output[0], designs, params.seed, {"heads": [h.name for h in heads]})
