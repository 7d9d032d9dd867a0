from neomontage.files.tables import write_table
from neomontage.job import job
from neomontage.population.scores import read_scores
from neomontage.studies.population.gathering import population_tables

with job(snakemake):
    params, scores = snakemake.params, read_scores(snakemake.input.scores)
    for name, table in population_tables(params.population, scores, params.asked).items():
        write_table(snakemake.output[name], table)
