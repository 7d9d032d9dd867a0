from functools import partial

from neomontage.anatomy.head import read_head, read_sources
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.atomic import write_text
from neomontage.files.tables import load_table
from neomontage.files.text import read_json
from neomontage.job import job
from neomontage.population.scores import read_scores
from neomontage.report.section import write_section
from neomontage.studies.population.report.blind_spots import blind_spots
from neomontage.studies.population.report.results import TEXT_COLUMNS, PopulationResults
from neomontage.studies.population.report.section import (
    draw_figures,
    population_section,
)

with job(snakemake):
    params = snakemake.params
    tables = {name: load_table(path, TEXT_COLUMNS) for name, path in params.tables.items()}
    scores = read_scores(snakemake.input.scores)
    population = params.population
    results = PopulationResults(tables, scores, population, params.asked, population.question)
    cortices = {head: read_sources(path).positions for head, path in params.cortices.items()}
    caps = {head: list(map(read_placed_set, paths)) for head, paths in params.caps.items()}
    blind = partial(blind_spots, cortices=cortices, caps=caps)
    draw_figures(results, blind, params.figures, snakemake.threads)
    section = population_section(results, params.figures, read_head(snakemake.input.head), caps)
    write_text(snakemake.output.area, section.by_size[0].picture)
    section.tables += params.tables.values()
    section.warnings += read_json(snakemake.input.cells)["skipped"]
    write_section(snakemake.output.section, section)
