"""`neomontage apply`."""

import logging
import sys
from collections import defaultdict
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from tqdm import tqdm

from neomontage.apply.assessed import read_montage
from neomontage.apply.file import ApplyCall, apply_to_file
from neomontage.apply.folder import FolderCall, check_folder, stops_all, write_output
from neomontage.apply.summary import SUMMARY, Written, write_summary
from neomontage.errors import InputError
from neomontage.files.atomic import staging_folder
from neomontage.files.privacy import no_wider_than
from neomontage.memory.store import user_cache
from neomontage.recordings.files import is_folder, is_recording
from neomontage.recordings.recording import without_warnings
from neomontage.text import listing

_logger = logging.getLogger(__name__)
_MOST_WARNINGS = 10
_NOT_ANONYMOUS = (
    "The patient's name, numbers and birth date were left out. That is not full anonymisation: "
    "start times, events' texts and file names stay."
)
_NOT_CLINICAL = "The derived amplitudes are not for clinical criteria: read those in the original."


def _one_file(call: ApplyCall) -> None:
    remontage = apply_to_file(call)
    counts = f"{len(remontage.channels)} derived channels and {len(remontage.kept)} others"
    print(f"Wrote {call.out}: {counts}.")
    if predicted := remontage.weights.predicted:
        print(f"Predicted from the other electrodes: {listing(predicted)}.")
    if (reference := remontage.recorded.reference) and remontage.recorded.unrecorded:
        print(f"The reference was {reference.name} ({reference.basis}).")


def _say_once(call: FolderCall, written: Written) -> None:
    warned: dict[str, list[Path]] = defaultdict(list)
    for name, (receipt, _) in written.items():
        for text in dict.fromkeys(receipt.notes["warnings"]):
            warned[text].append(call.recordings[name])
    for text, paths in list(warned.items())[:_MOST_WARNINGS]:
        whose = paths[0] if len(paths) == 1 else f"In {len(paths)} recordings"
        _logger.warning("%s: %s", whose, text)
    if len(warned) > _MOST_WARNINGS:
        more = len(warned) - _MOST_WARNINGS
        _logger.warning("%s has %d more warnings.", call.out / SUMMARY, more)


def _folder(call: FolderCall) -> None:
    source, out, written, skipped = call.source, call.out, {}, {}
    check_folder(call)
    if call.found.note:
        print(call.found.note)
    with no_wider_than([source], out), staging_folder(out, out) as staging, without_warnings():
        for name in tqdm(call.recordings, "Recordings", leave=False, disable=None):
            try:
                written[name] = write_output(call, name, staging)
            except InputError as error:
                if stops_all(error, staging):
                    raise
                tqdm.write(f"Skipped: {error}", sys.stderr)
                skipped[name] = str(error)
        _say_once(call, written)
        write_summary(call, written, skipped, staging)
    if not written:
        raise InputError(f"No recording of {source} could be written. {out / SUMMARY} says why.")
    count = f"{len(written)} of the {len(call.recordings)} recordings"
    print(f"{out} holds {count}. {out / SUMMARY} lists all.")


def apply(
    weights: Path, source: Path, out: Path, bad: Sequence[Sequence[str]] = (), **options: Any
) -> None:
    """Write the recording `source`, or each one in that folder, in the weights' montage."""
    if is_recording(weights):
        raise InputError(f"{weights} is a recording. Give the weights first, then the recording.")
    montage, names = read_montage(weights), list(chain(*bad))
    with user_cache():  # For the hashes of long recordings.
        if is_folder(source):
            _folder(FolderCall(montage, source, out, names, **options))
        else:
            _one_file(ApplyCall(montage, source, out, names, **options))
    if not options.get("keep_identity"):
        print(_NOT_ANONYMOUS)
    print(_NOT_CLINICAL)
