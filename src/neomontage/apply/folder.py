"""Every recording of a folder, so that a call can be stopped and made again, and loses nothing."""

import errno
import os
import re
import stat
from collections import Counter
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from neomontage import __version__
from neomontage.apply import derivative, receipts
from neomontage.apply.edf import is_edf
from neomontage.apply.file import ApplyCall, open_in_montage, stage
from neomontage.apply.weights import WeightsTable
from neomontage.archive.finding import Found, find_recordings, recording_digest
from neomontage.errors import InputError
from neomontage.files.atomic import writing
from neomontage.files.privacy import no_wider_than
from neomontage.memory.digest import fingerprint
from neomontage.memory.receipt import Receipt
from neomontage.recordings.files import is_folder, is_recording, recording_files

_OR_OVERWRITE = "Give another folder, or add --overwrite."


class FolderCall(ApplyCall):
    @cached_property
    def found(self) -> Found:
        return find_recordings([self.source])

    @cached_property
    def earlier(self) -> dict[str, Receipt]:
        """By recording: what `out` held when the call began."""
        return receipts.read_receipts(self.out)

    @cached_property
    def recordings(self) -> dict[str, Path]:
        """By name. An output that was edited or cut short may have lost our mark, but is none."""
        outputs = (file for receipt in self.earlier.values() for file in receipt.outputs)
        ours = {os.path.realpath(self.out / file) for file in outputs}
        paths = self.found.recordings.items()
        return {name: path for name, path in paths if os.path.realpath(path) not in ours}

    @cached_property
    def blank_receipt(self) -> Receipt:
        """What all the call's receipts share. They are handed on, so they hold no whole path."""
        place = fingerprint(os.path.realpath(self.source))
        notes = {"montage": self.montage.weights.digest, "place": place}
        return replace(Receipt.of([__file__], None), notes=notes)

    @cached_property
    def stems(self) -> dict[str, str]:
        """By name: its output, without the ending that a FIF gets."""
        stems = {name: self._stem(path) for name, path in self.recordings.items()}
        counts = Counter(stems.values())
        for name, path in self.recordings.items():
            if counts[stems[name]] > 1:
                longer = Path(stems[name]).with_name(path.name.replace(".", "_"))
                stems[name] = "" if self.is_bids else longer.as_posix()
        return stems

    def _stem(self, path: Path) -> str:
        """An EDF stays one, and so has no other format's namesake."""
        name = path.name
        if self.is_bids:
            name = derivative.derivative_name(path)
        elif not is_edf(path):
            name = re.sub(r"([_-](raw|epo))?\.\w+$", "", name.removesuffix(".gz"))
        return path.with_name(name).relative_to(self.source).as_posix()

    def has(self, receipt: Receipt, note: str) -> bool:
        """Whether an output is of this call's `montage`, or from its source's `place`."""
        return receipt.notes[note] == self.blank_receipt.notes[note]


def check_folder(call: FolderCall) -> None:
    """One folder holds the recordings of one source, in one montage."""
    source, out, home = call.source, call.out, os.path.realpath(call.out)
    if is_recording(out):
        raise InputError(f"{source} is a folder, so {out} must be one too. Give it no ending.")
    if out.is_file() or Path(os.path.realpath(source)).is_relative_to(home):
        raise InputError(f"{out} cannot take the recordings of {source}. Give a new folder.")
    for path in call.recordings.values():
        if Path(os.path.realpath(path)).is_relative_to(home):
            raise InputError(
                f"{out} holds {path}, which is an input and is never overwritten. "
                "Give a new folder."
            )
    derivative.check_is_no_other_data_set(out)
    if call.overwrite:
        return
    earlier = {name: receipt for name, receipt in call.earlier.items() if name != receipts.TABLES}
    if not all(call.has(receipt, "montage") for receipt in earlier.values()):
        raise InputError(f"{out} was written with other weights. {_OR_OVERWRITE}")
    others = {name for name, receipt in earlier.items() if not call.has(receipt, "place")}
    for name in others & call.recordings.keys():  # A folder may have been moved.
        if earlier[name].inputs == {name: recording_digest(call.recordings[name])}:
            others.remove(name)
    if others & call.recordings.keys() or (others and others == earlier.keys()):
        raise InputError(
            f"{out} holds the recordings of another folder than {source}. {_OR_OVERWRITE}"
        )


def _wanted(call: FolderCall, name: str, weights: WeightsTable) -> Receipt:
    path = call.recordings[name]
    montage = weights.digest, weights.name, weights.predicted, weights.faulty
    readers = os.path.exists(path) and path.stat().st_mode & (stat.S_IRGRP | stat.S_IROTH)
    settings = fingerprint(montage, call.options, call.stems[name], readers, __version__)
    notes = call.blank_receipt.notes | {"file": name}
    inputs = {name: recording_digest(path)}
    return replace(call.blank_receipt, inputs=inputs, settings=settings, notes=notes)


def _write(call: FolderCall, wanted: Receipt, weights: WeightsTable, staged: Path) -> Receipt:
    name = wanted.notes["file"]
    path, output, earlier = call.recordings[name], call.stems[name], call.earlier.get(name)
    remontage = open_in_montage(call, path, weights)
    if not (call.is_bids or is_edf(path)):
        output += "-epo.fif" if remontage.recording.epoch_span else "_raw.fif"
    files = stage(call, remontage, output, staged, earlier)
    wanted.notes.update(output=output, warnings=remontage.recording.warnings)
    receipt = receipts.publish(staged, call.out, files, wanted, earlier)
    receipts.remove_replaced(receipt, call.out)
    return receipt


def write_output(call: FolderCall, name: str, staging: Path) -> tuple[Receipt, WeightsTable]:
    """One recording's output, which is left as it is if nothing has changed."""
    path, earlier = call.recordings[name], call.earlier.get(name)
    if call.is_bids and not (path.name.split(".")[0].endswith("_eeg") or is_folder(path)):
        raise InputError(f"{path} is not named as BIDS names an EEG. Let it end in _eeg.")
    if not call.stems[name]:
        raise InputError(f"{path} shares its BIDS name with another recording. Keep one.")
    weights = call.montage.weights_for(name, path)
    if weights.problems:
        raise InputError(f"{path} is left out: {weights.problems}")
    wanted = _wanted(call, name, weights)
    with no_wider_than(recording_files(path), call.out), writing(call.out / call.stems[name]):
        if not earlier or earlier.why_outdated(wanted, call.out):
            with TemporaryDirectory(dir=staging) as staged:
                return _write(call, wanted, weights, Path(staged)), weights
        receipt = replace(earlier, notes=earlier.notes | wanted.notes)
        if receipt != earlier:  # Its source has been moved.
            receipts.save(receipt, call.out)
    return receipt, weights


def stops_all(error: InputError, staging: Path) -> bool:
    """Whether the other recordings would fail too: the disk is full, or another call took over."""
    is_full = getattr(error.__cause__, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
    return is_full or not staging.is_dir()
