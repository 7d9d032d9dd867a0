"""One recording, from its file to a new one in a montage."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from neomontage.apply import receipts
from neomontage.apply.assessed import GivenMontage
from neomontage.apply.edf import is_edf, write_edf
from neomontage.apply.fif import write_fif
from neomontage.apply.identity import forget_identity
from neomontage.apply.remontage import Remontage
from neomontage.apply.sidecars import write_sidecars
from neomontage.apply.weights import WeightsTable
from neomontage.archive.finding import is_our_output
from neomontage.errors import InputError
from neomontage.files.atomic import printable, staging_folder
from neomontage.files.privacy import no_wider_than
from neomontage.memory.receipt import Receipt
from neomontage.recordings import samples
from neomontage.recordings.files import is_folder, recording_files
from neomontage.recordings.lazy import read_block
from neomontage.recordings.reader import open_recording
from neomontage.recordings.recording import Recording
from neomontage.text import listing

DESCRIPTION = "dataset_description.json"
_SAMPLES_COMPARED = 500


@dataclass(frozen=True, eq=False)
class ApplyCall:
    """The command's arguments."""

    montage: GivenMontage
    source: Path
    out: Path
    bad: Sequence[str] = ()
    reference: str | None = None
    rename: Sequence[str] = ()
    keep_identity: bool = False
    overwrite: bool = False

    @cached_property
    def is_bids(self) -> bool:
        return is_folder(self.source) and (self.source / DESCRIPTION).is_file()

    @property
    def options(self) -> list[str]:
        """Those that change what is written, as the command takes them."""
        words = [f"--reference={self.reference}"] if self.reference else []
        words += [f"--bad={','.join(self.bad)}"] if self.bad else []
        words += [f"--rename={text}" for text in self.rename]
        words += ["--keep-identity"] if self.keep_identity else []
        return words


def open_in_montage(call: ApplyCall, path: Path, weights: WeightsTable) -> Remontage:
    recording = open_recording(path, False, call.rename, in_archive=path != call.source)
    if path.suffix.lower() == ".gz":  # Each block would be unpacked from the file's start.
        samples.load(recording)
    samples.check_amplitudes(recording)
    if weights.is_csd:
        recording.warn("By their size the weights are a CSD's, so its values are in V/m².")
    remontage = Remontage(recording, weights, call.reference, call.bad)
    remontage.keep_identity, remontage.has_sidecars = call.keep_identity, call.is_bids
    if not call.keep_identity:
        forget_identity(recording)
    return remontage


def _holds_our_samples(out: Path, remontage: Remontage) -> bool:
    """A program that edits an output may drop our mark, but leaves the samples."""
    raw, count = open_recording(out, False).raw, len(remontage.channels)
    if tuple(raw.ch_names[:count]) != remontage.channels:
        return False
    stop = min(_SAMPLES_COMPARED, raw.n_times, remontage.recording.raw.n_times)
    ours, theirs = remontage.read(0, stop, False), read_block(raw, range(count), 0, stop, out)
    return np.allclose(theirs, ours, rtol=0, atol=0.01 * np.ptp(ours))


def _check_is_ours(out: Path, remontage: Remontage, was_named: bool) -> None:
    """Even with --overwrite. What cannot be read goes only if the user or a receipt named it."""
    if any(map(out.samefile, recording_files(remontage.recording.path))):
        raise InputError(f"{out} is an input, which is never overwritten. Give another name.")
    if out.is_dir():
        raise InputError(f"{out} is a folder. Give a file's name.")
    try:
        is_ours = is_our_output(out) or _holds_our_samples(out, remontage)
    except InputError:
        is_ours = was_named
    if not is_ours:
        raise InputError(
            f"{out} is a recording that neomontage did not write, which is never overwritten. "
            "Move it, or give another name."
        )


def _warn_of_one_clock(recording: Recording) -> None:
    """Only from EDF to EDF do pauses and each signal's own rate stay."""
    if recording.timeline and len(recording.timeline.breaks):
        recording.warn(
            "Its pauses were closed up and marked, and each event moved with its samples."
        )
    if recording.resampled:
        rate = recording.raw.info["sfreq"]
        recording.warn(
            f"Channels were resampled to the EEG's {rate:g} Hz: {listing(recording.resampled)}."
        )


def write_recording(path: Path, remontage: Remontage) -> None:
    """With any sidecars, or a FIF's further parts, beside `path`."""
    recording = remontage.recording
    if recording.epoch_span and is_edf(path) and not remontage.has_sidecars:
        raise InputError(f"{recording.path} holds epochs, which EDF cannot. Save it as .fif.")
    if not (is_edf(recording.path) and is_edf(path)):
        _warn_of_one_clock(recording)
    path.parent.mkdir(parents=True, exist_ok=True)
    (write_edf if is_edf(path) else write_fif)(path, remontage)
    if remontage.has_sidecars:
        write_sidecars(remontage, path)


def stage(
    call: ApplyCall, remontage: Remontage, output: str, staged: Path, earlier: Receipt | None = None
) -> list[str]:
    """Write a recording into `staged`, and give its files, which may replace their namesakes.

    The recording comes last, so that it is never there without its other files.
    """
    home = call.out if remontage.recording.in_archive else call.out.parent

    def check(file: str) -> None:
        path, was_ours = home / file, file in receipts.files_of(earlier, home)
        if path.exists() and (file == output or file.endswith((".fif", ".fif.gz"))):
            _check_is_ours(path, remontage, was_named=was_ours or path == call.out)
        if call.overwrite or not os.path.lexists(path):
            return
        if file not in receipts.unedited_files(earlier, home):
            cause = "has changed since it was written" if was_ours else "exists already"
            raise InputError(f"{path} {cause}. Add --overwrite to replace it.")

    check(output)
    write_recording(staged / output, remontage)
    others = [file for file in receipts.files_in(staged) if file != output]
    for file in (*others, output):
        check(file)
    return [*others, output]


def apply_to_file(call: ApplyCall) -> Remontage:
    """Under a name that the user gave, and so without a receipt."""
    source, out = call.source, call.out
    if not (is_edf(out) or out.name.endswith((".fif", ".fif.gz"))):
        raise InputError(f"{out} must end in .edf or .fif.")
    weights = call.montage.weights_for(printable(source.name), source)
    remontage = open_in_montage(call, source, weights)
    with no_wider_than(recording_files(source), out), staging_folder(out, out.parent) as staged:
        for file in stage(call, remontage, out.name, staged):
            os.replace(staged / file, out.with_name(file))
    return remontage
