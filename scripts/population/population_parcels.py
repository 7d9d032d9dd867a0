from neomontage.anatomy.head import read_sources
from neomontage.job import job
from neomontage.population.parcels import make_pool, write_pool
from neomontage.population.question import SOURCES

with job(snakemake):
    params = snakemake.params
    spaces = {kind: read_sources(snakemake.input[kind]) for kind in SOURCES}
    pool = make_pool(spaces, params.n_parcels, params.parcellations, params.seed)
    write_pool(snakemake.output[0], pool, params.seed)
