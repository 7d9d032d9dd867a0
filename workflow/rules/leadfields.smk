"""From a head's shells to its lead fields."""

from neomontage.config.checks import bem as bem_size

VERTICES = settings["bem"]["vertices"]
BEM_CODE = code_fingerprint("forward/bem.py", "forward/bem_files.py", "anatomy/surface.py")
BEM_THREADS = 8


rule assemble_bem:
    input:
        head=HEAD,
    output:
        "results/bem/{head}/assembly.h5",
    log:
        "results/logs/assemble_bem/{head}.log",
    benchmark:
        "results/benchmarks/assemble_bem/{head}.tsv"
    threads: BEM_THREADS
    resources:
        mem_mb=more_on_retry(bem_size.memory_mb(VERTICES)),
        runtime=more_on_retry(bem_size.minutes(VERTICES)),
    params:
        code=BEM_CODE,
    script:
        "../../scripts/assemble_bem.py"


rule solve_bem:
    input:
        assembly=rules.assemble_bem.output[0],
    output:
        TRANSFER,
    log:
        "results/logs/solve_bem/{head}/skull-{skull}.log",
    benchmark:
        "results/benchmarks/solve_bem/{head}/skull-{skull}.tsv"
    threads: BEM_THREADS
    resources:
        mem_mb=more_on_retry(bem_size.memory_mb(VERTICES)),
        runtime=more_on_retry(bem_size.minutes(VERTICES)),
    params:
        conductivities=lambda w: conductivities_of(settings, w.head, w.skull),
    script:
        "../../scripts/solve_bem.py"
