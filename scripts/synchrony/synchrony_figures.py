from neomontage.files.text import read_json
from neomontage.job import job
from neomontage.report.section import write_section
from neomontage.report.style import save_figure
from neomontage.studies.synchrony.coverage import read_coverage
from neomontage.studies.synchrony.report.explorer import explorer_data
from neomontage.studies.synchrony.report.figures import CAPTIONS, draw_figures, footnote
from neomontage.studies.synchrony.report.text import synchrony_section
from neomontage.studies.synchrony.results import Results
from neomontage.studies.synchrony.shards import read_index

with job(snakemake):
    params = snakemake.params
    results = Results(params.tables, params.montages)
    indexes = [read_index(path) for path in snakemake.input.indexes]
    coverage = read_coverage(snakemake.input.coverage)
    captions = {}
    for name, figure in draw_figures(results, indexes, coverage, params.study.rplv_threshold):
        save_figure(figure, snakemake.output[name], footnote(results, params.conductors))
        captions[snakemake.output[name][0]] = CAPTIONS[name]
    skipped = [note for path in snakemake.input.cells for note in read_json(path)["skipped"]]
    section = synchrony_section(
        results, params.study, params.seed, params.asked, params.conductors, captions, skipped
    )
    section.controls = explorer_data(results, coverage, params.asked)
    write_section(snakemake.output.section, section)
