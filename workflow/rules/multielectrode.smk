# Multielectrode leads: theoretical ones, real caps, optimised weights and recordings.

from neomontage.studies.multielectrode.jobs import MultielectrodeJobs
from neomontage.studies.multielectrode.settings import LeadScoring

leads = studies["multielectrode"] = MultielectrodeJobs(settings.multielectrode, settings)


rule multielectrode_ideal:
    output:
        table=paths.table("multielectrode"),
        snr="results/multielectrode/ideal/snr.csv",
        electrodes="results/multielectrode/ideal/electrodes.csv",
        section="results/multielectrode/ideal/section.json",
        fields=report(paths.figure("multielectrode_fields"), category="Leads"),
        figure=report(paths.figure("multielectrode_snr"), category="Leads"),
    log:
        "results/logs/multielectrode/ideal.log",
    benchmark:
        "results/benchmarks/multielectrode/ideal.tsv"
    resources:
        mem_mb=more_on_retry(1500),
        runtime=more_on_retry(20),
    params:
        simulation=settings.multielectrode.part(LeadScoring),
        counts=settings.multielectrode.electrode_counts,
        seed=settings.seed,
    script:
        "../../scripts/multielectrode/multielectrode_ideal.py"


rule multielectrode_cap:
    output:
        table="results/multielectrode/caps/{name}/leads.csv",
        weights="results/multielectrode/caps/{name}/weights.csv",
        section="results/multielectrode/caps/{name}/section.json",
        snr="results/multielectrode/caps/{name}/snr.csv",
        electrodes="results/multielectrode/caps/{name}/electrodes.csv",
        fields=report(paths.figure("multielectrode_fields_cap_{name}"), category="Leads"),
        figure=report(paths.figure("multielectrode_cap_{name}"), category="Leads"),
    log:
        "results/logs/multielectrode/caps/{name}.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(1500),
        runtime=more_on_retry(20),
    params:
        entry=leads.caps.entry,
        electrode_set=leads.caps.electrode_set,
        simulation=settings.multielectrode.part(LeadScoring),
        seed=settings.seed,
    script:
        "../../scripts/multielectrode/multielectrode_cap.py"


rule multielectrode_target:
    """Apart from the optimisation, so that a misplaced target shows before the BEM is solved."""
    input:
        head=leads.head_file(paths.HEAD),
        placed=leads.head_file(paths.PLACED_SET),
    output:
        table="results/multielectrode/optimised/{name}/target.csv",
    log:
        "results/logs/multielectrode/targets/{name}.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(5),
    params:
        entry=leads.optimised.entry,
    script:
        "../../scripts/multielectrode/multielectrode_target.py"


rule multielectrode_optimised:
    input:
        target=rules.multielectrode_target.output.table,
        head=leads.head_file(paths.HEAD),
        placed=leads.head_file(paths.PLACED_SET),
        sources=leads.head_file(paths.SOURCES),
        transfer=leads.head_file(paths.TRANSFER),
    output:
        table="results/multielectrode/optimised/{name}/leads.csv",
        weights="results/multielectrode/optimised/{name}/weights.csv",
        section="results/multielectrode/optimised/{name}/section.json",
        figure=report(paths.figure("multielectrode_optimised_{name}"), category="Leads"),
    log:
        "results/logs/multielectrode/optimised/{name}.log",
    resources:
        mem_mb=more_on_retry(3000),
        runtime=more_on_retry(10),
    params:
        entry=leads.optimised.entry,
        seed=settings.seed,
    script:
        "../../scripts/multielectrode/multielectrode_optimised.py"


rule multielectrode_recording:
    output:
        table="results/multielectrode/recordings/{name}/leads.csv",
        weights="results/multielectrode/recordings/{name}/weights.csv",
        section="results/multielectrode/recordings/{name}/section.json",
        waveforms="results/multielectrode/recordings/{name}/waveforms.csv",
        figure=report(paths.figure("multielectrode_recording_{name}"), category="Leads"),
    log:
        "results/logs/multielectrode/recordings/{name}.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(leads.recordings.memory_mb(1000, 12)),
        runtime=more_on_retry(30),
    params:
        entry=leads.recordings.entry,
        electrode_set=leads.recordings.electrode_set,
    script:
        "../../scripts/multielectrode/multielectrode_recording.py"


rule multielectrode_section:
    input:
        **rules.multielectrode_ideal.output,
        caps=expand(rules.multielectrode_cap.output, name=leads.caps.names),
        optimised=expand(rules.multielectrode_optimised.output, name=leads.optimised.names),
        recordings=expand(rules.multielectrode_recording.output, name=leads.recordings.names),
    output:
        **leads.tables,
        section=paths.SECTION.format(study="multielectrode"),
    log:
        "results/logs/multielectrode/section.log",
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(5),
    params:
        names=leads.names,
    script:
        "../../scripts/multielectrode/multielectrode_section.py"


rule multielectrode:
    input:
        rules.multielectrode_section.input,
        rules.multielectrode_section.output,
