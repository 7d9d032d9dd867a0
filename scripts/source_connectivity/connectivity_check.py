from neomontage.anatomy.head import read_head
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.atomic import write_json
from neomontage.job import job
from neomontage.studies.source_connectivity.preflight import check_model

with job(snakemake):
    params, inputs = snakemake.params, snakemake.input
    heads = ((name, read_head(path)) for name, path in params.heads.items())
    template, caps = read_head(inputs.template), map(read_placed_set, inputs.caps)
    warnings = check_model(params.study, template, heads, caps, params.bounds)
    write_json(snakemake.output[0], {"warnings": warnings})
