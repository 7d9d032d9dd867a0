from neomontage.electrodes.readers import read_cap
from neomontage.files.tables import write_table
from neomontage.job import job
from neomontage.report.section import write_section
from neomontage.report.style import save_figure
from neomontage.studies.multielectrode.caps import cap_leads
from neomontage.studies.multielectrode.comparison import compare_leads
from neomontage.studies.multielectrode.leads import write_weights
from neomontage.studies.multielectrode.report.figures import (
    CORONAL,
    SAGITTAL,
    cap_figure,
    fields_figure,
)
from neomontage.studies.multielectrode.report.text import cap_section

with job(snakemake):
    name, params, output = snakemake.wildcards.name, snakemake.params, snakemake.output
    cap = read_cap(params.electrode_set)
    leads = cap_leads(cap, params.entry)
    lead = leads.weighted
    comparison = compare_leads([leads.bipolar, lead], leads.source, params.simulation, params.seed)
    write_table(output.table, comparison.table)
    write_table(output.snr, comparison.curves)
    write_table(output.electrodes, comparison.electrode_table())
    write_weights(output.weights, cap.electrodes.names, lead.electrodes, {lead.name: lead.weights})
    save_figure(fields_figure(comparison, [CORONAL, SAGITTAL]), output.fields)
    save_figure(cap_figure(leads, comparison), output.figure)
    files = output.fields[0], output.figure[0], output.weights
    section = cap_section(name, leads, comparison, params.simulation, *files)
    section.warnings += [f"Cap {name}: {warning}" for warning in cap.warnings]
    write_section(output.section, section)
