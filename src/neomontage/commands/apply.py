"""`neomontage apply`."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import mne
import numpy as np

from neomontage.errors import InputError
from neomontage.files.atomic import atomic_path
from neomontage.recordings.applying import converted, remontage_of
from neomontage.recordings.files import recording_files
from neomontage.recordings.formats.edf_writer import check_labels, is_edf, write_edf
from neomontage.recordings.montage import recorded_montage
from neomontage.recordings.reader import is_recording, read_whole_recording
from neomontage.recordings.weights import read_weights

_LARGE_WEIGHT = 100  # A CSD's are in 1/m², and run to thousands.


def _check_output(out: Path, inputs: list[str], overwrite: bool) -> None:
    if not os.path.lexists(out):
        return
    if out.exists() and any(os.path.exists(path) and out.samefile(path) for path in inputs):
        raise InputError(f"{out} is an input, which is never overwritten. Give another name.")
    if out.is_dir():
        raise InputError(f"{out} is a folder. Give a file's name.")
    if not overwrite:
        raise InputError(f"{out} exists already. Give another name, or add --overwrite.")


def _save_fif(
    inst: mne.io.BaseRaw | mne.BaseEpochs, out: Path, inputs: list[str], overwrite: bool
) -> None:
    """Beyond 2 GB, MNE writes further parts, which know each other by name."""
    with atomic_path(out) as partial, TemporaryDirectory(prefix=".", dir=out.parent) as folder:
        inst.save(Path(folder, out.name), verbose="error")
        os.replace(Path(folder, out.name), partial)
        parts = list(Path(folder).iterdir())
        for part in parts:
            _check_output(out.with_name(part.name), inputs, overwrite)
        for part in parts:
            os.replace(part, out.with_name(part.name))


def _epochs_of(path: Path) -> mne.BaseEpochs:
    if path.suffix.lower() == ".set":
        return mne.read_epochs_eeglab(path, verbose="error")
    return mne.read_epochs(path, proj=False, verbose="error")


def apply(weights: Path, source: Path, out: Path, reference: str | None, overwrite: bool) -> None:
    """Write the recording `source` in the montage of a weights table."""
    if not (is_edf(out) or out.name.endswith((".fif", ".fif.gz"))):
        raise InputError(f"{out} must end in .edf or .fif.")
    if is_recording(weights):
        raise InputError(f"{weights} is a recording. Give the weights first, then the recording.")
    inputs = [str(weights), *recording_files(source)]
    _check_output(out, inputs, overwrite)
    table = read_weights(weights)
    copies = is_edf(source) and is_edf(out)
    recording = read_whole_recording(source, faster=not copies)
    if recording.epoch_span and is_edf(out):
        raise InputError(f"{source} holds epochs, which EDF cannot. Save it as .fif.")
    montage = recorded_montage(recording, reference)
    remontage = remontage_of(recording, montage, table)
    inst = _epochs_of(source) if recording.epoch_span else recording.raw
    if recording.timeline and len(recording.timeline.breaks) and not copies:
        recording.warn(
            "Its pauses were closed up and marked, and each event moved with its samples."
        )
    if np.abs(table.matrix).max() > _LARGE_WEIGHT:
        recording.warn(
            "The weights are large, as a CSD's are: its values are V/m², stored as volts."
        )
    if is_edf(out):
        check_labels(remontage, recording)
        with atomic_path(out) as partial:
            write_edf(partial, recording, converted(inst, remontage), remontage)
    else:
        _save_fif(converted(inst, remontage), out, inputs, overwrite)
    others = len(remontage.kept) + len(recording.faster)
    print(f"Wrote {out}: {len(table.channels)} derived channels and {others} others.")
    if montage.reference and len(montage.electrodes) > len(montage.labels):
        print(f"The reference was {montage.reference.name} ({montage.reference.basis}).")
    print("The derived amplitudes are not for clinical criteria: read those in the original.")
