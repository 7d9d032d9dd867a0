from neomontage.anatomy.head import read_head
from neomontage.assess.outputs import write_outputs
from neomontage.assess.request import read_request
from neomontage.assess.scoring import Assessor
from neomontage.assess.sizes import Sizes
from neomontage.assess.verdict import Verdict
from neomontage.electrodes.sets import read_placed_set
from neomontage.job import job
from neomontage.population.parcels import read_pool
from neomontage.report.electrode_quality import electrode_figure
from neomontage.report.style import save_figure
from neomontage.studies.population.report.text import babies

with job(snakemake):
    params, request = snakemake.params, read_request(snakemake.input.request)
    setup, sets = params.setup, {head: read_placed_set(path) for head, path in params.sets.items()}
    pools = {head: read_pool(path) for head, path in params.pools.items()}
    threshold = setup.thresholds.rplv_threshold
    assessor = Assessor(request, sets, pools, params.montages, threshold, setup.seed)
    scores = assessor.scores(params.members, params.designers, snakemake.threads)
    sizes = Sizes(scores, params.asked.discernible_share)
    verdict = Verdict(request, sizes, params.asked, babies(setup.families))
    first, outputs = params.members[0].head, dict(snakemake.output.items())
    picture = electrode_figure(first, read_head(snakemake.input.head), sets[first])
    save_figure(picture, outputs["electrodes"])
    write_outputs(verdict, setup, sets[first].warnings, outputs)
