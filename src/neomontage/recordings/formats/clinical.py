"""Hospital systems' own formats: Nihon Kohden, Nicolet and Persyst."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import mne
import numpy as np

from neomontage.errors import InputError
from neomontage.recordings.channels import names_a_site
from neomontage.recordings.files import NIHON_KOHDEN_COMPANIONS, companion, named_file
from neomontage.recordings.headers import Sections, decoded, entries, read_sections
from neomontage.recordings.marks import Annotation, breaks_at
from neomontage.recordings.recording import Recording

_NIHON_KOHDEN = re.compile(rb"(EEG|QI|DAE)-\w+ +V\d")
_NIHON_KOHDEN_HEADER_BYTES = 1_000_000  # At most.
_NIHON_KOHDEN_OTHERS = {"E", "PG1", "PG2", "BN1", "BN2"}
_NO_PATIENT = "[Patient]\nSex=\nHand=\nBirthDate=/\nTestDate=2000.01.01\nTestTime=00:00:00"
_PERSYST_JITTER = 0.1  # In s.
_DAY = 86_400


@contextmanager
def _linked(files: Mapping[str, Path | None]) -> Iterator[Path]:
    """A folder with files under the very names that MNE looks for."""
    with TemporaryDirectory() as folder:
        for name, file in files.items():
            if file:
                Path(folder, name).symlink_to(file.absolute())
        yield Path(folder)


def read_nihon_kohden(path: Path) -> Recording:
    with path.open("rb") as file:
        if not _NIHON_KOHDEN.match(file.read(16)):
            raise InputError(
                f"{path} is not Nihon Kohden's, the one .eeg that is read by itself. For "
                "BrainVision, give the .vhdr. From another system, export EDF."
            )
    others = {ending: companion(path, ending) for ending in NIHON_KOHDEN_COMPANIONS}
    with _linked({f"a{end}": file for end, file in (others | {".EEG": path}).items()}) as folder:
        raw = mne.io.read_raw_nihon(folder / "a.EEG", encoding="latin-1")
    raw.filenames = [path]
    stored = 2 * (len(raw.ch_names) + 1) * int(raw.n_times)
    if path.stat().st_size > 2 * stored + _NIHON_KOHDEN_HEADER_BYTES:
        raise InputError(
            f"{path} is of a newer kind, of which only {raw.duration:g} s can be read. Export it "
            "as EDF."
        )
    recording = Recording(path, raw)
    # MNE goes by a label's letters: FZ, CZ and PZ are not EEG to it, and the earth E is.
    recording.set_eeg(_NIHON_KOHDEN_OTHERS & set(raw.ch_names), False)
    recording.set_eeg(filter(names_a_site, raw.ch_names), True)
    if not others[".21E"]:
        recording.warn("Its .21E file is missing, so each input has the name printed on the box.")
    if not others[".LOG"]:
        recording.warn("Its .LOG file is missing, with its events.")
    return recording


def read_nicolet(path: Path) -> Recording:
    if not path.with_suffix(".head").is_file():
        raise InputError(f"{path} lacks its Nicolet header {path.stem}.head. Put it beside it.")
    return Recording(path, mne.io.read_raw_nicolet(path, "eeg"))


def _persyst_marks(sections: Sections, rate: float) -> list[Annotation]:
    """The comments, which are timed by the samples, and a break wherever the clock jumps."""
    rows = (decoded(line).split(",", 4) for line in sections.get("comments", []))
    marks = [
        Annotation(float(row[0]), max(0, float(row[1])), row[4]) for row in rows if len(row) == 5
    ]
    stamps = [(float(at) / rate, float(s)) for at, s in entries(sections, "sampletimes").items()]
    stored, clock = np.reshape(sorted(stamps), (-1, 2)).T
    jumps = (np.diff(clock - stored) + _PERSYST_JITTER) % _DAY > 2 * _PERSYST_JITTER
    return marks + breaks_at(stored[1:][jumps])


def read_persyst(path: Path) -> Recording:
    sections = read_sections(path)
    info, data = entries(sections, "fileinfo"), named_file(path, "file")
    if data is None:
        raise InputError(
            f"{path}: its data file '{info.get('file', '')}' is missing. Put it beside it."
        )
    kind = info.get("filetype", "Interleaved")
    if kind.lower() != "interleaved" or float(info.get("headerlength", 0)):
        raise InputError(
            f"{path} only points to {data.name}, of the type '{kind}', which is not Persyst's "
            "plain .dat. Give that file, or export EDF."
        )
    # MNE goes by the order of the lines and not by their numbers, fails on an anonymised patient
    # and on a Windows path, and reads text in the machine's code page.
    channels = [decoded(line).rpartition("=") for line in sections.get("channelmap", [])]
    labels = [label.strip() for label, _, _ in sorted(channels, key=lambda row: int(row[2]))]
    lines = ["[FileInfo]", *(f"{key}={value}" for key, value in (info | {"file": "a.dat"}).items())]
    lines += [_NO_PATIENT, "[ChannelMap]", *(f"{at}={at}" for at in range(len(labels)))]
    with _linked({"a.dat": data}) as folder:
        (folder / "a.lay").write_text("\n".join(lines), "ascii", "replace")
        raw = mne.io.read_raw_persyst(folder / "a.lay")
    raw.filenames = [data]
    raw.set_meas_date(None).rename_channels(dict(zip(raw.ch_names, labels, strict=True)))
    recording = Recording(path, raw)
    recording.add_timed(_persyst_marks(sections, raw.info["sfreq"]), "the file")
    return recording
