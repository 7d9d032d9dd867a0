"""Users' files opened through MNE, with its many failures turned into one kind of message."""

import io
import logging
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import mne

from neomontage.errors import InputError

_logger = logging.getLogger(__name__)
# Warnings about what we settle ourselves.
_HARMLESS = (
    "naming conventions",
    "head radius",
    "boundary",
    "Unknown types",
    "preloaded",
    "No PNT",
)


def read_with_mne(
    reader: Callable[[Path], Any], path: Path, warn: Callable[[str], object] | None = None
) -> Any:
    """Call a reader. Its warnings go to `warn` or the log, and what it prints goes nowhere."""
    with (
        warnings.catch_warnings(record=True) as caught,
        mne.use_log_level("warning"),
        redirect_stdout(io.StringIO()),
    ):
        warnings.simplefilter("always", RuntimeWarning)
        try:
            content = reader(path)
        except InputError:
            raise
        except Exception as error:  # A damaged file can raise anything.
            raise InputError(
                f"{path} cannot be read ({str(error)[:300] or type(error).__name__}). Check that "
                "it is whole, with its companion files beside it, or export it again."
            ) from error
    warn = warn or partial(_logger.warning, "%s: %s", path)
    for text in (" ".join(str(warning.message).split()) for warning in caught):
        if not any(words in text for words in _HARMLESS):
            warn(text)
    return content
