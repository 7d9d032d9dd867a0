from neomontage.files.tables import load_table
from neomontage.files.text import read_json
from neomontage.job import job
from neomontage.report.section import write_section
from neomontage.studies.population.report.section import population_section

with job(snakemake):
    params, text = snakemake.params, ("head", "anatomy", "electrode_set", "montage")
    tables = {name: load_table(path, text) for name, path in params.tables.items()}
    section = population_section(
        tables, params.population, params.asked, params.population.unrecordable, params.figures
    )
    section.tables += params.tables.values()
    section.warnings += dict.fromkeys(read_json(snakemake.input.cells)["skipped"])
    write_section(snakemake.output.section, section)
