"""The files that make a folder of new recordings a BIDS derivative."""

import logging
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from neomontage import __version__
from neomontage.apply.file import DESCRIPTION, ApplyCall
from neomontage.apply.identity import personal
from neomontage.apply.sidecars import write_tsv
from neomontage.apply.weights import WeightsTable
from neomontage.archive.ages import bids_label
from neomontage.electrodes.names import name_key
from neomontage.errors import InputError
from neomontage.files.atomic import write_json, write_text
from neomontage.files.privacy import no_wider_than
from neomontage.files.text import read_json, read_text
from neomontage.files.user_tables import read_user_table
from neomontage.text import listing

Content: TypeAlias = dict[str, Any] | pd.DataFrame

# BIDS's own files that several recordings share. They keep their places, and so their inheritance.
_SHARED = re.compile(
    r"([a-z]+-[^\W_]+_)*(?P<kind>participants|sessions|scans|electrodes|coordsystem)\.(tsv|json)"
)
_FIRST_COLUMNS = {
    "participants": "participant_id",
    "sessions": "session_id",
    "scans": "filename",
    "electrodes": "name",
}
_OTHER_FILES = ("IntendedFor", "DigitizedHeadPoints")  # Keys that name files which are not copied.
_logger = logging.getLogger(__name__)


def derivative_name(source: Path) -> str:
    """`sub-1_task-x_eeg.vhdr` gives `sub-1_task-x_desc-montage_eeg.edf`."""
    *entities, suffix = source.name.split(".")[0].split("_")
    kept = [part for part in entities if not part.startswith(("desc-", "split-"))]
    return "_".join([*kept, "desc-montage", f"{suffix}.edf"])


def check_is_no_other_data_set(out: Path) -> None:
    """Its tables would be replaced."""
    if (out / DESCRIPTION).is_file() and '"neomontage"' not in read_text(out / DESCRIPTION):
        raise InputError(f"{out} is a data set that neomontage did not write. Give a new folder.")


def _describe(source: Path, weights: WeightsTable, staged: Path) -> None:
    stated = {}
    with suppress(InputError, TypeError, ValueError):
        stated = dict(read_json(source / DESCRIPTION))
    made_by = {"Name": "neomontage", "Version": __version__}
    about = {
        "Name": f"{stated.get('Name') or source.absolute().name}, in the montage {weights.name}",
        "BIDSVersion": "1.10.0",
        "DatasetType": "derivative",
        "GeneratedBy": [made_by | {"Description": "code/ has the weights and the command."}],
    }
    about |= {key: stated[key] for key in ("License", "HEDVersion") if key in stated}
    if "DatasetDOI" in stated:
        about["SourceDatasets"] = [{"DOI": stated["DatasetDOI"]}]
    write_json(staged / DESCRIPTION, about)
    write_text(staged / ".bidsignore", "applied.csv\n")


def _new_table(path: Path, kind: str, folder: Path, channels: Sequence[str]) -> pd.DataFrame:
    """With the rows and names that hold for the derivative's `folder`."""
    key = _FIRST_COLUMNS[kind]
    spellings = {key, key.removesuffix("_id"), key.replace("_", " ")}
    table = read_user_table(path, [key], lambda cell: key if cell.lower() in spellings else cell)
    if kind == "electrodes":  # In the new channels' spelling, such as T7 for T3.
        names = {name_key(name): name for name in channels}
        return table.assign(name=[names.get(name_key(name), name) for name in table[key]])
    if kind == "scans":
        files = [Path(file).parent / derivative_name(Path(file)) for file in table[key]]
        table[key] = [file.as_posix() for file in files]
        return table.loc[[(folder / file).is_file() for file in files]].drop_duplicates(key)
    present = {bids_label(below.name) for below in folder.glob("*-*/")}
    return table.loc[[bids_label(name) in present for name in table[key]]]


def _new_content(path: Path, kind: str, folder: Path, channels: Sequence[str]) -> Content | None:
    """None if it cannot be read, or has no row left."""
    try:
        if path.suffix == ".tsv":
            return table if len(table := _new_table(path, kind, folder, channels)) else None
        if not isinstance(content := read_json(path), dict):
            raise InputError(f"{path} holds no keys. Correct it.")
        return {key: value for key, value in content.items() if key not in _OTHER_FILES}
    except InputError as error:
        _logger.warning("A file was not copied: %s", error)
        return None


def write_shared_files(call: ApplyCall, outputs: Iterable[str], staged: Path) -> None:
    """Into `staged`, for the `outputs` that the call's folder holds."""
    source, out, weights = call.source, call.out, call.montage.weights
    _describe(source, weights, staged)
    left_out: list[str] = []
    for folder in sorted({folder for output in outputs for folder in Path(output).parents}):
        for path in sorted((source / folder).glob("*.*")):
            if not (name := _SHARED.fullmatch(path.name)) or path.name.endswith("system.tsv"):
                continue
            kind, new = name["kind"], staged / folder / path.name
            if (content := _new_content(path, kind, out / folder, weights.channels)) is None:
                continue
            for key in [] if call.keep_identity or kind == "electrodes" else personal(content):
                left_out.append(key)
                del content[key]
            with no_wider_than([path], out):
                (write_json if isinstance(content, dict) else write_tsv)(new, content)
    if left_out:
        _logger.warning("Personal columns were left out: %s.", listing([*dict.fromkeys(left_out)]))
