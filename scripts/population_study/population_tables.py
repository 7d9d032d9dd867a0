from neomontage.electrodes.sets import read_placed_set
from neomontage.files.tables import write_table
from neomontage.job import job
from neomontage.population.scores import read_scores
from neomontage.studies.population.effects import effects_table
from neomontage.studies.population.tables import ceiling_table, head_table, summary_table

with job(snakemake):
    params = snakemake.params
    heads = [head for path in snakemake.input.scores for head in read_scores(path)]
    sizes = {p.name: len(p.members.names) for p in map(read_placed_set, snakemake.input.sets)}
    each = head_table(heads, sizes)
    tables = {
        "heads": each,
        "summary": summary_table(heads, each, params.unrecordable),
        "factors": effects_table(each, {family.head: family.bounds for family in params.families}),
        "ceiling": ceiling_table(heads, sizes),
    }
    for name, table in tables.items():
        write_table(snakemake.output[name], table.assign(preview=params.preview))
