"""BrainVision: a header, which names a data file and a marker file."""

from pathlib import Path

import mne
from mne.io.constants import FIFF

from neomontage.errors import InputError
from neomontage.recordings.files import named_file
from neomontage.recordings.headers import entries, read_sections
from neomontage.recordings.lazy import scaled
from neomontage.recordings.recording import Recording
from neomontage.recordings.units import volts_in

_MAX_CHANNELS = 10_000


def read_brainvision(path: Path) -> Recording:
    sections = read_sections(path)
    common, channels = entries(sections, "common infos"), entries(sections, "channel infos")
    count = common.get("numberofchannels", "")
    if not (count.isdecimal() and 0 < int(count) <= min(len(channels), _MAX_CHANNELS)):
        raise InputError(
            f"{path} is no whole BrainVision header: it states '{count}' channels and describes "
            f"{len(channels)}. Export it again."
        )
    data, markers = named_file(path, "datafile"), named_file(path, "markerfile")
    if data is None:
        raise InputError(
            f"{path}: its data file '{common.get('datafile', '')}' is missing. Put it beside it."
        )
    marker_file = markers.absolute() if markers else False
    overrides = {"data_fname": data.absolute(), "marker_fname": marker_file}
    raw = mne.io.read_raw_brainvision(path, overrides=overrides)
    recording = Recording(path, raw)
    if markers is None and common.get("markerfile"):
        recording.warn(f"Its marker file '{common['markerfile']}' is missing, with its breaks.")

    # MNE calls a channel `misc` if its unit is spelled unusually, or if it has no position.
    no_eeg, factors = not recording.eeg_labels, {}
    for number, channel in enumerate(raw.info["chs"], 1):
        label, fields = channel["ch_name"], channels.get(f"ch{number}", "").split(",")
        _, reference, _, unit, *_ = (*fields, "", "", "")
        if reference:
            recording.references[label] = reference
        volts = volts_in((unit or "uV").encode())
        recording.units[label] = (unit or "uV").encode()
        if (volts or 1) != channel["range"]:  # What is no voltage stays in its own unit.
            factors[label] = (volts or 1) / channel["range"]
        if volts and (no_eeg or label in factors):
            recording.set_type([label], "eeg")
        channel["unit"] = FIFF.FIFF_UNIT_V if volts else FIFF.FIFF_UNIT_NONE
    if factors:
        recording.raw = scaled(raw, factors, path)
    return recording
