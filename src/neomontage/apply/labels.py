"""Channel labels that a format can hold."""

import itertools
import unicodedata

from neomontage.apply.remontage import Remontage
from neomontage.text import listing

_SPELLED = str.maketrans(
    {"µ": "u", "μ": "u", "ß": "ss", "ø": "o", "Ø": "O", "–": "-", "−": "-", "°": "deg"}
)


def plain_text(text: str) -> str:
    """In printable ASCII, without accents."""
    if text.isascii() and text.isprintable():
        return text
    letters = unicodedata.normalize("NFKD", text.translate(_SPELLED))
    return "".join(letter for letter in letters if letter.isascii() and letter.isprintable())


def simplify_labels(remontage: Remontage, width: int) -> None:
    """Each label becomes ASCII, no longer than `width`, and unlike the others."""
    old, new = remontage.labels, list[str]()
    for label in old:
        plain = plain_text(label).strip() or "channel"
        ends = itertools.chain([""], (f" {number}" for number in itertools.count(2)))
        names = (plain[: width - len(end)].strip() + end for end in ends)
        new.append(next(n for n in names if n not in new and (n == label or n not in old)))
    if changed := [f"'{a}' as '{b}'" for a, b in zip(old, new, strict=True) if a != b]:
        remontage.recording.warn(f"Some labels had to be simplified: {listing(changed)}.")
    count = len(remontage.channels)
    remontage.channels = tuple(new[:count])
    remontage.kept = dict(zip(remontage.kept, new[count:], strict=True))
