"""The names of MNE's standard montages, found without importing MNE."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from neomontage.errors import InputError, did_you_mean


@cache
def standard_montages() -> dict[str, str]:
    """Every accepted name, and the name by which the installed MNE knows that montage."""
    package = find_spec("mne")
    assert package is not None
    folder = Path(str(package.origin)).parent / "channels" / "data" / "montages"
    current = sorted(path.stem for path in folder.iterdir() if path.suffix != ".md")
    former = {name.replace("colin27_", "standard_"): name for name in current}
    return former | {name: name for name in current}


def standard_montage_name(name: str) -> str:
    for accepted, current in standard_montages().items():
        if accepted.casefold() == name.casefold():
            return current
    raise InputError(
        f"'{name}' is not one of MNE's standard montages. {did_you_mean(name, standard_montages())}"
    )
