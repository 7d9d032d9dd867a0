"""The one reader of recordings."""

import logging
from collections.abc import Iterable
from pathlib import Path

import mne

from neomontage.electrodes.names import find_name
from neomontage.electrodes.rows import listing
from neomontage.errors import InputError, did_you_mean
from neomontage.files.mne_files import open_raw, read_with_mne
from neomontage.files.user_tables import read_user_table
from neomontage.recordings import marks
from neomontage.recordings.channels import electrode_names, is_eeg_channel
from neomontage.recordings.files import bids_table

MAX_LOADED_GB = 8
_logger = logging.getLogger(__name__)


def _bids_channels(path: Path) -> tuple[set[str], set[str]]:
    """The labels that a channels.tsv calls other than EEG, and those that it calls bad."""
    sidecar = bids_table(path, "channels")
    if sidecar is None:
        return set(), set()
    rows = read_user_table(sidecar, ["name", "type"], str.lower).to_dict("records")
    return (
        {row["name"] for row in rows if row["type"].upper() not in ("EEG", "REF", "N/A", "")},
        {row["name"] for row in rows if row.get("status", "").lower() == "bad"},
    )


def _keep_eeg(raw: mne.io.BaseRaw, path: Path, bad_channels: Iterable[str]) -> None:
    labels = list(raw.ch_names)
    others, bads = _bids_channels(path)
    kept = [
        label
        for label, kind in zip(labels, raw.get_channel_types(), strict=True)
        if kind == "eeg" and is_eeg_channel(label) and label not in others
    ]
    if not kept:
        raise InputError(f"{path} has no EEG channel among {listing(labels)}. Check the file.")
    if aside := [label for label in labels if label not in kept]:
        _logger.info("%s: set aside, as not EEG: %s.", path, listing(aside))
    names = electrode_names(kept, str(path))
    bads |= set(raw.info["bads"])
    for name in bad_channels:
        index = find_name(name, kept + aside)
        index = find_name(name, names) if index is None else index
        if index is None:
            raise InputError(
                f"{path} has no channel '{name}' to mark bad. {did_you_mean(name, names)}"
            )
        bads.add((kept + aside)[index])
    if bads >= set(kept):
        raise InputError(f"{path}: every EEG channel is marked bad. Unmark some.")
    raw.pick(kept)
    raw.info["bads"] = [label for label in kept if label in bads]
    raw.rename_channels(dict(zip(kept, names, strict=True)), verbose="error")


def read_recording(
    path: str | Path, bad_channels: Iterable[str] = (), preload: bool = True
) -> mne.io.BaseRaw:
    """The EEG channels of an EDF, BDF, EEGLAB, BrainVision or FIF file, under canonical names.

    Bad channels stay, listed in `info["bads"]`. Triggers, breaks and bad spans are annotations.
    """
    path = Path(path)
    raw = open_raw(path)
    read_with_mne(lambda _: marks.annotate_triggers(raw), path)
    if events := bids_table(path, "events"):
        marks.annotate_bids_events(raw, events)
    marks.mark_bad_comments(raw)
    marks.mark_breaks(raw)
    _keep_eeg(raw, path, bad_channels)
    # A data file that was cut short shows at its end.
    read_with_mne(lambda _: raw.get_data(start=raw.n_times - 1), path)
    if preload:
        gigabytes = 8 * len(raw.ch_names) * int(raw.n_times) / 2**30
        if gigabytes > MAX_LOADED_GB:
            raise InputError(
                f"{path} would need {gigabytes:.0f} GB of memory; the limit is {MAX_LOADED_GB}. "
                "Save a shorter or downsampled part of it."
            )
        read_with_mne(lambda _: raw.load_data(), path)
        marks.mark_missing_samples(raw, str(path))
    return raw
