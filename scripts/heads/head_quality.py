from neomontage.anatomy import export
from neomontage.anatomy.fontanelles import layered_of
from neomontage.anatomy.head import read_head, read_sources
from neomontage.anatomy.head_log import HeadLog
from neomontage.anatomy.inputs.reading import read_input
from neomontage.job import job
from neomontage.report.head_quality import quality_figure
from neomontage.report.style import save_figure

with job(snakemake):
    name, head = snakemake.wildcards.head, read_head(snakemake.input.head)
    smooth, gyrated = map(read_sources, snakemake.input.sources)
    anatomy = read_input(snakemake.params.shape, HeadLog(), *snakemake.input.template)
    layered = layered_of(head, snakemake.params.fontanelles)
    account = export.summarise_head(head, [smooth, gyrated], layered)
    save_figure(
        quality_figure(name, head, layered, smooth, gyrated, anatomy, account),
        snakemake.output.picture,
    )
    export.write_summary(snakemake.output.summary, name, head, account)
    export.write_repairs(snakemake.output.repairs, account.repairs)
    for path in snakemake.output.surfaces:
        export.write_surface(path, head)
