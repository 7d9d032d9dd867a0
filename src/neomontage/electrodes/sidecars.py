"""The BIDS files that go with a file of electrodes or a recording. Light to import."""

from pathlib import Path


def bids_sidecar(path: str | Path, ending: str) -> Path | None:
    """`sub-01_coordsystem.json` beside `sub-01_run-1_electrodes.tsv`: the most specific match."""
    path = Path(path)
    entities = set(path.name.split("_")[:-1])
    matches = [
        other
        for other in sorted(path.parent.glob(f"*{ending}"))
        if other.name.split("_")[-1] == ending and set(other.name.split("_")[:-1]) <= entities
    ]
    return max(matches, key=lambda other: other.name.count("_"), default=None)


def coordinate_system_file(path: str | Path) -> Path | None:
    is_bids = Path(path).name.lower().endswith("electrodes.tsv")
    return bids_sidecar(path, "coordsystem.json") if is_bids else None


def cap_files(spec: dict) -> list[str]:
    """Every file that an electrode set is read from."""
    if "file" not in spec:
        return []
    return [str(path) for path in (spec["file"], coordinate_system_file(spec["file"])) if path]
