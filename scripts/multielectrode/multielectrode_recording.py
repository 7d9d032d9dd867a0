from neomontage.files.tables import write_table
from neomontage.job import job
from neomontage.report.section import write_section
from neomontage.report.style import save_figure
from neomontage.studies.multielectrode.leads import write_weights
from neomontage.studies.multielectrode.recording import score_recording
from neomontage.studies.multielectrode.report.figures import recording_figure
from neomontage.studies.multielectrode.report.text import recording_section

with job(snakemake):
    entry, output = snakemake.params.entry, snakemake.output
    result = score_recording(entry, snakemake.params.electrode_set)
    write_table(output.table, result.table)
    write_table(output.waveforms, result.waveforms)
    write_weights(
        output.weights, result.channels, result.on_sphere, {"multielectrode": result.weights}
    )
    save_figure(recording_figure(result, entry.window_ms, entry.label), output.figure)
    write_section(
        output.section, recording_section(entry, result, output.figure[0], output.weights)
    )
