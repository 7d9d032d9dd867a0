from functools import partial

import numpy as np
import pandas as pd

from neomontage.electrodes.sets import read_placed_set
from neomontage.files.atomic import write_json
from neomontage.files.tables import write_table
from neomontage.forward.volume import read_volume_leadfield
from neomontage.job import job
from neomontage.studies.source_connectivity.cohort import SETUP, Cohort, CohortSubject
from neomontage.studies.source_connectivity.fidelity import behaviour, fidelity
from neomontage.studies.source_connectivity.maps import Maps, write_maps
from neomontage.studies.source_connectivity.recorded import read_recorded
from neomontage.studies.source_connectivity.regions import build_regions

with job(snakemake):
    params, output = snakemake.params, snakemake.output
    files = zip(snakemake.input.leadfields, snakemake.input.heads, strict=True)
    readers = {
        head: partial(read_volume_leadfield, *pair)
        for head, pair in zip(params.heads, files, strict=True)
    }
    template = readers[params.heads[0]]()
    regions = build_regions(template.head, template.grid, params.recordings)
    subjects = zip(params.subjects.items(), snakemake.input.recorded, strict=True)
    members = [
        CohortSubject(name, read_recorded(path), readers.get(head))
        for (name, head), path in subjects
    ]
    subsets = {cap.name: cap.members for cap in map(read_placed_set, snakemake.input.subsets)}
    cohort = Cohort(template, regions, params.regularization, params.seed)
    nodes = cohort.analyse(members, subsets)

    write_table(output.nodes, nodes)
    write_table(output.fidelity, fidelity(nodes))
    if params.scores:
        write_table(output.behaviour, behaviour(nodes, params.scores))
    maps = Maps(
        pd.DataFrame(list(cohort.maps), columns=["subject", *SETUP]),
        np.array(list(cohort.maps.values())),
        template.grid,
        regions.centres[[regions.names.index(regions.of_interest)]],
    )
    settings = {"regions": params.recordings, "regularization": params.regularization}
    write_maps(output.maps, maps, template.head, params.seed, settings)
    write_json(
        output.notes, {"region_of_interest": regions.of_interest, "warnings": cohort.warnings}
    )
