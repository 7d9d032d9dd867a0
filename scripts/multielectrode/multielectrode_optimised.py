from neomontage.anatomy.head import read_head, read_sources
from neomontage.electrodes.sets import read_placed_set
from neomontage.files.tables import write_table
from neomontage.forward.bem.files import read_transfer
from neomontage.forward.bem.solver import source_terms
from neomontage.job import job
from neomontage.report.section import write_section
from neomontage.report.style import save_figure
from neomontage.studies.multielectrode.leads import write_weights
from neomontage.studies.multielectrode.optimised import optimise, target_gains
from neomontage.studies.multielectrode.report.figures import optimised_figure
from neomontage.studies.multielectrode.report.text import optimised_section
from neomontage.studies.multielectrode.target import locate_target

with job(snakemake):
    name, entry = snakemake.wildcards.name, snakemake.params.entry
    inputs, output = snakemake.input, snakemake.output
    head, placed = read_head(inputs.head), read_placed_set(inputs.placed)
    target = locate_target(head, placed, entry)
    cortex = read_sources(inputs.sources)
    terms = source_terms(head.shells, cortex.positions, cortex.normals)
    gains = target_gains(target, head, read_transfer(inputs.transfer), terms)
    result = optimise(target, *gains, cortex, entry, snakemake.params.seed)
    write_table(output.table, result.table)
    write_weights(output.weights, placed.members.names, target.electrodes.good, result.weights)
    vertices = len(head.scalp.vertices)
    files = output.figure[0], output.weights
    section = optimised_section(entry, target, result, vertices, head.description, *files)
    section.warnings += [f"Optimised {name}: {text}" for text in head.warnings + placed.warnings]
    save_figure(optimised_figure(target, result, name), output.figure, section.preview)
    write_section(output.section, section)
