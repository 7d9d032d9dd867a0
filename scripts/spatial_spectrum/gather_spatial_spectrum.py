from pathlib import Path

from neomontage.files.atomic import write_text
from neomontage.job import job
from neomontage.report.section import joined, read_section, write_section

with job(snakemake):
    for path, parts in snakemake.params.tables.items():
        # Stacked as text, so that no cell changes.
        tables = [Path(part).read_text("utf-8").partition("\n") for part in parts]
        write_text(path, f"{tables[0][0]}\n" + "".join(rows for _, _, rows in tables))
    sections = [read_section(path) for path in snakemake.input.sections]
    write_section(snakemake.output.section, joined(sections, list(snakemake.params.tables)))
