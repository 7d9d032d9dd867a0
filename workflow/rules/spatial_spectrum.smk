# The spatial spectrum: simulated, on linear arrays, and as amplitude decay on dense caps.

from neomontage.studies.spatial_spectrum.jobs import EXAMPLE_SET, SpectrumJobs

spectrum = studies["spatial_spectrum"] = SpectrumJobs(settings.spatial_spectrum, settings)


rule simulate_spatial_spectrum:
    output:
        spectra=paths.table("spatial_spectrum"),
        knees=paths.table("spatial_spectrum_simulated_knees"),
        figure=report(paths.figure("spatial_spectrum"), category="Spatial spectrum"),
        section="results/spatial_spectrum/simulation.json",
    log:
        "results/logs/simulate_spatial_spectrum.log",
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(20),
    params:
        head=settings.spatial_spectrum.head,
        simulation=settings.spatial_spectrum.simulation,
        taper=settings.spatial_spectrum.taper,
        seed=settings.seed,
    script:
        "../../scripts/spatial_spectrum/simulate_spatial_spectrum.py"


rule write_spectrum_examples:
    output:
        array=spectrum.example_array.file,
        cap=spectrum.example_cap.file,
        section="results/spatial_spectrum/examples/put_in.json",
    log:
        "results/logs/write_spectrum_examples.log",
    resources:
        mem_mb=more_on_retry(2000),
        runtime=more_on_retry(10),
    params:
        head=settings.spatial_spectrum.head,
        decay=settings.spatial_spectrum.decay,
        spacing_mm=spectrum.example_array.spacing_mm,
        electrode_set=EXAMPLE_SET,
        seed=settings.seed,
    script:
        "../../scripts/spatial_spectrum/write_spectrum_examples.py"


rule analyse_linear_array:
    input:
        spectrum.arrays.made_file,
    output:
        spectrum="results/spatial_spectrum/linear_arrays/{recording}/spectrum.csv",
        estimates="results/spatial_spectrum/linear_arrays/{recording}/arrays.csv",
        trade_off="results/spatial_spectrum/linear_arrays/{recording}/trade_off.csv",
        figure=report(
            paths.figure("spatial_spectrum_array_{recording}"), category="Spatial spectrum"
        ),
        section="results/spatial_spectrum/linear_arrays/{recording}/section.json",
    log:
        "results/logs/analyse_linear_array/{recording}.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(spectrum.arrays.memory_mb(1500, 24)),
        runtime=more_on_retry(30),
    params:
        spec=spectrum.arrays.entry,
        head=settings.spatial_spectrum.head,
        taper=settings.spatial_spectrum.taper,
        seed=settings.seed,
    script:
        "../../scripts/spatial_spectrum/analyse_linear_array.py"


rule analyse_dense_cap:
    input:
        spectrum.caps.made_file,
    output:
        bouts="results/spatial_spectrum/dense_caps/{recording}/bouts.csv",
        slopes="results/spatial_spectrum/dense_caps/{recording}/slopes.csv",
        band_tests="results/spatial_spectrum/dense_caps/{recording}/band_tests.csv",
        figure=report(paths.figure("spatial_spectrum_cap_{recording}"), category="Spatial spectrum"),
        section="results/spatial_spectrum/dense_caps/{recording}/section.json",
    log:
        "results/logs/analyse_dense_cap/{recording}.log",
    priority: CHECK_FIRST
    resources:
        mem_mb=more_on_retry(spectrum.caps.memory_mb(1500, 24)),
        runtime=more_on_retry(30),
    params:
        spec=spectrum.caps.entry,
        electrode_set=spectrum.caps.electrode_set,
        decay=settings.spatial_spectrum.decay,
    script:
        "../../scripts/spatial_spectrum/analyse_dense_cap.py"


rule gather_spatial_spectrum:
    input:
        simulated=rules.simulate_spatial_spectrum.output,
        examples=rules.write_spectrum_examples.output.section if spectrum.has_examples else [],
        arrays=expand(rules.analyse_linear_array.output, recording=spectrum.arrays.names),
        caps=expand(rules.analyse_dense_cap.output, recording=spectrum.caps.names),
    output:
        tables=list(spectrum.tables.values()),
        section=paths.SECTION.format(study="spatial_spectrum"),
    log:
        "results/logs/gather_spatial_spectrum.log",
    resources:
        mem_mb=more_on_retry(1000),
        runtime=more_on_retry(5),
    params:
        tables=spectrum.tables,
    script:
        "../../scripts/spatial_spectrum/gather_spatial_spectrum.py"


rule spatial_spectrum:
    input:
        rules.gather_spatial_spectrum.output,
