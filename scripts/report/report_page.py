from neomontage.files.atomic import write_text
from neomontage.job import job
from neomontage.report.page import ShownHead, answer_lines, render_page
from neomontage.report.section import read_section

with job(snakemake) as log:
    params = snakemake.params
    sections = dict(zip(params.studies, map(read_section, snakemake.input.sections), strict=True))
    heads = {name: ShownHead(c.record, c.sets, c.pictures) for name, c in params.heads.items()}
    page = render_page(
        params.seed, params.settings, sections, heads, params.no_population, params.full_size
    )
    answer = answer_lines(sections, params.no_population, params.full_size)
    write_text(snakemake.output.page, page)
    write_text(snakemake.output.answer, "".join(f"{line}\n" for line in answer))
    for line in [*answer, f"Open {snakemake.output.page}"]:
        log.info("%s", line)
