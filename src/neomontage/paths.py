"""The results that several stages share, as Snakemake's patterns."""

HEAD = "results/heads/{head}/head.h5"
TEMPLATE_VOLUME = "results/heads/{head}/template_labels.nii.gz"
SOURCES = "results/heads/{head}/sources_{sources}.h5"
HEAD_PICTURE = "results/heads/{head}/quality.png"
HEAD_SUMMARY = "results/heads/{head}/summary.txt"
HEAD_REPAIRS = "results/heads/{head}/repairs.csv"
HEAD_SURFACES = [
    f"results/heads/{{head}}/surfaces/{surface}.{ending}"
    for surface in ("brain", "inner_skull", "outer_skull", "scalp")
    for ending in ("surf", "ply")
]
IMPORTED = "results/heads/{head}/leadfield.h5"
IMPORT_RECORD = "results/heads/{head}/leadfield.json"
PLACED_SET = "results/heads/{head}/electrodes/{electrode_set}.json"
PLACED_TABLE = "results/heads/{head}/electrodes/{electrode_set}_electrodes.tsv"
PLACED_PICTURE = "results/heads/{head}/electrodes/{electrode_set}.png"
ASSEMBLY = "results/bem/{head}/assembly.h5"
TRANSFER = "results/bem/{head}/transfer_skull-{skull}.h5"
SCALP_FIELD = "results/bem/{head}/{sources}_skull-{skull}.h5"
FEM_SOURCES = "results/fem/{head}/sources_{sources}.h5"
FEM_FIELD = "results/fem/{head}/{sources}_skull-{skull}.h5"
LEADFIELD = "results/leadfields/{head}/{sources}_skull-{skull}{suffix}.h5"
PARCELLATIONS = "results/parcellations/{head}/{sources}{suffix}/np-{n_parcels}.h5"
SHARD = "results/shards/{head}/{sources}_skull-{skull}{suffix}/{cell}/np-{n_parcels}.h5"
DESIGN = "results/population/design.h5"
WEIGHTS = "results/montages/{electrode_set}/{montage}.csv"
SECTION = "results/sections/{study}.json"
REPORT = "results/report.html"
ANSWER = "results/answer.txt"


def of_both_sources(pattern: str) -> dict[str, str]:
    return {kind: pattern.replace("{sources}", kind) for kind in ("smooth", "gyrated")}


def table(name: str) -> str:
    return f"results/tables/{name}.csv"


def figure(name: str) -> list[str]:
    """A figure's PNG, which the report shows, and its PDF."""
    return [f"results/figures/{name}.{ending}" for ending in ("png", "pdf")]
