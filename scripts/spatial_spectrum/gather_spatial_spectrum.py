from pathlib import Path

from neomontage.files.atomic import write_text
from neomontage.job import job
from neomontage.report.section import joined, read_section, write_section

with job(snakemake):
    inputs, gathered = snakemake.input, snakemake.params.tables
    for name, path in gathered.items():
        parts = [Path(part) for part in inputs if part.endswith(f"/{name}.csv")]
        # Stacked as text, so that no cell changes.
        tables = [part.read_text("utf-8").partition("\n") for part in parts]
        write_text(path, f"{tables[0][0]}\n" + "".join(rows for _, _, rows in tables))
    sections = [read_section(path) for path in inputs if path.endswith(".json")]
    write_section(snakemake.output.section, joined(sections, list(gathered.values())))
