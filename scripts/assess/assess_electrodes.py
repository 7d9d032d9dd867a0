from neomontage.anatomy.head import read_head
from neomontage.assess.placing import place_request
from neomontage.assess.request import read_request
from neomontage.electrodes.sets import write_placed_set
from neomontage.job import job

with job(snakemake):
    head = read_head(snakemake.input.head)
    placed = place_request(read_request(snakemake.input.request), head)
    write_placed_set(snakemake.output[0], placed)
