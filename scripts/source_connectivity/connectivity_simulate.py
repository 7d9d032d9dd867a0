from neomontage.anatomy.head import read_head
from neomontage.files.tables import write_table
from neomontage.job import job, progress
from neomontage.studies.source_connectivity import anova, statistics
from neomontage.studies.source_connectivity.inputs import read_simulation
from neomontage.studies.source_connectivity.maps import Maps, write_maps
from neomontage.studies.source_connectivity.simulation import tabulate

with job(snakemake):
    design, output = snakemake.params.design, snakemake.output
    simulation, head_of = read_simulation(design)
    results = []
    for subject in progress(range(1, design.options.simulation.subjects + 1), "subjects"):
        results += simulation.run_subject(subject, head_of(subject))

    table, wnd = tabulate(results)
    write_table(output.results, table)
    write_table(output.summary, statistics.summarise(table))
    write_table(output.anova, anova.repeated_measures(table))
    write_table(output.anova_as_in_paper, anova.as_in_paper(table))
    write_table(output.tukey, statistics.paired_comparisons(table))
    write_table(output.meng, statistics.meng_table(table))
    labels = table[["subject", *statistics.METHOD, "snr"]]
    maps = Maps(labels, wnd, simulation.grid, simulation.sites)
    template = read_head(snakemake.input[0])
    write_maps(output.simulation_maps, maps, template, design.seed, design.options)
