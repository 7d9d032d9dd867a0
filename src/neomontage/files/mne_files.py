"""Users' files opened through MNE, with its many failures turned into one kind of message."""

import logging
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import mne

from neomontage.errors import InputError

_logger = logging.getLogger(__name__)
# Warnings about what we settle ourselves.
_HARMLESS = ("naming conventions", "head radius", "boundary", "Unknown types", "preloaded")


def read_with_mne(reader: Callable[[Path], Any], path: Path) -> Any:
    """Call a reader. Its warnings go to the log."""
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("warning"):
        warnings.simplefilter("always", RuntimeWarning)
        try:
            content = reader(path)
        except Exception as error:  # A damaged file can raise anything.
            raise InputError(
                f"{path} cannot be read ({str(error)[:300] or type(error).__name__}). Check that "
                "it is whole, with its companion files beside it, or export it again."
            ) from error
    for warning in caught:
        if not any(text in str(warning.message) for text in _HARMLESS):
            _logger.warning("%s: %s", path, warning.message)
    return content


def _read_edf(reader: Callable[..., mne.io.BaseRaw], path: Path) -> mne.io.BaseRaw:
    try:
        return reader(path)
    except Exception as error:
        if "latin1" not in str(error):
            raise
    _logger.warning("%s: its annotations are not UTF-8, and were read as Latin-1.", path)
    return reader(path, encoding="latin1")


def open_raw(path: Path) -> mne.io.BaseRaw:
    """A continuous recording, its samples left on disk where the format allows."""
    readers: dict[str, Callable[[Path], mne.io.BaseRaw]] = {
        ".edf": partial(_read_edf, mne.io.read_raw_edf),
        ".bdf": partial(_read_edf, mne.io.read_raw_bdf),
        ".set": mne.io.read_raw_eeglab,
        ".vhdr": mne.io.read_raw_brainvision,
        ".fif": mne.io.read_raw_fif,
        ".fif.gz": mne.io.read_raw_fif,
    }
    if not path.is_file():
        raise InputError(f"{path} does not exist, or is a folder. Check the path.")
    for ending, reader in readers.items():
        if path.name.lower().endswith(ending):
            return read_with_mne(reader, path)
    raise InputError(
        f"{path} is not a recording that can be read. Give a file that ends in {', '.join(readers)}"
        ": for EEGLAB and BrainVision, the header and not the data file."
    )
