from neomontage.electrodes.montages.designs import write_designs
from neomontage.job import job
from neomontage.population.anatomy import RunAnatomy
from neomontage.population.design import montage_design, sample_head
from neomontage.population.solved_head import read_solved_head
from neomontage.workers import parallel_map

with job(snakemake):
    params, cores = snakemake.params, snakemake.threads
    heads, sizes_cm = params.heads, params.sizes_cm
    anatomies = {name: RunAnatomy(name, params.sets) for name in {head.head for head in heads}}

    def sample(head):
        anatomy = anatomies[head.head]
        caps = [placed.members for placed in anatomy.sets.values()]
        return sample_head(read_solved_head(head, params.seed), anatomy.ten_twenty, caps, sizes_cm)

    by_cap = list(zip(*parallel_map(sample, heads, cores), strict=True))
    designs = parallel_map(lambda samples: montage_design(heads, samples, sizes_cm), by_cap, cores)
    by_name = dict(zip(params.sets, designs, strict=True))
    write_designs(snakemake.output[0], by_name, params.seed, {"heads": [h.name for h in heads]})
