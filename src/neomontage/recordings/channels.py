"""Which channels of a recording are EEG, and what they are called."""

import re
from collections.abc import Sequence

from neomontage.electrodes.names import canonical_name, is_eeg_name, ten_five_label
from neomontage.errors import InputError

# EDF puts a signal's type before its name.
_OTHER_SIGNAL = re.compile(
    r"(MEG|MCG|ERG|EP|Temp|Light|Sound|Event|Bio|Misc|Stim)\s", re.IGNORECASE
)


def is_eeg_channel(label: str) -> bool:
    """By its label alone: most formats call every channel EEG."""
    if re.match(r"POL\s", label, re.IGNORECASE):  # Nihon Kohden's mark for any added input.
        return bool(ten_five_label(label)) or canonical_name(label) in ("T1", "T2")
    return is_eeg_name(label) and not _OTHER_SIGNAL.match(label)


def _without_common_reference(names: list[str]) -> list[str]:
    """Fp1-Cz, Fp2-Cz … are electrodes against one reference. Bipolar chains stay as they are."""
    parts = [re.split(r"\s*-\s*", name, maxsplit=1) for name in names]
    references = {canonical_name(part[1]) for part in parts if len(part) == 2}
    pairs = [part for part in parts if len(part) == 2]
    on_scalp = [part for part in parts if ten_five_label(part[0])]
    if len(references) == 1 and len(pairs) > 1 and pairs == on_scalp:
        return [canonical_name(part[0]) for part in parts]
    return names


def electrode_names(labels: Sequence[str], source: str) -> list[str]:
    """The canonical name of each EEG channel."""
    names = _without_common_reference([canonical_name(label) for label in labels])
    seen: dict[str, int] = {}
    for at, name in enumerate(names):
        if (first := seen.setdefault(name.casefold(), at)) != at:
            raise InputError(
                f"{source}: the channels '{labels[first]}' and '{labels[at]}' are both {name}. "
                "Rename or drop one, and save the recording again."
            )
    return names
