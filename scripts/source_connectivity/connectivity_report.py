from neomontage.anatomy.head import read_head
from neomontage.files.tables import load_table
from neomontage.files.text import read_json
from neomontage.job import job
from neomontage.report.section import write_section
from neomontage.studies.source_connectivity.maps import read_maps
from neomontage.studies.source_connectivity.report.section import TEXT_COLUMNS, ConnectivityReport

with job(snakemake) as log:
    params, inputs = snakemake.params, dict(snakemake.input.items())
    template = read_head(inputs["template"])
    report = ConnectivityReport(template, params.options, params.conductivities, params.figures)
    report.section.warnings[:0] = read_json(inputs["model"])["warnings"]
    paths = {name: path for name, path in inputs.items() if str(path).endswith(".csv")}
    tables = {name: load_table(path, TEXT_COLUMNS) for name, path in paths.items()}
    report.section.tables += paths.values()
    if "simulation_maps" in inputs:
        maps = read_maps(inputs["simulation_maps"])
        report.add_simulation(tables, maps, params.design, params.people)
    if "maps" in inputs:
        maps, notes = read_maps(inputs["maps"]), read_json(inputs["notes"])
        region, warnings = notes["region_of_interest"], notes["warnings"]
        report.add_recordings(tables, maps, region, warnings, params.scores, params.unused_columns)
    for warning in report.section.warnings:
        log.warning("%s", warning)
    write_section(snakemake.output.section, report.section)
